"""The amounts that the pool shares in a day, and the sums that they are shared by."""

from collections.abc import Mapping, Sequence
from datetime import datetime
from fractions import Fraction
from typing import NamedTuple

import numpy as np

from energy.rules import codes
from energy.rules.day import Day
from energy.rules.ncpc_codes import CHARGES, CREDITS, DA, DAILY, RT, Category
from energy.rules.profiles import DISPATCHED, reductions_dispatched
from market.exact import Flags, Integers
from market.grid.terms import MWH
from market.lines import Code
from market.shadow.books import QUANTITY, SYSTEM, Pool, PoolTotals, pool_figures

HOURLY = (
    *(codes.DA_LOSS_REVENUE, codes.RT_LOSS_REVENUE, codes.RT_DEMAND_RESPONSE_CHARGE),
    *(codes.INADVERTENT_ENERGY, codes.EMERGENCY_PURCHASE_CHARGE, codes.EMERGENCY_SALE_CREDIT),
    *(codes.SECURITY_ENERGY_CHARGE, CHARGES[RT, Category.MINIMUM_GENERATION]),
)
SPREAD = {market: CREDITS[market, Category.ECONOMIC].name for market in (DA, RT)}
"""The code under which the totals give each market's load, which spreads credits over hours."""
MONTHLY = (codes.FTR_CREDIT, codes.FTR_MAKE_UP, codes.CONGESTION_SURPLUS)
SHARED_CODES = (*(code.name for code in (*HOURLY, *MONTHLY)), *DAILY, *SPREAD.values())


class Shared(NamedTuple):
    """One code's amounts for a subject, by hour. A daily one has only the first."""

    cents: Integers
    whole: Integers
    weights: Integers
    """By participant too."""


def daily_pools(regions: Sequence[str]) -> list[tuple[Code, str]]:
    """Return the code and subject of each NCPC charge that is shared once a day."""
    return [
        (CHARGES[market, category], subject)
        for market in (DA, RT)
        for category, subjects in (
            (Category.ECONOMIC, [SYSTEM]),
            (Category.SECOND_CONTINGENCY, regions),
        )
        for subject in subjects
    ]


class DayPools:
    """What a whole market shared in a day. It keeps nothing of any one participant."""

    def __init__(self, day: Day, shared: Mapping[tuple[str, str], Shared]) -> None:
        self._hours: Sequence[datetime] = day.hours
        self._settled: Flags = day.settled
        self._regions = sorted({e.reliability_region for e in day.case.locations.values()} - {""})
        self._sums = {key: (each.cents, each.whole) for key, each in shared.items()}
        self._loads, self._dispatched = day.system_loads, reductions_dispatched(day)

    def totals(self) -> PoolTotals:
        """Return every pool of the day, with an amount of zero where nothing was shared."""
        hours, found = np.flatnonzero(self._settled).tolist(), {}
        places = [(code, SYSTEM, hour) for code in HOURLY for hour in hours]
        places += [(code, subject, 0) for code, subject in daily_pools(self._regions)]
        for code, subject, hour in places:
            sums = self._sums.get((code.name, subject))
            cents, whole = (int(each[hour]) for each in sums) if sums else (0, 0)
            pool = Pool(code.name, subject, self._hours[hour])
            found[pool] = pool_figures(cents, Fraction(whole, MWH))
        for market, load in self._loads.items():
            for hour in hours:
                pool = Pool(SPREAD[market], SYSTEM, self._hours[hour])
                found[pool] = {QUANTITY: Fraction(int(load[hour]), MWH)}
        if self._dispatched:
            first = Pool(codes.RT_DEMAND_RESPONSE_CHARGE.name, SYSTEM, self._hours[0])
            found.setdefault(first, {})[DISPATCHED] = Fraction(1)
        return found
