"""What one interval hands to the next: who is on, for how long, and at what output."""

import numpy as np

from dasi.rules import offers
from dasi.rules.real_time.inputs import (
    HOUR_SECONDS,
    STEP_SECONDS,
    Conditions,
    Offers,
    RealTime,
)
from dasi.rules.real_time.limited_energy import LimitedEnergy
from dasi.rules.real_time.results import Interval
from market.exact import Flags
from market.grid.terms import INTERVALS
from market.series import MISSING


class State:
    """The units as the next interval starts."""

    def __init__(self, case: RealTime) -> None:
        hourly, plan = case.hourly, case.plan
        self.case, self.energy = case, LimitedEnergy(case)
        self.on, self.seconds, self.rested = plan.was_on, plan.seconds, plan.rested
        self.last_mw = np.where(case.initial_mw > 0, case.initial_mw, MISSING)
        self._prices, self._no_load = offers.capped_prices(hourly), offers.no_load_fees(hourly)
        self._starts = offers.start_fees(hourly)
        self._cools = np.rint(offers.cooling_hours(hourly) * HOUR_SECONDS)

    def conditions(self, interval: int, wanted: Flags) -> Conditions:
        """Return an interval's conditions, with those of the `wanted` units on that can run."""
        case, hour = self.case, self.case.hour_of[interval]
        least, limit = case.least[:, interval], case.most[:, interval]
        left = self.energy.left(hour)
        most = np.minimum(limit, left) * (left >= least)
        on = wanted & (most > 0)
        rested = np.where(self.on, self.rested, self.seconds)
        cooled = np.where(rested >= self._cools[:, 1], 2, rested >= self._cools[:, 0])
        start_fee = self._starts[np.arange(len(on)), hour, cooled]
        blocks = case.hourly.fleet.tops[:, hour], self._prices[:, hour]
        return Conditions(
            interval=interval,
            hour=hour,
            offers=Offers(*blocks, start_fee, self._no_load[:, hour]),
            on=on,
            self_scheduled=case.plan.self_scheduled[:, interval] & on,
            seconds=self.seconds * (on == self.on),
            last_mw=np.where(self.last_mw == MISSING, least, self.last_mw),
            least=np.minimum(least, most),
            most=most,
            sustained=left >= limit * INTERVALS,
            bid_mw=self.energy.bid_mw(hour, on),
        )

    def advance(self, done: Interval) -> None:
        """Move on past an interval."""
        now = done.conditions
        self.rested = np.where(self.on, self.rested, self.seconds)
        self.on, self.seconds = now.on, now.seconds + STEP_SECONDS
        self.last_mw = np.where(now.on, done.desired, MISSING)
        self.energy.use(done)
