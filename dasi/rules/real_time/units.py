"""What each unit can do in one interval, and the reserve that it is designated (III.1.7.19)."""

from typing import NamedTuple

import numpy as np

from dasi.rules.program import Floats
from dasi.rules.real_time.inputs import HUNDREDTH, MINUTE, STEP_SECONDS, Conditions, RealTime
from dasi.rules.reserves import REACH, claims, may_reserve
from dasi.rules.schedules import exact
from dasi.rules.supply import ramp_over
from market.exact import Integers
from market.grid.terms import MOST_MWH, MWH, AssetKind
from market.series import MISSING

(_TEN, _), (_THIRTY, _) = REACH


class Room(NamedTuple):
    """The MW within which each unit may be dispatched, and hold reserve."""

    low: Floats
    high: Floats
    most: Floats
    """Of output and reserve together."""
    reserves: Floats
    """By unit and product: the most of each, beyond the faster ones."""
    emergency: Floats
    """The lowest in a Minimum Generation Emergency."""


class Units:
    """The units' physical terms. Arrays are by unit and hour, and times are in seconds."""

    def __init__(self, real_time: RealTime) -> None:
        case, self.data = real_time.hourly, real_time.offer_data
        terms = case.fleet.terms
        self.min_run = terms["min_run_hours"] * HUNDREDTH
        self.min_down = terms["min_down_hours"] * HUNDREDTH
        self.claims, self.eligible = claims(case), may_reserve(case)
        self.fast_start = self.claims[1] > 0
        self.locations = [case.assets[name].location for name in case.fleet.names]
        kinds = [case.assets[name].kind for name in case.fleet.names]
        self.reducing = np.array([kind is AssetKind.DEMAND_RESPONSE for kind in kinds], bool)
        self._emergency = terms["emergency_min_mw"]
        self._ramp = np.minimum(ramp_over(case, 1), MOST_MWH / MWH)
        rate = np.minimum(self._ramp.T, self.data.audited_ramp / MWH)
        apart = self.data.non_spinning
        online = [_TEN * rate * ~apart, _TEN * rate * apart, (_THIRTY - _TEN) * rate]
        self._online = np.stack(online, axis=-1)
        """The reserve that a unit could ramp to, by hour, unit and product."""

    def room(self, now: Conditions, steps: int = 1) -> Room:
        """Return the units' room, some intervals from their last dispatch.

        A limit that has moved further than a unit can ramp is met all the same.
        """
        least, most, last = now.least / MWH, now.most / MWH, now.last_mw / MWH
        reach = self._ramp[:, now.hour] * steps * STEP_SECONDS / MINUTE
        low, high = (np.clip(mw, least, most) * now.on for mw in (last - reach, last + reach))
        high = np.clip(now.unsaved / MWH, low, high)
        reserves = np.where(now.on[:, None], self._online[now.hour], self._offline(now))
        if (slow := ~self.data.telemetered).any():
            reserves[slow] = reserves[slow].sum(axis=1, keepdims=True) * [0, 0, 1]
        allowed = self.eligible[:, now.hour] & now.sustained
        reserves = np.minimum(reserves, most[:, None]) * allowed[:, None]
        given = self._emergency[:, now.hour]
        emergency = np.maximum(np.where(given == MISSING, least, given / MWH), last - reach)
        return Room(low, high, most, reserves, np.minimum(low, emergency))

    def _offline(self, now: Conditions) -> Floats:
        """Return the claims, prorated over the end of a generator's Minimum Down Time."""
        waiting = np.maximum(0, self.min_down[:, now.hour] - now.seconds) / MINUTE * ~self.reducing
        ten, thirty = (
            np.minimum(claim[:, now.hour], now.most / MWH) * np.maximum(0, 1 - waiting / minutes)
            for claim, minutes in zip(self.claims, (_TEN, _THIRTY), strict=True)
        )
        return np.stack([0 * ten, ten, np.maximum(0, thirty - ten)], axis=1)


def designations(room: Room, desired: Integers) -> Integers:
    """Return, by unit and product, all that it could give from its dispatch, needed or not."""
    headroom = np.maximum(0, exact(room.most) - desired)
    within = np.minimum(exact(room.reserves.cumsum(axis=1)), headroom[:, None])
    found: Integers = np.diff(within, prepend=0)
    return found
