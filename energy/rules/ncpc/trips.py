"""Trips, restarts and waived run times (III.F.2.1.7(b) and (c))."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

import numpy as np

from energy.rules.ncpc.commitments import committed_at_zero
from energy.rules.ncpc.inputs import Cause
from energy.rules.ncpc.runs import Periods, before
from energy.rules.ncpc.timeline import Timeline
from market.calendar import HOUR
from market.exact import Flags
from market.grid.terms import HUNDREDTHS, EnergyMarket

RT = EnergyMarket.REAL_TIME
_TICK = timedelta(microseconds=1)


class Trip(NamedTuple):
    """An unplanned stop of the unit in `row`."""

    row: int
    hour: int
    """The last in which it ran. A logged trip's may be after today."""
    at: datetime
    restart_requested: bool
    by_network: bool = False


def hours_in(span: timedelta) -> Fraction:
    """Return a length of time in hours, exactly."""
    return Fraction(span // _TICK, HOUR // _TICK)


class Trips:
    """The units' trips, and their Real-Time Commitment Periods as trips divide them."""

    def __init__(self, units: Timeline) -> None:
        stops = list(_trips(units))
        self.units, self.trips = units, [each for each in stops if not each.by_network]
        cuts, asked, unasked = np.zeros((3, *units.online.shape), bool)
        self.out = np.zeros_like(cuts)
        """The hours that a trip of either kind keeps it offline."""
        for row, hour, _, requested, by_network in stops:
            if hour >= len(units.hours):
                continue
            later = np.flatnonzero(units.online[row, hour + 1 :])
            back = hour + 1 + later[0] if len(later) else len(units.hours)
            self.out[row, hour + 1 : back] = True
            if by_network:
                continue
            cuts[row, hour] = True
            if len(later):
                # Once its commitment has lapsed, another is a request to start.
                lapsed = not (units.desired[row, hour + 1 : back] > 0).all()
                asked[row, back], unasked[row, back] = requested, not (requested or lapsed)
        self.periods = Periods(units.online | self._at_zero(), cuts)
        self.overnight = self.periods.having(
            ~cuts & (np.arange(len(units.hours)) == len(units.hours) - 1)
        )
        """The periods that are still under way at the end of today."""
        self.requested, self.unrequested = map(self.periods.having, (asked, unasked))

    @cached_property
    def tomorrow(self) -> "Trips":
        """Return the next day's trips."""
        return Trips(self.units.tomorrow)

    def fee_share(self, row: int, hour: int) -> Fraction:
        """Return the share of a Start-Up Fee that the start in that hour earns.

        It is 1 unless the unit tripped: then its hours of operation over its Minimum Run Time.
        """
        units = self.units
        least = Fraction(int(units.offers[RT].at("min_run_hours", row, hour)), HUNDREDTHS)
        if not least or not (at := self._tripped_at(row, hour)):
            return Fraction(1)
        return min(Fraction(1), hours_in(at - units.hours[self.periods.first[row, hour]]) / least)

    def _tripped_at(self, row: int, hour: int) -> datetime | None:
        """When the period that holds an hour ended, if a trip ended it."""
        if self.overnight[row, hour]:
            return self.tomorrow._tripped_after_midnight(row)
        periods = self.periods
        for trip in self.trips:
            ran = trip.row == row and trip.hour < len(self.units.hours)
            ran = ran and periods.online[row, trip.hour]
            if ran and periods.first[row, trip.hour] == periods.first[row, hour]:
                return trip.at
        return None

    def _tripped_after_midnight(self, row: int) -> datetime | None:
        """The first trip since midnight, unless a reading shows that it had stopped by then."""
        units = self.units
        midnight = units.hours[units.midnight]
        at = min((t.at for t in self.trips if t.row == row and t.at >= midnight), default=None)
        stopped = np.flatnonzero((units.metered & ~self.periods.online)[row, units.today])
        if at and len(stopped) and at > midnight + (int(stopped[0]) + 1) * HOUR:
            return None
        return at

    def _at_zero(self) -> Flags:
        """The hours in which the ISO kept a unit committed, but wanted nothing of it."""
        units = self.units
        possible = (units.desired == 0) & ~self.out & ~units.log.is_yes("ordered_off")
        for each in units.network.case.operations.shutdowns:
            if 0 <= (hour := units.place(each.at)) < len(units.hours):
                possible[units.number[each.asset], hour : hour + 2] = False
        return committed_at_zero(units.offers[RT], units.online, possible, np.zeros_like(possible))


def _trips(units: Timeline) -> Iterator[Trip]:
    """Yield the trips that are logged, and those that the meters show.

    A unit that stops while it is still dispatched has tripped, unless the log says otherwise.
    """
    stops = before(units.online) & ~units.online & (units.desired > 0)
    stops &= units.metered & ~units.log.is_yes("ordered_off") & ~units.postured
    for each in sorted(units.network.case.operations.shutdowns, key=lambda each: each.at):
        row, hour = units.number[each.asset], units.place(each.at - _TICK)
        if hour < 0:
            continue
        stops[row, hour : hour + 2] = False
        if 0 < hour < len(units.hours) and not units.online[row, hour]:
            hour -= 1
        if each.cause is not Cause.WAIVER:
            yield Trip(row, hour, each.at, each.restart_requested, each.cause is Cause.NETWORK_TRIP)
    for row, hour in zip(*(each.tolist() for each in np.nonzero(stops)), strict=True):
        yield Trip(row, hour - 1, units.hours[hour], False)
