"""Runs each interval as often as the tests of its Supply Offers need (III.A.5)."""

from bisect import bisect_left, bisect_right
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from dasi.rules.margins import TOLERANCE
from dasi.rules.real_time.dispatcher import Dispatcher
from dasi.rules.real_time.inputs import HOUR_SECONDS, STEP, STEP_SECONDS, Conditions
from dasi.rules.real_time.results import Interval
from dasi.rules.real_time.state import State
from dasi.rules.supply_mitigation.checker import check_mitigation
from dasi.rules.supply_mitigation.levels import FEES, ReferenceLevels
from dasi.rules.supply_mitigation.real_time import (
    Commitment,
    PlannedHour,
    Priced,
    RealTimeMonitor,
    Supply,
)
from dasi.rules.supply_mitigation.results import SupplyMitigation
from market.calendar import operating_day
from market.exact import Flags
from market.grid.terms import MWH
from market.parameters.dasi import DOLLAR

_ROUNDING = 3 * DOLLAR // 100
"""What rounding to cents can put between two congestion components."""


class Decision(NamedTuple):
    """A commitment by the ISO, from the interval in which it is tested."""

    unit: int
    seconds: int
    for_reliability: bool = False


@dataclass(frozen=True)
class MonitorInputs:
    """What the tests need beyond the dispatch's own inputs."""

    levels: ReferenceLevels
    suppliers: Mapping[date, Sequence[str]]
    """Each unit's Lead Market Participant."""
    decisions: Mapping[int, Sequence[Decision]]
    """The commitments that the case states, by interval."""
    manual: Flags
    """Whether the operators dispatch it by hand, by unit and interval."""


class MitigatingDispatcher:
    """Dispatches a case's intervals in turn, on their offers as mitigated."""

    def __init__(self, dispatcher: Dispatcher, state: State, inputs: MonitorInputs) -> None:
        self.dispatcher, self.state, self.inputs = dispatcher, state, inputs
        self.case, self.system = dispatcher.case, dispatcher.system
        self.monitor = RealTimeMonitor(inputs.levels, self.case.intervals, STEP)

    def dispatch(self, now: Conditions) -> Interval:
        """Test an interval's offers, and return its run with those that fail at their levels."""
        runs: dict[bytes, Interval] = {}

        def run(mitigated: Flags) -> Interval:
            if (key := mitigated.tobytes()) not in runs:
                offers = self.state.offers(now.hour, mitigated)
                runs[key] = self.dispatcher.dispatch(now._replace(offers=offers))
            return runs[key]

        supply = self._supply(now, run(self.state.mitigated))
        self.state.mitigated = self.monitor.mitigate(supply, lambda at: self._priced(run(at)))
        return run(self.state.mitigated)

    def checked_result(self, intervals: Sequence[Interval]) -> SupplyMitigation:
        """Return the tests and what they imposed, or raise `CheckFailed`."""
        result, online = self.monitor.result(), [e.conditions.on.tolist() for e in intervals]
        check_mitigation(result, self.case.hourly.fleet, online, self._suppliers)
        return result

    def _suppliers(self, interval: int) -> Sequence[str]:
        return self.inputs.suppliers[operating_day(self.case.intervals[interval])]

    def _supply(self, now: Conditions, done: Interval) -> Supply:
        """Return what the structural tests need. `done` gives what the bids cleared."""
        case, units, hour = self.case, self.system.units, now.hour
        able = now.on
        if not case.plan.stated:
            able = able | units.fast_start[:, hour] & (now.seconds >= units.min_down[:, hour])
        bids = zip(self.system.bids.by_hour[hour], done.bids.tolist(), strict=True)
        imported = sum(bid.kind.sign * mw for bid, mw in bids)
        needed = self._needed(now.interval) - imported
        suppliers, manual = self._suppliers(now.interval), self.inputs.manual[:, now.interval]
        decided = [*self._commitments(now)]
        later = sorted({each for own in decided for each in own.period} & {*case.hour_of} - {hour})
        planned = [self._planned(now, each, imported) for each in later]
        return Supply(hour, now.on, now.most * able, needed, suppliers, decided, manual, planned)

    def _needed(self, interval: int) -> int:
        """Return an interval's load and total reserve requirement."""
        reserve = self.case.hourly.requirements[self.case.hour_of[interval]]._replace(forecast_mw=0)
        return sum(int(mw[interval]) for mw in self.case.demand.values()) + max(reserve)

    def _planned(self, now: Conditions, hour: int, imported: int) -> PlannedHour:
        """Return a later hour at its peak, with the limits known now and the bids as they are."""
        case = self.case
        within = range(bisect_left(case.hour_of, hour), bisect_right(case.hour_of, hour))
        peak = max(within, key=self._needed)
        able = case.plan.on[:, peak]
        if not case.plan.stated:
            able = able | self.system.units.fast_start[:, hour]
        offered = case.hourly.fleet.terms["eco_max_mw"][:, hour]
        most = np.where(case.declared[:, peak] <= now.interval, case.most[:, peak], offered)
        return PlannedHour(hour, most * able, self._needed(peak) - imported)

    def _commitments(self, now: Conditions) -> Iterator[Commitment]:
        """Yield those that the case states, and each fast start, for its Minimum Run Time."""
        case, state, min_run = self.case, self.state, self.system.units.min_run[:, now.hour]
        started = np.flatnonzero(now.on & ~state.on & ~case.plan.on[:, now.interval]).tolist()
        fast = (Decision(unit, max(STEP_SECONDS, int(min_run[unit]))) for unit in started)
        for unit, seconds, reliability in (*self.inputs.decisions.get(now.interval, ()), *fast):
            period = {}
            at = (case.intervals[now.interval] - case.hourly.hours[now.hour]).seconds
            for hour in range(now.hour, len(case.hourly.hours)):
                # The last hour's offer stands for any time beyond the case.
                is_last = hour == len(case.hourly.hours) - 1
                if part := seconds if is_last else min(seconds, HOUR_SECONDS - at):
                    period[hour] = Fraction(part, HOUR_SECONDS)
                seconds, at = seconds - part, 0
            fee = None if state.on[unit] else FEES[state.start_states()[unit]]
            yield Commitment(unit, period, fee, reliability)

    def _priced(self, done: Interval) -> Priced:
        lmps = np.array([done.prices.lmps[each].lmp for each in self.system.units.locations])
        return Priced(done.conditions.offers.prices, lmps, self._constrained(done), done.desired)

    def _constrained(self, done: Interval) -> Flags:
        """Flag the units that would be raised, and something lowered, to relieve a binding limit.

        That is III.A.5.2.2(a), read so that the choice of reference bus does not matter.
        """
        limits, lmps = self.system.limits, done.prices.lmps
        flows = np.array([done.flows[name] for name in limits.names]) / MWH
        binds = ((flows >= limits.most - TOLERANCE) | (flows <= limits.least + TOLERANCE)).any()
        least = min(each.congestion for each in lmps.values())
        congestion = np.array([lmps[each].congestion for each in self.system.units.locations])
        found: Flags = binds & (congestion > least + _ROUNDING)
        return found
