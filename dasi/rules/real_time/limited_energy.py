"""The energy that ponds and daily limits have left, as the day goes on (III.1.11.3(a))."""

import numpy as np

from dasi.rules.offers import continuous_storage
from dasi.rules.real_time.bids import bids_by_hour
from dasi.rules.real_time.inputs import STEP, RealTime
from dasi.rules.real_time.results import Interval
from market.calendar import operating_day
from market.exact import Flags, Integers
from market.grid.terms import INTERVALS, MOST_MWH, WHOLE
from market.series import MISSING

_UNLIMITED = MOST_MWH * INTERVALS


class LimitedEnergy:
    """What each unit may still generate. Energy is kept as MW for one interval, so it is exact."""

    def __init__(self, case: RealTime) -> None:
        hourly = case.hourly
        self.case, self.bids = case, bids_by_hour(hourly)
        self.ponds = {hourly.fleet.names.index(each.asset): each for each in hourly.storage}
        self.held = {unit: pond.initial_mwh * INTERVALS for unit, pond in self.ponds.items()}
        self.days = [operating_day(hour) for hour in hourly.hours]
        self.made = {day: np.zeros(len(hourly.fleet.names), np.int64) for day in self.days}
        daily = hourly.fleet.terms["max_daily_mwh"]
        self.daily = np.where(daily == MISSING, 0, daily * INTERVALS), daily == MISSING
        self.continuous = continuous_storage(hourly)
        self._first = (case.intervals[0] - hourly.hours[0]) // STEP
        self._later_today, self._in_pond = self._saved()

    def _saved(self) -> tuple[Integers, Integers]:
        """Return what the day-ahead schedule needs after each interval of the case's hours.

        The first is of a daily limit, and the second of a pond, which later pumping refills.
        """
        plan = self.case.plan
        made, pumped = (
            np.repeat(each, INTERVALS, axis=1) for each in (plan.scheduled, plan.pumped)
        )
        today, pond = np.zeros_like(made), np.zeros_like(made)
        for unit, each in self.ponds.items():
            pond[unit, -1] = each.final_mwh * INTERVALS
        for n in range(made.shape[1] - 1, 0, -1):
            if self.days[n // INTERVALS] == self.days[(n - 1) // INTERVALS]:
                today[:, n - 1] = today[:, n] + made[:, n]
            pond[:, n - 1] = np.maximum(0, pond[:, n] + made[:, n] - pumped[:, n])
        return today, pond

    def unsaved(self, interval: int) -> Integers:
        """Return the most MW that spares the energy for later hours, or else its schedule."""
        hour, n = self.case.hour_of[interval], self._first + interval
        limits, unlimited = (each[:, hour] for each in self.daily)
        spare = limits - self.made[self.days[hour]] - self._later_today[:, n]
        found = np.where(unlimited, _UNLIMITED, spare)
        for unit in self.ponds:
            found[unit] = min(found[unit], self.held[unit] - self._in_pond[unit, n])
        return np.maximum(found, self.case.plan.scheduled[:, hour])

    def left(self, hour: int) -> Integers:
        """Return the most MW that each unit has the energy for in the next interval."""
        limits, unlimited = (each[:, hour] for each in self.daily)
        found = np.where(unlimited, _UNLIMITED, limits - self.made[self.days[hour]])
        for unit, pond in self.ponds.items():
            floor = max(0, pond.final_mwh - int(self.case.plan.pumped[unit, hour + 1 :].sum()))
            found[unit] = min(found[unit], self.held[unit] - floor * INTERVALS)
        return np.maximum(0, found)

    def bid_mw(self, hour: int, on: Flags) -> Integers:
        """Return the most of each bid. A pump stops when its pond is full or its unit is on."""
        bids = self.bids[hour]
        found = np.array([bid.mw for bid in bids], np.int64)
        for unit, pond in self.ponds.items():
            room = (pond.capacity_mwh * INTERVALS - self.held[unit]) * WHOLE // pond.efficiency
            if on[unit] and not self.continuous[unit, hour]:
                room = 0
            own = [n for n, bid in enumerate(bids) if bid.asset == pond.pump]
            for n in sorted(own, key=lambda n: -(bids[n].price or 0)):
                found[n] = min(bids[n].mw, room)
                room -= int(found[n])
        return found

    def use(self, done: Interval) -> None:
        """Count an interval's output and pumping."""
        hour = done.conditions.hour
        self.made[self.days[hour]] += done.desired
        for unit, pond in self.ponds.items():
            cleared = zip(self.bids[hour], done.bids.tolist(), strict=True)
            pumped = sum(mw for bid, mw in cleared if bid.asset == pond.pump)
            self.held[unit] += pumped * pond.efficiency // WHOLE - int(done.desired[unit])
