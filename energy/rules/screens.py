"""The monitor's screens of output, prices and bids (III.A.4.2.1(d), III.A.10, III.A.11).

They inform the monitor, and change no amount.
"""

from collections.abc import Iterator, Sequence
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from energy.rules.consultations import Consultation, DualFuel
from energy.rules.day import LOADS, Day
from energy.rules.following import desired_points
from energy.rules.inputs import Energy, Transfer
from energy.rules.network import Network
from market.calendar import days_from, operating_day
from market.exact import Flags, Integers
from market.faults import Fault, Refusal, first_faults
from market.grid.terms import INTERVALS, WHOLE, AssetKind, Cleared, EnergyMarket
from market.parameters import screens as parameters
from market.series import MISSING


class LowOutput(NamedTuple):
    """An hour in which a resource made too little of what it was told to (III.A.4.2.1(d))."""

    asset: str
    hour_start: datetime
    desired: int
    output: int


class Deviation(NamedTuple):
    """A location's average of (real-time LMP ÷ day-ahead LMP) − 1, over some days (III.A.10(b))."""

    location: str
    first_day: date
    last_day: date
    hours: int
    average: Fraction

    @property
    def flagged(self) -> bool:
        """Whether it is past the threshold, either way (III.A.11.3)."""
        return abs(self.average) > parameters.MOST_DEVIATION.on(self.last_day)


class LoadShare(NamedTuple):
    """A participant's load, and how much it cleared day-ahead, both positive (III.A.10(c))."""

    participant: str
    day_ahead: int
    real_time: int


class Virtual(NamedTuple):
    """What a participant cleared at a location, on the days of its flagged deviations."""

    participant: str
    location: str
    increments: int
    decrements: int


class Screens(NamedTuple):
    """What the screens found in a case."""

    days: Sequence[date]
    window: int
    """The number of days in each deviation's average."""
    low_output: Sequence[LowOutput]
    deviations: Sequence[Deviation]
    load_shares: Sequence[LoadShare]
    virtuals: Sequence[Virtual]
    consultations: Sequence[Consultation] = ()
    dual_fuel: Sequence[DualFuel] = ()


def screen(case: Energy, window: int | None = None) -> Screens:
    """Screen every day of a case, or raise `Refusal` with what it lacks."""
    network, low, faults = Network(case), list[LowOutput](), list[Fault]()
    days, ratios, loads, virtual = _days(network), [], [], []
    for when in days:
        day = Day(network, when)
        faults += day.faults
        low += _low_output(day)
        ratios.append(_ratios(day))
        load = day.metered(*LOADS) + day.net_traded(EnergyMarket, Transfer.LOAD)
        own = (network.by_participant.sum(each) for each in (day.cleared(Cleared.LOAD), load))
        loads.append([-each.sum(axis=1) for each in own])
        cleared = (day.cleared(Cleared.INCREMENT), -day.cleared(Cleared.DECREMENT))
        virtual.append([each.sum(axis=1) for each in cleared])
    if faults:
        raise Refusal(first_faults(faults))

    window = window or parameters.DEVIATION_DAYS.on(days[-1])
    deviations = list(_deviations(network.locations, days, np.array(ratios), window))
    flagged = _flagged_days(network, days, deviations)[:, None, network.position_location]
    shares = map(LoadShare, network.participants, *np.sum(loads, axis=0).tolist())
    totals = (np.array(virtual) * flagged).sum(axis=0).T.tolist()
    virtuals = [Virtual(*at, *mwh) for at, mwh in zip(network.positions, totals, strict=True)]
    return Screens(
        days,
        window,
        low,
        deviations,
        [each for each in shares if each.real_time > 0],
        [each for each in virtuals if each.increments or each.decrements],
    )


def _days(network: Network) -> list[date]:
    """Return the days that have quantities or day-ahead prices, and those between them."""
    ends = network.days()
    if prices := network.case.series.get("da_energy"):
        last = prices.start + (prices.width - 1) * prices.step
        ends += map(operating_day, (prices.start, last))
    if days := list(filter(network.case.settles, days_from(min(ends), max(ends)) if ends else ())):
        return days
    raise Refusal([Fault("the case has no day to screen", "prices")])


def _low_output(day: Day) -> Iterator[LowOutput]:
    desired, output = desired_points(day), day.profiles.hourly
    share = parameters.LEAST_OUTPUT.on(day.day)
    supplying = day.network.of_kind(AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE)[:, None]
    low = (desired > 0) & (output * share.denominator < desired * share.numerator)
    for row, hour in np.argwhere(low & supplying & day.settled).tolist():
        figures = int(desired[row, hour]), int(output[row, hour])
        yield LowOutput(day.network.assets[row], day.hours[hour], *figures)


def _ratios(day: Day) -> list[Integers]:
    """Return, by location, the sum of the day's deviations in millionths, and how many there are.

    An hour has none if a price is missing, or if its day-ahead LMP is zero.
    """
    ahead, later = INTERVALS * np.sum(day.day_ahead_prices, axis=0), sum(day.real_time_sums)
    known = (ahead != 0) & (day.read("rt_energy") != MISSING).all(axis=2)
    rounded = (2 * WHOLE * (later - ahead) + ahead) // np.where(known, 2 * ahead, 1)
    return [(rounded * known).sum(axis=1), known.sum(axis=1)]


def _deviations(
    locations: Sequence[str], days: Sequence[date], ratios: Integers, window: int
) -> Iterator[Deviation]:
    """Yield the average over each run of `window` days, at each location priced on all of them."""
    for first, last in zip(range(len(days)), range(window - 1, len(days)), strict=False):
        inside = ratios[first : last + 1]
        totals, hours = inside.sum(axis=0).tolist()
        for n in np.flatnonzero(inside[:, 1].all(axis=0)).tolist():
            average = Fraction(totals[n], hours[n] * WHOLE)
            yield Deviation(locations[n], days[first], days[last], hours[n], average)


def _flagged_days(network: Network, days: Sequence[date], deviations: Sequence[Deviation]) -> Flags:
    """Flag, by day and location, whether a flagged average takes in the day."""
    found = np.zeros((len(days), len(network.locations)), bool)
    for each in (each for each in deviations if each.flagged):
        first, last = ((day - days[0]).days for day in (each.first_day, each.last_day))
        found[first : last + 1, network.location_number[each.location]] = True
    return found
