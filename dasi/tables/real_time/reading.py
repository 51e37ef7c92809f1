"""From a case's rows to the real-time dispatch's inputs."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, datetime
from itertools import pairwise

import numpy as np

from dasi.rules.inputs import DayAhead
from dasi.rules.products import BidKind
from dasi.rules.real_time.inputs import MINUTE, STEP, RealTime
from dasi.tables.fleet import restrict
from dasi.tables.operating import with_demand_limits
from dasi.tables.reading import energy_from
from dasi.tables.real_time import declarations as tables
from dasi.tables.real_time.initial_state import with_initial_state
from dasi.tables.real_time.interface_bids import with_interface_bids
from dasi.tables.real_time.load_weights import read_load_weights
from dasi.tables.real_time.manual import manual_output
from dasi.tables.real_time.offer_data import read_offer_data
from dasi.tables.real_time.output_requests import with_output_requests
from dasi.tables.real_time.plan import read_plan
from dasi.tables.real_time.spans import has_span, on_the_step, span
from dasi.tables.real_time.transactions import (
    read_cleared_exports,
    read_export_support,
    read_unwithheld,
)
from market.calendar import HOUR, show_start
from market.exact import Integers
from market.faults import Fault
from market.grid.inaccurate_meters import INACCURATE_METERS, inaccuracy_faults
from market.grid.terms import EnergyMarket
from market.tables import Case, Row

NO_UNIT = Fault("a case needs at least one unit", "unit_offers")
_DAY_AHEAD_ONLY = (BidKind.FIXED, BidKind.INCREMENT, BidKind.DECREMENT)


def real_time_from(case: Case) -> RealTime:
    """Return the dispatch's inputs from a case's rows, or raise `Refusal` with their faults."""
    _carry_in_bids(case)
    hourly = with_initial_state(case, energy_from(case, EnergyMarket.REAL_TIME)[0])
    case.faults += _day_ahead_only(case)
    case.faults += inaccuracy_faults(case, hourly.assets)
    hourly = with_demand_limits(case, with_output_requests(case, with_interface_bids(case, hourly)))
    intervals, demand = _demand(case, hourly)
    if not demand:
        case.raise_faults()
    least, most, declared = _limits(case, hourly, intervals)
    plan = read_plan(case, hourly, intervals)
    if plan.stated and case.settings["commit_slow_units"]:
        message = "commitments already says which units are online"
        case.faults.append(case.settings.fault("commit_slow_units", message))
    offer_data, loads = read_offer_data(case, hourly)
    found = RealTime(
        hourly=hourly,
        intervals=intervals,
        demand=demand,
        plan=plan,
        least=np.clip(manual_output(case, hourly.fleet.names, intervals, plan.on), least, most),
        most=most,
        declared=declared,
        offer_data=offer_data,
        loads=loads,
        schedule_steps=_schedule_steps(case),
        system_zone=case.settings["system_zone"],
        export_support=read_export_support(case, hourly),
        cleared_exports=read_cleared_exports(case, hourly),
        unwithheld=read_unwithheld(case, hourly),
        load_weights=read_load_weights(case, hourly, intervals),
    )
    case.raise_faults()
    case.warnings += _without_effect(case, found)
    return found


def _without_effect(case: Case, found: RealTime) -> Iterator[Fault]:
    """Yield a warning for outages and commitments that the dispatch cannot act on."""

    def during(row: Row) -> range:
        return range(len(found.intervals))[span(found.intervals, row["start"], row["end"])]

    for table in (tables.REDECLARATIONS, tables.COMMITMENTS):
        if (rows := case.rows(table)) and not any(map(during, rows)):
            yield rows[0].fault("start", "no row of this table reaches the intervals of demand")
    for row in case.rows(tables.COMMITMENTS):
        most = found.most[found.hourly.fleet.names.index(row["asset"]), during(row)]
        if len(most) and not most.any():
            yield row.fault("asset", "it is redeclared unavailable throughout, so it does not run")


def _carry_in_bids(case: Case) -> None:
    """If `energy_bids` is the day-ahead market's own table, keep what real time dispatches."""
    rows, table = case.rows(tables.ENERGY_BIDS), tables.ENERGY_BIDS.name
    if case.rows(tables.SCHEDULE) and any(row["kind"] in _DAY_AHEAD_ONLY for row in rows):
        case.read[table] = kept = [
            row
            for row in rows
            if row["kind"] not in _DAY_AHEAD_ONLY
            and (row["asset"] or row["kind"] is not BidKind.PRICE_SENSITIVE)
        ]
        message = (
            f"{len(rows) - len(kept):,} of these day-ahead bids do not carry into real time: the "
            "virtual ones, and demand that no asset takes on a price, for which `demand` stands"
        )
        case.warnings.append(Fault(message, table))


def _day_ahead_only(case: Case) -> Iterator[Fault]:
    for row in case.rows(tables.ENERGY_BIDS):
        if row["kind"] is BidKind.FIXED:
            yield row.fault("kind", "in real time, fixed demand belongs in the table demand")
        elif row["kind"] in (BidKind.INCREMENT, BidKind.DECREMENT):
            yield row.fault("kind", "a virtual bid is only for the day-ahead market")


def _schedule_steps(case: Case) -> int:
    minutes: int = case.settings["external_schedule_minutes"]
    if minutes not in (5, 15, 30, 60):
        message = "this must be 5, 15, 30 or 60"
        case.faults.append(case.settings.fault("external_schedule_minutes", message))
    return minutes * MINUTE // STEP.seconds


def _demand(case: Case, hourly: DayAhead) -> tuple[list[datetime], dict[str, Integers]]:
    """Return the intervals and each location's load in them, or nothing if either has a fault."""
    rows: dict[str, dict[datetime, Row]] = defaultdict(dict)
    before, end = len(case.faults), hourly.hours[-1] + HOUR
    for row in case.rows(tables.DEMAND):
        if not hourly.hours[0] <= row["interval_start"] < end:
            case.faults.append(row.fault("interval_start", "its hour is not in requirements"))
        elif on_the_step(case, row, "interval_start"):
            rows[row["location"]][row["interval_start"].astimezone(UTC)] = row
    if not case.rows(tables.DEMAND):
        case.faults.append(Fault("a case needs at least one interval", tables.DEMAND.name))
    if not hourly.fleet.names:
        case.faults.append(NO_UNIT)
    if len(case.faults) > before:
        return [], {}
    first, last = min(map(min, rows.values())), max(map(max, rows.values()))
    for place, own in rows.items():
        if place not in hourly.grid.weights:
            case.faults.append(own[min(own)].fault("location", "it has load, but is on no line"))
        for earlier, later in pairwise([first - STEP, *sorted(own), last + STEP]):
            if later - earlier > STEP:
                gap = f"from {show_start(earlier + STEP)} until {show_start(later)}"
                beside = own.get(later) or own[earlier]
                case.faults.append(beside.fault("interval_start", f"{place} is missing {gap}"))
    if len(case.faults) > before:
        return [], {}
    intervals = [first + n * STEP for n in range((last - first) // STEP + 1)]
    return intervals, {
        place: np.array([rows[place][start]["mw"] for start in intervals], np.int64)
        for place in sorted(rows)
    }


def _limits(
    case: Case, hourly: DayAhead, intervals: Sequence[datetime]
) -> tuple[Integers, Integers, Integers]:
    """Return the economic limits by unit and interval, as redeclared, and when each was known."""
    hours = [(start - hourly.hours[0]) // HOUR for start in intervals]
    minimum, maximum = (hourly.fleet.terms[n][:, hours] for n in ("eco_min_mw", "eco_max_mw"))
    least, most, declared = minimum.copy(), maximum.copy(), np.full_like(maximum, -1)
    number = {name: n for n, name in enumerate(hourly.fleet.names)}
    for row in sorted(case.rows(tables.REDECLARATIONS), key=lambda row: row["start"]):
        if (unit := number.get(row["asset"])) is None:
            case.faults.append(row.fault("asset", "it has no offer"))
        elif (row["eco_min_mw"] or 0) > row["eco_max_mw"]:
            case.faults.append(row.fault("eco_min_mw", "this is above its maximum"))
        elif (known := row["declared_at"] or row["start"]) > row["start"]:
            case.faults.append(row.fault("declared_at", "this cannot be after the start"))
        elif has_span(case, row):
            during = unit, span(intervals, row["start"], row["end"])
            if row["eco_max_mw"] and not maximum[during].all():
                message = "it is not offered for all of this time, so it needs a re-offer"
                case.faults.append(row.fault("eco_max_mw", message))
            least[during] = minimum[during] if row["eco_min_mw"] is None else row["eco_min_mw"]
            most[during] = row["eco_max_mw"]
            declared[during] = max(-1, -((intervals[0] - known) // STEP))
    for row in case.rows(INACCURATE_METERS):
        if row["asset"] in number:
            most[number[row["asset"]], span(intervals, row["start"], row["end"])] = 0
    restrict(case, most, "eco_max_mw", hourly.fleet.names, intervals)
    return np.minimum(least, most), most, declared
