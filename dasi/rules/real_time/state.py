"""What one interval hands to the next: who is on, for how long, and at what output."""

from dataclasses import replace

import numpy as np

from dasi.rules import offers
from dasi.rules.inputs import DayAhead
from dasi.rules.real_time.bids import bid_range, supported_exports
from dasi.rules.real_time.inputs import (
    HOUR_SECONDS,
    HUNDREDTH,
    LONG_AGO,
    STEP_SECONDS,
    Conditions,
    Offers,
    RealTime,
)
from dasi.rules.real_time.limited_energy import LimitedEnergy
from dasi.rules.real_time.results import Interval
from dasi.rules.supply_mitigation.levels import ReferenceLevels
from market.exact import Flags, Integers
from market.grid.terms import INTERVALS
from market.series import MISSING

NEVER = 10**9


class _HourlyOffers:
    """The prices and fees of a fleet, in every hour."""

    def __init__(self, hourly: DayAhead) -> None:
        self.tops, self.prices = hourly.fleet.tops, offers.capped_prices(hourly)
        self.starts, self.no_load = offers.start_fees(hourly), offers.no_load_fees(hourly)
        # With no Reference Level, an offer that needs no verifying stands as its own.
        given = hourly.fleet.terms["reference_level"]
        self.level = np.where(given == MISSING, self.prices[..., -1], given)

    def at(self, hour: int, start_states: Integers) -> Offers:
        start_fee = self.starts[np.arange(len(start_states)), hour, start_states]
        fees = start_fee, self.no_load[:, hour]
        return Offers(self.tops[:, hour], self.prices[:, hour], *fees, self.level[:, hour], *fees)


class State:
    """The units as the next interval starts."""

    def __init__(self, case: RealTime, levels: ReferenceLevels | None = None) -> None:
        hourly, plan = case.hourly, case.plan
        self.case, self.energy = case, LimitedEnergy(case)
        self.on, self.seconds, self.rested = plan.was_on, plan.seconds, plan.rested
        self.last_mw = np.where(case.initial_mw > 0, case.initial_mw, MISSING)
        self.interval = 0
        self.due = np.full(len(self.on), NEVER)
        """The interval in which each unit that has been told to start comes on."""
        self._last: Interval | None = None
        self._pumps = {
            name: (
                own.initial_mw > 0,
                LONG_AGO if own.initial_hours is None else own.initial_hours * HUNDREDTH,
            )
            for name, own in hourly.demand_limits.items()
        }
        """Whether each load or pump with a minimum is on, and for how many seconds."""
        self.mitigated = np.zeros(len(self.on), bool)
        """Whose offers were last at their Reference Levels, as the look-ahead takes them to be."""
        self._offered = self._at_levels = _HourlyOffers(hourly)
        if levels:
            fleets = levels.offered, levels.substituted(np.ones_like(levels.has_level))
            self._offered, self._at_levels = (
                _HourlyOffers(replace(hourly, fleet=each)) for each in fleets
            )
        self._cools = np.rint(offers.cooling_hours(hourly) * HOUR_SECONDS)
        self._offers: dict[tuple[int, bytes], Offers] = {}

    def start_states(self) -> Integers:
        """Return 0, 1 or 2 for a hot, intermediate or cold start: its run's, or else one now."""
        rested = np.where(self.on, self.rested, self.seconds)
        return np.where(rested >= self._cools[:, 1], 2, rested >= self._cools[:, 0])

    def offers(self, hour: int, mitigated: Flags) -> Offers:
        """Return an hour's offers, with those of the `mitigated` units at their levels."""
        if (key := (hour, mitigated.tobytes())) not in self._offers:
            self._offers[key] = self._offers_at(hour, mitigated)
        return self._offers[key]

    def _offers_at(self, hour: int, mitigated: Flags) -> Offers:
        states = self.start_states()
        offered = self._offered.at(hour, states)
        if self._at_levels is self._offered:
            return offered
        levels = self._at_levels.at(hour, states)
        return offered._replace(
            prices=np.where(mitigated[:, None], levels.prices, offered.prices),
            start_fee=np.where(mitigated, levels.start_fee, offered.start_fee),
            no_load_fee=np.where(mitigated, levels.no_load_fee, offered.no_load_fee),
            level=levels.level,
            start_level=levels.start_fee,
            no_load_level=levels.no_load_fee,
        )

    def limits(self, interval: int) -> tuple[Integers, Integers]:
        """Return an interval's economic limits as far as they are known: a trip is not foreseen."""
        case, now = self.case, self.interval
        known = case.declared[:, interval] <= now
        least, most = (
            np.where(known, mw[:, interval], mw[:, now]) for mw in (case.least, case.most)
        )
        return least, most

    def conditions(self, interval: int, wanted: Flags) -> Conditions:
        """Return an interval's conditions, with those of the `wanted` units on that can run."""
        case, hour = self.case, self.case.hour_of[interval]
        least, limit = self.limits(interval)
        left = self.energy.left(hour)
        most = np.minimum(limit, left) * (left >= least)
        on = wanted & (most > 0)
        bid_mw = self.energy.bid_mw(hour, on)
        self_scheduled = case.plan.self_scheduled[:, interval] & on
        last_mw = np.where(self.last_mw == MISSING, least, self.last_mw)
        bids = self.energy.bids
        supported = supported_exports(case, bids[hour], self_scheduled, np.minimum(last_mw, most))
        return Conditions(
            interval=interval,
            hour=hour,
            offers=self.offers(hour, self.mitigated),
            on=on,
            self_scheduled=self_scheduled,
            seconds=self.seconds * (on == self.on),
            last_mw=last_mw,
            least=np.minimum(least, most),
            limit=limit,
            most=most,
            unsaved=np.minimum(most, self.energy.unsaved(interval)),
            sustained=left >= limit * INTERVALS,
            bid_mw=bid_mw,
            pumps_held=self._pumps_held(hour),
            bid_range=bid_range(case, bids, self._last, interval, bid_mw, supported),
            supported=supported,
        )

    def _pumps_held(self, hour: int) -> dict[str, bool]:
        limits = {n: own.in_hour(hour) for n, own in self.case.hourly.demand_limits.items()}
        return {
            name: on
            for name, (on, seconds) in self._pumps.items()
            if seconds
            < HUNDREDTH * (limits[name].min_run_hours if on else limits[name].min_down_hours)
        }

    def advance(self, done: Interval) -> None:
        """Move on past an interval."""
        now = done.conditions
        self.rested = np.where(self.on, self.rested, self.seconds)
        self.on, self.seconds = now.on, now.seconds + STEP_SECONDS
        self.last_mw = np.where(now.on, done.desired, MISSING)
        self.energy.use(done)
        for name, (was_on, seconds) in self._pumps.items():
            cleared = zip(self.energy.bids[now.hour], done.bids.tolist(), strict=True)
            on = any(mw for bid, mw in cleared if bid.asset == name and bid.price is not None)
            self._pumps[name] = on, STEP_SECONDS + seconds * (on == was_on)
        self._offers.clear()  # the start-up fees depend on the time off
        self.interval, self._last = now.interval + 1, done
        self.due[self.due <= now.interval] = NEVER
