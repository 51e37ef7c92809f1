"""Checks each unit's commitment, output and designation."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from dasi.rules.checker.units import SLACK
from dasi.rules.inputs import Storage
from dasi.rules.real_time.inputs import HUNDREDTH, MINUTE, STEP_SECONDS, RealTime
from dasi.rules.real_time.results import OVERGENERATION, Interval
from market.calendar import operating_day
from market.exact import Flags, Integers
from market.grid.terms import INTERVALS, MOST_MWH, WHOLE, AssetKind
from market.series import MISSING


class History:
    """Each unit's state, output and energy used, from the intervals so far."""

    def __init__(self, case: RealTime) -> None:
        hourly = case.hourly
        self.case, self.on, self.seconds = case, case.plan.was_on, case.plan.seconds
        self.output, self.has_output = case.initial_mw, case.initial_mw > 0
        self.made = {operating_day(hour): 0 * self.output for hour in hourly.hours}
        self.held = {pond: pond.initial_mwh * INTERVALS for pond in hourly.storage}
        kinds = [hourly.assets[name].kind for name in hourly.fleet.names]
        self.reducing = np.array([kind is AssetKind.DEMAND_RESPONSE for kind in kinds], bool)
        places = [hourly.assets[name].location for name in hourly.fleet.names]
        self.places = list(dict.fromkeys(places))
        self.place_of = np.array([self.places.index(each) for each in places], np.int64)

    def by_place(self, mw: Integers) -> Counter[str]:
        """Return the sum of the units' MW at each location."""
        sums = np.zeros(len(self.places), np.int64)
        np.add.at(sums, self.place_of, mw)
        return Counter(dict(zip(self.places, sums.tolist(), strict=True)))

    def term(self, done: Interval, name: str) -> Integers:
        """Return a column of the units' offers in an interval's hour."""
        return self.case.hourly.fleet.terms[name][:, done.conditions.hour]

    def in_state(self, done: Interval) -> Integers:
        """Return the seconds that each unit has been on or off as an interval starts."""
        return np.where(done.conditions.on == self.on, self.seconds, 0)

    def limits(self, done: Interval) -> tuple[Integers, Integers, Integers]:
        """Return each unit's lowest and highest dispatch, and its maximum."""
        n, on = done.conditions.interval, done.conditions.on
        least, left = self.case.least[:, n], self._left(done)
        most = np.where(left < least, 0, np.minimum(self.case.most[:, n], left))
        last, reach = np.where(self.has_output, self.output, least), self._ramp(done, 5)
        low = np.minimum(most, np.maximum(least, last - reach))
        return low * on, np.minimum(most, np.maximum(least, last + reach)) * on, most

    def faults(self, done: Interval) -> Iterator[str]:
        """Yield a message for each unit that is wrongly on or off, dispatched or designated."""
        low, high, most = self.limits(done)
        floor, ceiling = low, high
        if done.minimum_generation:
            floor = np.minimum(low, self._emergency_minimum(done))
            ceiling = floor if OVERGENERATION in done.shortages else low
        designated = np.abs(done.designated - self._designated(done, most)).max(axis=1)
        for message, wrong in (
            *self._commitment(done, most),
            ("is beyond its limits or its ramp", done.desired < floor - SLACK),
            ("is beyond its limits or its ramp", done.desired > ceiling + SLACK),
            ("has the wrong designation", designated > SLACK),
        ):
            names = self.case.hourly.fleet.names
            yield from (f"{names[unit]} {message}" for unit in np.flatnonzero(wrong).tolist())
        for pond, held in self._held_after(done).items():
            if held > pond.capacity_mwh * INTERVALS + SLACK:
                yield f"the pond of {pond.asset} overflows"

    def advance(self, done: Interval) -> None:
        """Move on past an interval."""
        self.seconds, self.on = self.in_state(done) + STEP_SECONDS, done.conditions.on
        self.output, self.has_output, self.held = done.desired, self.on, self._held_after(done)
        self.made[operating_day(self.case.intervals[done.conditions.interval])] += done.desired

    def _commitment(self, done: Interval, most: Integers) -> Iterator[tuple[str, Flags]]:
        on, plan = done.conditions.on, self.case.plan
        planned = plan.on[:, done.conditions.interval]
        fast = (self.term(done, "claim10_mw") + self.term(done, "claim30_mw") > 0) & ~planned
        fast &= not plan.stated
        asking = plan.self_scheduled[:, done.conditions.interval] & ~self.on & (not plan.stated)
        asking &= bool(self.case.hourly.grid.lines)
        yield "is off, but is committed", planned & ~on & ~asking & (most > 0)
        yield "is on, but may not be", on & (~planned & ~fast | (most == 0))
        run, down = (self.term(done, f"min_{each}_hours") * HUNDREDTH for each in ("run", "down"))
        yield "stops too soon", fast & self.on & ~on & (self.seconds < run) & (most > 0)
        yield "starts too soon", fast & ~self.on & on & (self.seconds < down)
        early = done.conditions.interval < self.case.offer_data.start_steps
        yield "starts with too little notice", fast & ~self.on & on & early

    def _emergency_minimum(self, done: Interval) -> Integers:
        least = self.case.least[:, done.conditions.interval]
        given = self.term(done, "emergency_min_mw")
        reached = np.where(self.has_output, self.output, least) - self._ramp(done, 5)
        found: Integers = np.maximum(np.where(given == MISSING, least, given), reached)
        return found

    def _ramp(self, done: Interval, minutes: int) -> Integers:
        rate = self.term(done, "ramp_mw_per_min")
        return np.where(rate == MISSING, MOST_MWH, rate) * minutes

    def _left(self, done: Interval) -> Integers:
        day = operating_day(self.case.intervals[done.conditions.interval])
        daily = self.term(done, "max_daily_mwh")
        left = np.where(daily == MISSING, 50 * MOST_MWH, daily) * INTERVALS - self.made[day]
        for pond, held in self.held.items():
            unit = self.case.hourly.fleet.names.index(pond.asset)
            refilled = sum(self.case.plan.pumped[unit, done.conditions.hour + 1 :].tolist())
            left[unit] = min(left[unit], held - max(0, pond.final_mwh - refilled) * INTERVALS)
        found: Integers = np.maximum(0, left)
        return found

    def _held_after(self, done: Interval) -> dict[Storage, int]:
        hourly, found = self.case.hourly, {}
        bids = [bid for bid in hourly.bids if bid.hour == done.conditions.hour]
        for pond, held in self.held.items():
            cleared = zip(bids, done.bids.tolist(), strict=True)
            pumped = sum(mw for bid, mw in cleared if bid.asset == pond.pump)
            made = int(done.desired[hourly.fleet.names.index(pond.asset)])
            found[pond] = held + pumped * pond.efficiency // WHOLE - made
        return found

    def _designated(self, done: Interval, most: Integers) -> Integers:
        on, spare = done.conditions.on, np.maximum(0, most - done.desired)
        down = self.term(done, "min_down_hours") * HUNDREDTH
        waiting = np.where(self.reducing, 0, np.maximum(0, down - self.in_state(done)))
        claim10, claim30 = self.term(done, "claim10_mw"), self.term(done, "claim30_mw")
        reach, data = {}, self.case.offer_data
        for minutes, claim in ((10, claim10), (30, np.where(claim30 > 0, claim30, claim10))):
            time = minutes * MINUTE
            offline = np.minimum(claim, most) * np.maximum(0, time - waiting) // time
            ramp = np.minimum(self._ramp(done, minutes), data.audited_ramp * minutes)
            reach[minutes] = np.where(on, np.minimum(ramp, spare), offline)
        allowed = self.term(done, "reserve_eligible") == 1
        allowed &= self.term(done, "transmission_constrained") != 1
        allowed &= self._left(done) >= self.case.most[:, done.conditions.interval] * INTERVALS
        ten, spins = reach[10] * data.telemetered, on & ~data.non_spinning
        products = [ten * spins, ten * ~spins, np.maximum(reach[30], reach[10]) - ten]
        found: Integers = np.stack(products, axis=1) * allowed[:, None]
        return found
