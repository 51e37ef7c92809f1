"""From the monitor's findings in a day-ahead case to the rules' inputs."""

from collections import Counter
from collections.abc import Mapping
from datetime import UTC
from typing import Any

from dasi.rules.inputs import DayAhead
from dasi.rules.near_locations import near_locations
from dasi.rules.products import BidKind
from dasi.rules.withholding_impact import Unexplained
from dasi.tables.monitor_findings import (
    CONSTRAINED_PATHS,
    UNEXPLAINED,
    VIRTUAL_LIMITS,
    WITHHELD_OUTPUT,
)
from market.calendar import DAY, months_later, operating_day, show_hour
from market.grid.terms import WHOLE
from market.parameters.screens import NEAR_SHARE, VIRTUAL_LIMIT_MONTHS
from market.tables import Case


def read_findings(case: Case, offers: DayAhead) -> list[Unexplained]:
    """Return the withholding that is not explained, or raise `Refusal` with the tables' faults."""
    for row in case.rows(VIRTUAL_LIMITS):
        if message := past_limit(row.values, offers):
            case.faults.append(row.fault("mw", message, "III.A.11.3"))
    return read_unexplained(case, offers)


def read_unexplained(case: Case, offers: DayAhead) -> list[Unexplained]:
    """Return each hour of the listed units' withholding, or raise `Refusal`."""
    units, found = {name: n for n, name in enumerate(offers.fleet.names)}, []
    for row in case.rows(UNEXPLAINED):
        own = [each for each in offers.capabilities if each.asset == row["asset"]]
        unit = units.get(row["asset"])
        if not own:
            case.faults.append(row.fault("asset", "this has no row in capabilities", "III.A.4.3"))
        elif unit is None or any(offers.fleet.tops[unit, each.hour, -1] <= 0 for each in own):
            message = "give it an offer in each hour, even with a maximum of 0, to price its energy"
            case.faults.append(row.fault("asset", message, "III.A.4.3"))
        else:
            for each in own:
                able = each.capacity_mw - each.outage_mw
                if able > offers.fleet.terms["eco_max_mw"][unit, each.hour]:
                    found.append(Unexplained(unit, each.hour, able, each.congested))
    case.raise_faults()
    return found


def read_withheld_output(case: Case, offers: DayAhead) -> list[Unexplained]:
    """Return real time's unexplained withholding, or raise `Refusal`."""
    units, found = {name: n for n, name in enumerate(offers.fleet.names)}, []
    hours = {start.astimezone(UTC): n for n, start in enumerate(offers.hours)}
    for row in case.rows(WITHHELD_OUTPUT):
        unit, hour = units.get(row["asset"]), hours.get(row["hour_start"].astimezone(UTC))
        if hour is None:
            case.faults.append(row.fault("hour_start", "this is not an hour of the case"))
        elif unit is None or offers.fleet.tops[unit, hour, -1] <= 0:
            message = "give it an offer in that hour, to price its energy"
            case.faults.append(row.fault("asset", message, "III.A.4.3"))
        else:
            found.append(Unexplained(unit, hour, row["able_mw"], row["congested"]))
    case.raise_faults()
    return found


def read_near_locations(case: Case, offers: DayAhead) -> list[tuple[str, str, str, str]] | None:
    """Return the locations near the case's paths, if it has any. Raises `Refusal`."""
    if not (rows := case.rows(CONSTRAINED_PATHS)):
        return None
    grid = offers.grid
    known = {*(each.line for each in grid.lines), *(each.interface for each in grid.interfaces)}
    for row in rows:
        if row["constraint"] not in known:
            case.faults.append(row.fault("constraint", "there is no such line or interface"))
        for end in (end for end in ("source", "sink") if row[end] not in grid.weights):
            case.faults.append(row.fault(end, "this location is not on the network"))
    case.raise_faults()
    paths = [(row["source"], row["sink"], row["constraint"]) for row in rows]
    return list(near_locations(grid, paths, int(WHOLE * NEAR_SHARE.on(offers.day))))


def past_limit(limit: Mapping[str, Any], offers: DayAhead) -> str:
    """Return how the bids pass a row of `virtual_limits`, or nothing if they keep to it."""
    start, bid = limit["start"], Counter[tuple[int, BidKind]]()
    end = months_later(start, VIRTUAL_LIMIT_MONTHS.on(offers.day))
    for each in offers.bids:
        own = (each.participant, each.location) == (limit["participant"], limit["location"])
        if own and each.kind in (BidKind.INCREMENT, BidKind.DECREMENT):
            bid[each.hour, each.kind] += each.mw
    for (hour, kind), mw in sorted(bid.items()):
        if mw > limit["mw"] and start <= operating_day(offers.hours[hour]) < end:
            at = show_hour(offers.hours[hour])
            return f"its {kind}s for {at} pass this limit, whose last day is {end - DAY}"
    return ""
