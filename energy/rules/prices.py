"""Day-ahead and real-time prices side by side, and their means over hours and days."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from enum import StrEnum
from itertools import accumulate, chain, pairwise
from typing import NamedTuple

from energy.rules.inputs import INTERVAL
from market.calendar import day_hours
from market.grid.terms import INTERVALS
from market.units import round_half_away

Values = Sequence[int | None]
"""None is a gap."""


class By(StrEnum):
    """How long a row of prices is."""

    DAY = "day"
    HOUR = "hour"
    INTERVAL = "interval"


class Period(NamedTuple):
    """Mean prices over a whole number of intervals (III.2.5(b))."""

    start: datetime
    ahead: Mapping[str, int | None]
    real: Mapping[str, int | None]
    scarce: int
    """How many of its intervals had a Capacity Scarcity Condition, in any of `areas`."""
    areas: list[str]

    @property
    def values(self) -> Values:
        """Return each day-ahead price, and then its real-time one."""
        return [market[name] for name in self.ahead for market in (self.ahead, self.real)]


class Prices(NamedTuple):
    """Some named prices at one place: day-ahead by hour, and real-time by interval."""

    days: Sequence[date]
    ahead: Mapping[str, Values]
    real: Mapping[str, Values]
    scarcity: Mapping[datetime, Sequence[str]]
    """The areas with a Capacity Scarcity Condition, by interval."""

    def periods(self, by: By) -> list[Period]:
        """Return the prices of each day, hour or interval."""
        lengths = [len(day_hours(day)) * INTERVALS for day in self.days]
        if by is not By.DAY:
            length = INTERVALS if by is By.HOUR else 1
            lengths = [length] * (sum(lengths) // length)
        opens = day_hours(self.days[0])[0]
        return [self._period(opens, *span) for span in pairwise(accumulate(lengths, initial=0))]

    def whole(self) -> Period:
        """Return the mean prices of all the days."""
        count = sum(len(day_hours(day)) for day in self.days) * INTERVALS
        return self._period(day_hours(self.days[0])[0], 0, count)

    def _period(self, opens: datetime, first: int, end: int) -> Period:
        hours = slice(first // INTERVALS, -(-end // INTERVALS))
        scarce = [self.scarcity.get(opens + n * INTERVAL, ()) for n in range(first, end)]
        return Period(
            opens + first * INTERVAL,
            {name: _mean(values[hours]) for name, values in self.ahead.items()},
            {name: _mean(values[first:end]) for name, values in self.real.items()},
            sum(map(bool, scarce)),
            sorted({*chain(*scarce)}),
        )


def hourly_means(values: Values) -> Values:
    """Return the mean of each hour's intervals, or None if one is a gap."""
    return [_mean(values[n : n + INTERVALS]) for n in range(0, len(values), INTERVALS)]


def _mean(values: Values) -> int | None:
    return None if None in values else round_half_away(sum(filter(None, values)), len(values))
