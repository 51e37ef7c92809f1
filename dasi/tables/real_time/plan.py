"""From a case's commitments, or its day-ahead schedule, to which units are to run."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from dasi.rules import offers
from dasi.rules.inputs import DayAhead
from dasi.rules.real_time.inputs import HUNDREDTH, LONG_AGO, Plan
from dasi.rules.reserves import claims
from dasi.tables.declarations import STORAGE
from dasi.tables.real_time.declarations import COMMITMENTS, SCHEDULE
from dasi.tables.real_time.spans import has_span, span
from market.calendar import HOUR, is_on_the_hour, operating_day, show_start
from market.exact import Flags, Integers
from market.faults import Fault
from market.grid.terms import WHOLE, Cleared
from market.series import MISSING
from market.tables import Case, Row

_SECOND = timedelta(seconds=1)
_SUPPLY = (Cleared.GENERATION, Cleared.DEMAND_REDUCTION)


class _Run(NamedTuple):
    start: datetime
    end: datetime


def read_plan(case: Case, hourly: DayAhead, intervals: Sequence[datetime]) -> Plan:
    """Return the units' commitment, and their state before it. Faults are added to the case."""
    hours = [(start - hourly.hours[0]) // HOUR for start in intervals]
    terms, stated = hourly.fleet.terms, bool(case.rows(COMMITMENTS))
    self_scheduled = terms["must_run"][:, hours] == 1
    initial, given = (terms[name][:, hours[0]] for name in ("initial_mw", "initial_hours"))
    if stated:
        on = np.zeros_like(self_scheduled)
        runs = _stated(case, hourly, intervals, self_scheduled)
    else:
        runs = _scheduled(case, hourly)
        on = self_scheduled | _left_on(hourly, (initial > 0) & (not runs))[:, hours]

    was_on, seconds = initial > 0, np.where(given == MISSING, LONG_AGO, given * HUNDREDTH)
    rested, first = np.full(len(on), LONG_AGO), intervals[0]
    for unit, own in runs.items():
        for run in own:
            on[unit, span(intervals, *run)] = True
        if not (past := [run for run in own if run.start < first]):
            if stated and on[unit, 0] and was_on[unit]:  # its stated run begins here
                was_on[unit], seconds[unit] = False, LONG_AGO
        elif past[-1].end >= first:
            was_on[unit], seconds[unit] = True, (first - past[-1].start) // _SECOND
            if len(past) > 1:
                rested[unit] = (past[-1].start - past[-2].end) // _SECOND
        elif stated or not was_on[unit]:
            was_on[unit], seconds[unit] = False, (first - past[-1].end) // _SECOND
    energy = _energy(case, hourly, [] if stated else case.rows(SCHEDULE))
    return Plan(on, self_scheduled & on, stated, was_on, seconds, rested, *energy)


def _energy(case: Case, hourly: DayAhead, rows: Sequence[Row]) -> tuple[Integers, Integers]:
    """Return what each unit is scheduled to make in each hour, and its pump to add to its pond."""
    hours = {start: n for n, start in enumerate(hourly.hours)}
    mwh: dict[str, Integers] = defaultdict(lambda: np.zeros(len(hours), np.int64))
    for row in rows:
        if row["asset"] and row["hour_start"] in hours:
            mwh[row["asset"]][hours[row["hour_start"]]] += abs(row["mwh"])
    made = np.array([mwh[name] for name in hourly.fleet.names])
    pumped, ponds = np.zeros_like(made), {each.asset: each for each in hourly.storage}
    for row in case.rows(STORAGE):
        if (pond := ponds[row["asset"]]).asset in hourly.fleet.names:
            added = [each * pond.efficiency // WHOLE for each in mwh[pond.pump].tolist()]
            pumped[hourly.fleet.names.index(pond.asset)] = added
            if pond.final_mwh > pond.initial_mwh + sum(added) + len(hours):  # each hour is rounded
                message = "this is above initial_mwh and all the pumping in day_ahead"
                case.faults.append(row.fault("final_mwh", message))
    return made, pumped


def _left_on(hourly: DayAhead, running: Flags) -> Flags:
    """Flag, by unit and hour, slow units that are `running`, or that cost nothing to keep on."""
    free = (hourly.fleet.terms["eco_min_mw"] == 0) & (offers.no_load_fees(hourly) == 0)
    free &= ~offers.start_fees(hourly).any(axis=2)
    free &= ~np.isin(hourly.fleet.names, [each.asset for each in hourly.storage])[:, None]
    found: Flags = (free | running[:, None]) & (claims(hourly)[1] == 0)
    return found


def _unit(case: Case, row: Row, number: dict[str, int]) -> int | None:
    if row["asset"] not in number:
        message = "it has no offer, so it cannot run" if row["asset"] else "supply needs its asset"
        case.faults.append(row.fault("asset", message))
    return number.get(row["asset"])


def _extend(runs: list[_Run], start: datetime, end: datetime) -> None:
    if runs and runs[-1].end >= start:
        runs[-1] = _Run(runs[-1].start, max(end, runs[-1].end))
    else:
        runs.append(_Run(start, end))


def _scheduled(case: Case, hourly: DayAhead) -> dict[int, list[_Run]]:
    number = {name: n for n, name in enumerate(hourly.fleet.names)}
    runs: dict[int, list[_Run]] = defaultdict(list)
    for row in sorted(case.rows(SCHEDULE), key=lambda row: row["hour_start"]):
        if not is_on_the_hour(row["hour_start"]):
            case.faults.append(row.fault("hour_start", "this must be the start of an hour"))
        elif row["kind"] in _SUPPLY and (unit := _unit(case, row, number)) is not None:
            _extend(runs[unit], row["hour_start"], row["hour_start"] + HOUR)
    days = {operating_day(row["hour_start"]) for row in case.rows(SCHEDULE)}
    if days and days.isdisjoint(map(operating_day, hourly.hours)):
        message = f"this schedule has no hour of {hourly.day}, the day to dispatch"
        case.faults.append(case.rows(SCHEDULE)[0].fault("hour_start", message))
    return runs


def _still_down(
    row: Row, hourly: DayAhead, intervals: Sequence[datetime], unit: int, hour: int
) -> Iterator[Fault]:
    """Yield a fault if a unit's first start is within the down time that it began the case in."""
    terms, first = hourly.fleet.terms, (intervals[0] - hourly.hours[0]) // HOUR
    off = int(terms["initial_hours"][unit, first])
    if off != MISSING and not terms["initial_mw"][unit, first]:
        left = (int(terms["min_down_hours"][unit, hour]) - off) * HUNDREDTH
        if row["start"] < (ready := intervals[0] + left * _SECOND):
            message = f"its minimum down time lasts until {show_start(ready)}"
            yield row.fault("start", message, "III.1.11.1")


def _stated(
    case: Case, hourly: DayAhead, intervals: Sequence[datetime], self_scheduled: Flags
) -> dict[int, list[_Run]]:
    """Return each unit's runs, and flag in `self_scheduled` where they are its own choice."""
    number = {name: n for n, name in enumerate(hourly.fleet.names)}
    hours = [(start - hourly.hours[0]) // HOUR for start in intervals]
    runs: dict[int, list[_Run]] = defaultdict(list)
    available = hourly.available
    for row in sorted(case.rows(COMMITMENTS), key=lambda row: row["start"]):
        if not has_span(case, row) or (unit := _unit(case, row, number)) is None:
            continue
        own, start, during = runs[unit], row["start"], span(intervals, row["start"], row["end"])
        self_scheduled[unit, during] |= row["self_scheduled"]
        if hours[during] and not available[unit, hours[during]].any():
            message = "it is unavailable throughout, with no offer or an eco_max_mw of 0"
            case.faults.append(row.fault("asset", message))
        if own and start < own[-1].end:
            message = f"it is already committed until {show_start(own[-1].end)}"
            case.faults.append(row.fault("start", message))
        elif own and start > own[-1].end and hours[during]:
            down = int(hourly.fleet.terms["min_down_hours"][unit, hours[during][0]]) * HUNDREDTH
            if start < (ready := own[-1].end + down * _SECOND):
                message = f"its minimum down time lasts until {show_start(ready)}"
                case.faults.append(row.fault("start", message, "III.1.11.1"))
        elif not own and start >= intervals[0] and hours[during]:
            case.faults += _still_down(row, hourly, intervals, unit, hours[during][0])
        _extend(own, start, row["end"])
    return runs
