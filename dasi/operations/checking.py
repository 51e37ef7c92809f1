"""Checking what is sent with the same reader as a case's, beside the day's stored rows."""

from collections.abc import Iterable, Iterator, Mapping
from datetime import date
from typing import TYPE_CHECKING

from dasi.tables.declarations import REQUIREMENTS, RESERVE_COLUMNS, STORAGE
from dasi.tables.parts import BIDS, MONITOR_INPUTS, OFFERED, STORED_TABLES, Rows
from market.calendar import day_hours, operating_day
from market.faults import Fault, Refusal
from market.grid.terms import EnergyMarket
from market.tables import Case, Row
from market.tables.partial import filled_in
from registry.loaders.prices import why_unpriced

if TYPE_CHECKING:
    from dasi.rules.inputs import DayAhead


def check(day: date, sent: Mapping[str, list[Row]], kept: Mapping[str, Rows]) -> "DayAhead":
    """Return the case that the `sent` and the `kept` rows make together, or raise `Refusal`."""
    from dasi.tables.reading import day_ahead_from

    upload, stored = Case([]), dict(kept)
    upload.read = dict(sent)
    if not (sent.get(REQUIREMENTS.name) or stored.get(REQUIREMENTS.name)):
        nothing = dict.fromkeys(RESERVE_COLUMNS, 0)
        stored[REQUIREMENTS.name] = [{"hour_start": hour, **nothing} for hour in day_hours(day)]
    case = filled_in(upload, list(STORED_TABLES.values()), stored, adding=True)
    case.faults += _faults(day, sent)
    # A pond is loaded before its owner offers it.
    offering = {row["asset"] for row in case.rows("unit_offers")}
    case.read[STORAGE.name] = [row for row in case.rows(STORAGE) if row["asset"] in offering]
    try:
        case.raise_faults()
        return day_ahead_from(case)
    except Refusal as refusal:
        raise Refusal(map(case.locate, refusal.faults)) from None


def check_workable(case: "DayAhead", sent: Mapping[str, list[Row]]) -> None:
    """Refuse an offer or a bid that would stop the day's run, or the month's settlement."""
    from dasi.rules.feasibility import contradictions

    rows = sent.get("unit_offers", ())
    # A change to a pump's bids can leave its pond short.
    names = {row["asset"] for row in rows} | {each.asset for each in case.storage}
    message = "a start's fee depends on its state, so say when the unit is cold"
    faults = [
        row.fault("hot_to_cold_hours", message, "III.F.2.1.11")
        for row in rows
        if row["fees_apply"]
        and row["hot_to_cold_hours"] is None
        and {row["hot_start_fee"], row["intermediate_start_fee"]} - {None, row["start_fee"]}
    ]
    faults += unpriced(case, sent.get(BIDS, ()))
    if faults := faults or list(contradictions(case, names)):
        raise Refusal(faults)


def unpriced(case: "DayAhead", bids: Iterable[Row]) -> Iterator[Fault]:
    """Yield a fault for each location at which a bid that cleared could not be settled."""
    # The month needs prices where an asset is, whether or not anything is bid there.
    needed = {each.location for each in case.assets.values()}
    market, days = EnergyMarket.REAL_TIME, [operating_day(case.hours[0])]
    for location, row in {row["location"]: row for row in reversed([*bids])}.items():
        if location not in needed and (why := why_unpriced(location, market, days)):
            yield row.fault("location", why, "III.3.2.1")


def _faults(day: date, sent: Mapping[str, list[Row]]) -> Iterator[Fault]:
    for name in ("requirements", "strikes"):
        rows = sent.get(name)
        if rows and not {row["hour_start"] for row in rows} >= set(day_hours(day)):
            yield Fault(f"give all {len(day_hours(day))} hours of {day}", name)
    for row in (row for name in (*OFFERED, "requirements") for row in sent.get(name, ())):
        if row["hour_start"] and operating_day(row["hour_start"]) != day:
            yield row.fault("hour_start", f"this is not in the Operating Day, {day}")
        if row.values.get("day") not in (None, day):
            yield row.fault("day", f"this is not the Operating Day, {day}")
        if row.values.get("market") is EnergyMarket.REAL_TIME:
            yield row.fault("market", "only day-ahead offers are taken here")
    for row in sent.get(BIDS, ()):
        if not row["participant"]:
            yield row.fault("participant", "say whose bid this is")
    for row in sent.get(MONITOR_INPUTS.name, ()):
        if (row["heat_rate"] is None) != (row["gas_price"] is None):
            yield row.fault("gas_price", "a heat rate and a gas price go together", "III.A.8.2.2")
