"""The energy that ponds and daily limits have left, as the day goes on (III.1.11.3(a))."""

import numpy as np

from dasi.rules.offers import continuous_storage
from dasi.rules.real_time.bids import bids_by_hour
from dasi.rules.real_time.inputs import RealTime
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

    def left(self, hour: int) -> Integers:
        """Return the most MW that each unit has the energy for in the next interval."""
        limits, unlimited = (each[:, hour] for each in self.daily)
        found = np.where(unlimited, _UNLIMITED, limits - self.made[self.days[hour]])
        for unit, pond in self.ponds.items():
            found[unit] = min(found[unit], self.held[unit] - pond.final_mwh * INTERVALS)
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
