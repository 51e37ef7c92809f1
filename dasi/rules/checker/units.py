"""Checks each unit's state, output, ramps, daily limits and pond."""

from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from dasi.rules.inputs import DayAhead, Storage
from dasi.rules.results import Schedule
from market.calendar import operating_day
from market.grid.terms import HUNDREDTHS, WHOLE
from market.series import MISSING

SLACK = 1_000
"""A kilowatt, for the solver's rounding."""
UNLIMITED = 10**18


class Hour(NamedTuple):
    """One unit's offer and schedule in one hour."""

    terms: Mapping[str, int]
    on: bool
    energy: int
    awards: Sequence[int]
    was_on: bool
    previous: int
    """Its energy in the hour before."""
    hours_in_state: int
    """How long it had been in its earlier state when the hour began, in hundredths of an hour."""

    def limit(self, name: str) -> int:
        """Return a term of the offer, or `UNLIMITED` if it is blank."""
        return UNLIMITED if self.terms[name] == MISSING else self.terms[name]

    @property
    def least(self) -> int:
        """Return the Economic Minimum Limit, or the maximum if that is lower."""
        return min(self.terms["eco_min_mw"], self.terms["eco_max_mw"])


class Unit(NamedTuple):
    """One unit's offers and schedule, hour by hour."""

    name: str
    hours: Sequence[Hour]

    def time(self, name: str) -> int:
        """Return a time, in hundredths of an hour, from the first hour that it is available."""
        first = next((h for h in self.hours if h.terms["eco_max_mw"] > 0), self.hours[0])
        return 0 if first.terms[name] == MISSING else first.terms[name]


def units_of(case: DayAhead, schedule: Schedule) -> list[Unit]:
    """Return each unit's offers and schedule as plain integers."""
    found = []
    for row, name in enumerate(case.fleet.names):
        columns = zip(*(each[row].tolist() for each in case.fleet.terms.values()), strict=True)
        terms = [dict(zip(case.fleet.terms, each, strict=True)) for each in columns]
        for n, own in enumerate(terms):
            if (name, n) in schedule.omitted and own["must_run"] == 1:
                own["eco_max_mw"] = 0
        previous, since = max(0, terms[0]["initial_mw"]), terms[0]["initial_hours"]
        was_on, since, hours = previous > 0, UNLIMITED if since < 0 else since, []
        results = (each[row].tolist() for each in (schedule.on, schedule.energy, schedule.awards))
        for own, on, energy, awards in zip(terms, *results, strict=True):
            hours.append(Hour(own, on, energy, awards, was_on, previous, since))
            was_on, previous, since = on, energy, HUNDREDTHS + (since if on == was_on else 0)
        found.append(Unit(name, hours))
    return found


def faults(case: DayAhead, schedule: Schedule, fleet: Sequence[Unit]) -> Iterator[str]:
    """Yield a message for each limit of a unit or a pond that the schedule breaks."""
    # III.2.6.1(c) overrides minimums and ramps, by no more than the excess.
    excess = schedule.shortages["excess_energy"].tolist()
    days = [operating_day(start) for start in case.hours]
    for unit in fleet:
        if case.notice_hours is not None and _starts_too_soon(unit, case.notice_hours):
            yield f"{unit.name} starts within its Notification Time and Start-Up Time"
        for n, hour in enumerate(unit.hours):
            for fault in (*_state(unit, hour), *_output(unit, n, excess)):
                yield f"{unit.name} {fault} in hour {n + 1}"
        for day in sorted({*days}):
            hours = [hour for hour, own in zip(unit.hours, days, strict=True) if own == day]
            energy = sum(hour.energy for hour in hours)
            sold = energy + sum(sum(hour.awards) for hour in hours)
            for name, mwh in (("max_daily_mwh", energy), ("max_daily_award_mwh", sold)):
                if mwh > min(hour.limit(name) for hour in hours) + SLACK:
                    yield f"{unit.name} is over its {name} on {day}"
    for pond in case.storage:
        yield from _pond(case, schedule, pond, fleet[case.fleet.names.index(pond.asset)], excess)


def _starts_too_soon(unit: Unit, notice: int) -> bool:
    start = next((n for n, hour in enumerate(unit.hours) if hour.on), None)
    if start is None or unit.hours[0].was_on or unit.hours[start].terms["must_run"] == 1:
        return False
    terms = next(hour.terms for hour in unit.hours if hour.terms["eco_max_mw"] > 0)
    offline, state, needed = max(0, unit.hours[0].hours_in_state - notice), "", 0
    if offline < terms["hot_to_cold_hours"]:
        state = "hot_" if offline < terms["hot_to_intermediate_hours"] else "intermediate_"
    for name in ("notification_hours", "start_up_hours"):
        needed += next((t for t in (terms[state + name], terms[name]) if t != MISSING), 0)
    return bool(notice + start * HUNDREDTHS < needed)


def _state(unit: Unit, hour: Hour) -> Iterator[str]:
    if hour.terms["eco_max_mw"] <= 0:
        if hour.on:
            yield "runs while it is unavailable"
    elif hour.on:
        if not hour.was_on and hour.hours_in_state < unit.time("min_down_hours"):
            yield "starts within its minimum down time"
    elif hour.terms["must_run"] == 1:
        yield "is off against its Self-Schedule"
    elif hour.was_on and hour.hours_in_state < unit.time("min_run_hours"):
        yield "stops within its Minimum Run Time"


def _output(unit: Unit, n: int, excess: Sequence[int]) -> Iterator[str]:
    hour, before = unit.hours[n], unit.hours[max(0, n - 1)]
    least, most = (max(0, hour.least - excess[n]), hour.terms["eco_max_mw"]) if hour.on else (0, 0)
    if not least - SLACK <= hour.energy <= most + SLACK:
        yield "is outside its limits"
    if hour.terms["eco_max_mw"] <= 0:
        return
    ramp = 60 * hour.limit("ramp_mw_per_min")
    rise = max(ramp, hour.least) if hour.on and not hour.was_on else ramp
    fall = ramp if hour.on else max(ramp, before.least)
    if hour.on and hour.was_on:
        # A limit that has moved overrides the ramp.
        rise = max(rise, hour.least - hour.previous)
        fall = max(fall, hour.previous - most)
    excess_before = excess[n - 1] if n else 0
    if hour.energy + hour.awards[-1] - hour.previous > rise + SLACK + excess_before:
        yield "rises faster than its ramp"
    if hour.previous - hour.energy > fall + SLACK + excess[n]:
        yield "falls faster than its ramp"


def _pond(
    case: DayAhead, schedule: Schedule, pond: Storage, unit: Unit, excess: Sequence[int]
) -> Iterator[str]:
    pumped, bid_for, level = [0] * len(case.hours), [0] * len(case.hours), pond.initial_mwh
    for bid, mw in zip(case.bids, schedule.bids.tolist(), strict=True):
        if bid.asset == pond.pump:
            pumped[bid.hour] += mw
            bid_for[bid.hour] += bid.mw
    for n, (hour, mw) in enumerate(zip(unit.hours, pumped, strict=True)):
        reserve = sum(hour.awards[:-1])
        if reserve > SLACK and reserve + hour.energy > level + SLACK:
            yield f"the pond of {unit.name} cannot sustain its reserve in hour {n + 1}"
        level += mw * pond.efficiency // WHOLE - hour.energy
        if not -SLACK <= level <= pond.capacity_mwh + SLACK + sum(excess[: n + 1]):
            yield f"the pond of {unit.name} is outside its limits in hour {n + 1}"
        if hour.on and mw > SLACK:
            most = hour.terms["eco_max_mw"]
            if hour.terms["must_run"] != 1 or hour.least:
                yield f"{unit.name} pumps while it is on in hour {n + 1}"
            elif (mw - SLACK) * most > (most - hour.energy + SLACK) * bid_for[n]:
                yield f"{unit.name} pumps and generates for more than the whole of hour {n + 1}"
    if level < pond.final_mwh - SLACK:
        yield f"the pond of {unit.name} ends too low"
