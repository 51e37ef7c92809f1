"""What withholding that is not explained did to prices (III.A.4.3). It changes no award."""

from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from math import floor
from typing import NamedTuple

import numpy as np

from dasi.rules.inputs import DayAhead
from dasi.rules.mitigation import conduct_tests, impact_threshold
from dasi.rules.real_time.inputs import RealTime
from dasi.rules.real_time.results import RealTimeResult
from dasi.rules.results import Clearing, Components
from dasi.rules.supply_mitigation.conduct import highest_allowed
from market.parameters import mitigation as parameters


class Unexplained(NamedTuple):
    """An hour of a unit's withholding that the monitor has not had explained."""

    unit: int
    hour: int
    able_mw: int
    congested: bool


class PriceImpact(NamedTuple):
    """An LMP or an ancillary price in one hour, as cleared and had nothing been withheld."""

    hour: int
    location: str
    cleared: int
    restored: int
    limit: int
    rule: str

    @property
    def failed(self) -> bool:
        """Return whether the withholding raised the price by more than the threshold."""
        return self.cleared > self.limit


def restored(case: DayAhead, withheld: Sequence[Unexplained]) -> DayAhead:
    """Return the case with that capacity offered, at the price of each unit's last block."""
    most = case.fleet.terms["eco_max_mw"].copy()
    for each in withheld:
        most[each.unit, each.hour] = max(most[each.unit, each.hour], each.able_mw)
    return replace(case, fleet=replace(case.fleet, terms={**case.fleet.terms, "eco_max_mw": most}))


def price_impacts(
    case: DayAhead, withheld: Sequence[Unexplained], cleared: Clearing, without: Clearing
) -> Iterator[PriceImpact]:
    """Yield each price that withholding raised, in the hours that had any.

    The node of a unit in a congested area has the threshold for a constrained area.
    """
    for hour in sorted({each.hour for each in withheld}):
        first, second = ({n: e[hour] for n, e in run.lmps.items()} for run in (cleared, without))
        yield from _raised(case, [e for e in withheld if e.hour == hour], hour, first, second)


def restored_real_time(case: RealTime, withheld: Sequence[Unexplained]) -> RealTime:
    """Return the case with that capacity available. It commits no slow unit that was off."""
    most = case.most.copy()
    for each in withheld:
        inside = np.array(case.hour_of) == each.hour
        most[each.unit, inside] = np.maximum(most[each.unit, inside], each.able_mw)
    return replace(case, hourly=restored(case.hourly, withheld), most=most)


def real_time_impacts(
    withheld: Sequence[Unexplained], dispatched: RealTimeResult, without: RealTimeResult
) -> Iterator[PriceImpact]:
    """Yield each LMP that withholding raised. An impact's `hour` numbers its interval."""
    case = dispatched.case
    for n, hour in enumerate(case.hour_of):
        if own := [each for each in withheld if each.hour == hour]:
            first, second = (run.intervals[n].prices.lmps for run in (dispatched, without))
            yield from _raised(case.hourly, own, n, first, second)


def _raised(
    case: DayAhead,
    withheld: Sequence[Unexplained],
    step: int,
    cleared: Mapping[str, Components],
    without: Mapping[str, Components],
) -> Iterator[PriceImpact]:
    congested = {case.assets[case.fleet.names[e.unit]].location for e in withheld if e.congested}
    for location in sorted(cleared):
        first, second = cleared[location].lmp, without[location].lmp
        if first > second:
            inside = location in congested
            test = parameters.CONSTRAINED_IMPACT if inside else parameters.GENERAL_IMPACT
            limit = int(highest_allowed(np.array(second), test, case.day))
            yield PriceImpact(step, location, first, second, limit, test.section)


def ancillary_impacts(
    case: DayAhead, withheld: Sequence[Unexplained], cleared: Clearing, without: Clearing
) -> Iterator[PriceImpact]:
    """Yield each ancillary price that withholding raised, in the hours that have tested offers."""
    tests, others = conduct_tests(case), without.named_prices()
    for hour in sorted({e.hour for e in withheld} & {test.offer.hour for test in tests}):
        most = floor(impact_threshold(case, tests, hour))
        for name, prices in cleared.named_prices().items():
            first, second = prices[hour].price, others[name][hour].price
            if first > second:
                yield PriceImpact(hour, name, first, second, second + most, "III.A.8.1.2")
