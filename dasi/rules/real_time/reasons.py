"""Why each asset has its dispatch, from its own figures and the public prices."""

from collections import Counter
from collections.abc import Iterator
from enum import IntEnum, StrEnum
from typing import NamedTuple

import numpy as np

from dasi.rules.real_time.bids import bids_by_hour
from dasi.rules.real_time.fast_start import rapid_response, verified_prices
from dasi.rules.real_time.results import PRODUCTS, Interval, RealTimeResult
from dasi.rules.real_time.units import Units
from dasi.rules.schedules import exact
from market.exact import Integers
from market.grid.terms import REST_OF_SYSTEM
from market.parameters.dasi import DOLLAR

_CENT = DOLLAR // 100
_NOISE = 10
"""Millionths of a MW that are only rounding."""


class Commitment(IntEnum):
    """Who has an asset on. The numbers are stored."""

    OFF = 0
    SCHEDULED = 1
    SELF_SCHEDULED = 2
    LOOK_AHEAD = 3
    BID = 4


class Reason(StrEnum):
    """What holds an asset at its dispatch."""

    UNAVAILABLE = "unavailable"
    OFFLINE = "offline"
    EMERGENCY = "minimum_generation"
    ENERGY_LIMITED = "energy_limited"
    SAVING = "saving_energy"
    AT_MAXIMUM = "at_maximum"
    RAMPING_UP = "ramping_up"
    HELD_FOR_RESERVE = "held_for_reserve"
    AT_MINIMUM = "at_minimum"
    RAMPING_DOWN = "ramping_down"
    MARGINAL = "marginal"
    BETWEEN_BLOCKS = "between_blocks"
    WITHIN_LIMITS = "within_limits"
    BID = "bid"


class Step(NamedTuple):
    """One asset in one interval. Dispatchable demand's dispatch is negative."""

    commitment: int = Commitment.OFF
    desired: int = 0
    tmsr: int = 0
    tmnsr: int = 0
    tmor: int = 0
    least: int = 0
    most: int = 0
    """Its Economic Maximum Limit, or less if its energy is running out. For demand, what it bid."""
    limit: int = 0
    last_mw: int = 0
    low: int = 0
    """The least that it can ramp to, like `high`."""
    high: int = 0
    seconds: int = 0
    min_run: int = 0
    last_offer: int = 0
    """The price of its last MW, and of its next, as mitigated."""
    next_offer: int = 0
    with_fees: int = 0
    """The price of its last MW in the pricing run."""
    lmp: int = 0
    penalty: int = 0
    """The part of the LMP that is penalty factors. Its other parts would reveal offers."""
    reserve_price: int = 0
    """Of TMSR in its Reserve Zone, which is no less than any other product's."""
    unsaved: int = 0
    """The most that spares its energy for the rest of its day-ahead schedule."""

    @property
    def is_load(self) -> bool:
        """Return whether it is dispatchable demand."""
        return self.commitment == Commitment.BID

    @property
    def is_running(self) -> bool:
        """Return whether it is a unit that is online."""
        return self.commitment not in (Commitment.OFF, Commitment.BID)

    @property
    def offer(self) -> int | None:
        """Return the price of its last MW, if it is running."""
        return self.last_offer if self.is_running else None

    @property
    def reason(self) -> Reason:
        """Return what holds it there. A limit comes before a price."""
        if self.is_load:
            return Reason.BID
        if not self.is_running:
            return Reason.OFFLINE if self.most else Reason.UNAVAILABLE
        mw, wanted = self.desired, self.next_offer < self.lmp - _CENT
        all_held = mw + self.tmsr + self.tmor >= self.most - _NOISE
        marginal = min(abs(each - self.lmp) for each in (self.last_offer, self.next_offer)) <= _CENT
        tests = (
            (mw < self.least - _NOISE, Reason.EMERGENCY),
            (self.limit > self.most <= mw + _NOISE, Reason.ENERGY_LIMITED),
            (mw >= self.most - _NOISE, Reason.AT_MAXIMUM),
            (wanted and self.unsaved <= mw + _NOISE, Reason.SAVING),
            (self.least < self.high <= mw + _NOISE, Reason.RAMPING_UP),
            (wanted and all_held and self.reserve_price > 0, Reason.HELD_FOR_RESERVE),
            (mw <= self.least + _NOISE, Reason.AT_MINIMUM),
            (mw <= self.low + _NOISE, Reason.RAMPING_DOWN),
            (marginal, Reason.MARGINAL),
            (self.last_offer < self.lmp < self.next_offer, Reason.BETWEEN_BLOCKS),
        )
        return next((reason for holds, reason in tests if holds), Reason.WITHIN_LIMITS)


def asset_steps(result: RealTimeResult) -> dict[str, Integers]:
    """Return each unit's and dispatchable load's figures, by interval and field of `Step`."""
    hourly, units = result.case.hourly, Units(result.case)
    figures = np.stack([_units(result, units, done) for done in result.intervals], axis=1)
    found = dict(zip(hourly.fleet.names, figures, strict=True))
    for asset, interval, step in _loads(result):
        if asset not in found:
            found[asset] = np.zeros(figures.shape[1:], np.int64)
        found[asset][interval] = step
    return found


def _units(result: RealTimeResult, units: Units, done: Interval) -> Integers:
    case, now, desired = result.case, done.conditions, done.desired
    room, tops, every = units.room(now), now.offers.tops[:, :-1], np.arange(len(desired))
    last = (tops < desired[:, None] - _NOISE).sum(axis=1)
    following = (tops <= np.minimum(desired + _NOISE, now.most - 1)[:, None]).sum(axis=1)
    with_fees = verified_prices(case, units, now, rapid_response(case, units, now))
    columns = {
        "commitment": np.select(
            [~now.on, now.self_scheduled, case.plan.on[:, now.interval]],
            [Commitment.OFF, Commitment.SELF_SCHEDULED, Commitment.SCHEDULED],
            Commitment.LOOK_AHEAD,
        ),
        "desired": desired,
        **dict(zip(PRODUCTS, done.designated.T, strict=True)),
        "least": now.least,
        "most": now.most,
        "unsaved": now.unsaved,
        "limit": case.most[:, now.interval],
        "last_mw": now.last_mw * now.on,
        "low": exact(room.low),
        "high": exact(room.high),
        "seconds": now.seconds,
        "min_run": units.min_run[:, now.hour],
        "last_offer": now.offers.prices[every, last],
        "next_offer": now.offers.prices[every, following],
        "with_fees": np.rint(with_fees[every, last] * DOLLAR),
        "lmp": [done.prices.lmps[each].lmp for each in units.locations],
        "penalty": [_penalty(result, done, each) for each in units.locations],
        "reserve_price": [_reserve_price(result, done, each) for each in units.locations],
    }
    return np.stack([np.asarray(columns[name], np.int64) for name in Step._fields], axis=1)


def _loads(result: RealTimeResult) -> Iterator[tuple[str, int, Step]]:
    """Yield each dispatchable load's figures in every interval, with or without a bid."""
    hourly, bids = result.case.hourly, bids_by_hour(result.case.hourly)
    places = {bid.asset: bid.location for bid in hourly.bids if bid.asset}
    for n, done in enumerate(result.intervals):
        asked, taken = Counter[str](), Counter[str]()
        for bid, mw in zip(bids[done.conditions.hour], done.bids.tolist(), strict=True):
            if bid.asset:
                asked[bid.asset] += bid.mw
                taken[bid.asset] += mw
        for asset, place in places.items():
            step = Step(
                Commitment.BID,
                desired=-taken[asset],
                **dict(zip(PRODUCTS, done.demand_designated.get(asset, (0, 0, 0)), strict=True)),
                most=asked[asset],
                lmp=done.prices.lmps[place].lmp,
                penalty=_penalty(result, done, place),
                reserve_price=_reserve_price(result, done, place),
            )
            yield asset, n, step


def _penalty(result: RealTimeResult, done: Interval, location: str) -> int:
    """Return it for a location at one bus. An aggregate's price is not explained."""
    buses = result.case.hourly.grid.weights[location]
    return done.prices.buses[min(buses)].penalty if len(buses) == 1 else 0


def _reserve_price(result: RealTimeResult, done: Interval, location: str) -> int:
    zone, prices = result.case.reserve_zones.get(location, REST_OF_SYSTEM), done.prices.reserves
    return prices.get(zone, prices[REST_OF_SYSTEM])["tmsr"].price
