"""Day-ahead beside real time: prices, and a participant's position.

Figures are in thousandths of a dollar a MWh, or of a MWh. None is a gap.
"""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from enum import StrEnum
from itertools import accumulate, chain, pairwise
from typing import TYPE_CHECKING, NamedTuple

from energy.output.charts import TimeChart, Values, time_chart
from energy.rules.inputs import INTERVAL
from market.calendar import day_hours, hour_ending
from market.grid.reserves import PRODUCT_TITLES
from market.grid.terms import COMPONENTS, INTERVALS
from market.units import round_half_away

if TYPE_CHECKING:
    from energy.iso_files.reconciling.own import OwnDay

TITLES = {
    "lmp": "Locational Marginal Price",
    **{name: f"{name.title()} component" for name in COMPONENTS},
    **PRODUCT_TITLES,
}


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


class Figures(NamedTuple):
    charts: list[TimeChart]
    rows: Sequence[tuple[str, Values]]
    """By hour ending."""
    total: Values


def price_charts(prices: Prices) -> list[TimeChart]:
    """Return a chart of each price that has any value, with scarcity shaded."""
    days, charts = prices.days, []
    opens = day_hours(days[0])[0]
    for name, ahead in prices.ahead.items():
        real = prices.real[name] if len(days) == 1 else _hourly(prices.real[name])
        if any(each is not None for each in (*ahead, *real)):
            chart = _chart(TITLES[name], "$/MWh", days, ahead, real)
            chart.shade("Scarcity", ((start - opens) // INTERVAL for start in prices.scarcity))
            charts.append(chart)
    return charts


def position_figures(own: "OwnDay", locations: Sequence[str]) -> Figures:
    """Return a chart and rows of a day's adjusted net interchange (III.3.2.1(a) to (e))."""
    from energy.iso_files.reconciling.own import ONE

    hours, exact = own.day.hours, list[tuple[int, ...]]()
    for hour in range(len(hours)):
        intervals = [each for location in locations for each in own.intervals(location, hour)]
        real, deviation = (sum(i[name] for i in intervals) for name in ("interchange", "deviation"))
        exact.append((real - deviation, real, deviation))
    exact.append(tuple(map(sum, zip(*exact, strict=True))))
    *hourly, total = ([round_half_away(each * 1000, ONE) for each in row] for row in exact)
    ahead, real_time, _ = zip(*hourly, strict=True)
    chart = _chart("Net position", "MWh", [own.day.day], ahead, real_time, width=1040)
    rows = zip(map(hour_ending, hours), hourly, strict=True)
    return Figures([chart], list(rows), total)


def _chart(
    title: str, unit: str, days: Sequence[date], ahead: Values, real: Values, width: int = 520
) -> TimeChart:
    lines = [("demand", "Real time", real), ("supply", "Day-ahead", ahead)]
    return time_chart(title, unit, days, lines, width)


def _mean(values: Values) -> int | None:
    return None if None in values else round_half_away(sum(filter(None, values)), len(values))


def _hourly(values: Values) -> Values:
    return [_mean(values[n : n + INTERVALS]) for n in range(0, len(values), INTERVALS)]
