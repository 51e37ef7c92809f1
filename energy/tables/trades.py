"""An internal bilateral's terms as a form, a file or a request gives them."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime
from typing import Any

from energy.rules.inputs import Hours, TradeKind
from energy.rules.peak import on_peak
from market.calendar import (
    DAY,
    EASTERN,
    day_hours,
    is_on_the_hour,
)
from market.faults import Fault, Refusal
from market.grid.tables import HOUR_START, MWH
from market.grid.terms import EnergyMarket
from market.tables import Case, Choice, Column, Date, Fixed, Instant, Name, Table, Text
from market.tables.columns import optional

MOST_DAYS = 366
MOST_HOURS = 24 * MOST_DAYS + 1
Schedule = Mapping[datetime, int]
_QUANTITY, _HOUR_ENDING = replace(MWH, minimum=0), Fixed(0, 1, 24)

TERMS = Table(
    "terms",
    "Who trades what, and where.",
    [
        Column(
            "seller",
            Name(),
            "The participant that supplies the energy, or takes the load or the obligation.",
        ),
        Column("buyer", Name(), "The other participant."),
        Column("location", Name(), "Where it settles."),
        Column("market", Choice(EnergyMarket), "A day-ahead one carries into real time."),
        optional(
            "kind",
            Choice(TradeKind),
            "One for load, or for a Forward Reserve Obligation, is in real time only.",
            TradeKind.MARKET,
        ),
        optional("label", Name(), "Your own name for it, which both parties see.", ""),
    ],
)
BLOCK = Table(
    "block",
    "The same quantity in chosen hours of some days.",
    [
        Column("first_day", Date(), "The first Operating Day."),
        Column("last_day", Date(), "The last, which is included."),
        Column("mwh", _QUANTITY, "In each hour."),
        optional(
            "hours", Choice(Hours), "On-peak hours end at 8 to 23 on working days.", Hours.ALL
        ),
        optional("first_hour", _HOUR_ENDING, "Each day's first hour ending.", 1),
        optional("last_hour", _HOUR_ENDING, "Each day's last hour ending.", 24),
    ],
)
SCHEDULE = Table(
    "schedule",
    "One hour's quantity.",
    [HOUR_START, Column("mwh", _QUANTITY, "How much.")],
    key=["hour_start"],
)
ENDING = Table(
    "ending",
    "When a trade stops.",
    [Column("start", Instant(), "The start of the first hour that is no longer traded.")],
)
ISO_ENDING = Table(
    "iso_ending",
    "When the ISO stops a trade, and why.",
    [*ENDING.columns, Column("reason", Text(), "Both parties are sent this.")],
)


def block_schedule(block: Mapping[str, Any]) -> Schedule:
    """Return a block's MWh by hour. Hour ending 2 includes the hour that autumn repeats."""
    count = (block["last_day"] - block["first_day"]).days + 1
    if not 0 < count <= MOST_DAYS:
        message = f"the days must run forward from the first, for at most {MOST_DAYS}"
        raise Refusal([Fault(message, column="last_day")])
    if block["last_hour"] < block["first_hour"]:
        raise Refusal([Fault("this is before the first hour", column="last_hour")])
    found = {}
    for day in (block["first_day"] + n * DAY for n in range(count)):
        for hour, is_peak in zip(day_hours(day), on_peak(day), strict=True):
            ending = hour.astimezone(EASTERN).hour + 1
            own = Hours.ON_PEAK if is_peak else Hours.OFF_PEAK
            chosen = block["first_hour"] <= ending <= block["last_hour"]
            if chosen and block["hours"] in (Hours.ALL, own):
                found[hour] = block["mwh"]
    return found


def listed_schedule(case: Case) -> Schedule:
    """Return the listed MWh by hour. Since it is a contract, even a warning refuses it."""
    case.faults += case.warnings
    for row in case.rows(SCHEDULE):
        if row.ok and not is_on_the_hour(row["hour_start"]):
            case.faults.append(row.fault("hour_start", "this must be the start of an hour"))
    case.raise_faults()
    return {row["hour_start"]: row["mwh"] for row in case.rows(SCHEDULE)}
