"""Day-ahead beside real time: a location's prices, and a participant's position.

Figures are in thousandths of a dollar a MWh, or of a MWh. None is a gap.
"""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from energy.output.charts import TimeChart, Values, time_chart
from market.calendar import day_hours, hour_ending
from market.grid.terms import COMPONENTS, INTERVALS
from market.units import round_half_away

if TYPE_CHECKING:
    from energy.iso_files.reconciling.own import OwnDay

PARTS = ("Locational Marginal Price", *(f"{name.title()} component" for name in COMPONENTS))


class Figures(NamedTuple):
    charts: list[TimeChart]
    rows: Sequence[tuple[str | date, Values]]
    """By hour ending, or by day."""
    total: Values


def price_figures(days: Sequence[date], *markets: Sequence[Values]) -> Figures | None:
    """Return charts and rows of day-ahead and real-time components, or None with no prices."""
    ahead, real = ([[*map(_sum, zip(*parts, strict=True))], *parts] for parts in markets)
    if all(each is None for each in (*ahead[0], *real[0])):
        return None
    charts = []
    for title, hourly, fine in zip(PARTS, ahead, real, strict=True):
        shown = fine if len(days) == 1 else _hourly(fine)
        charts.append(_chart(title, "$/MWh", days, hourly, shown))

    def means(first: int, last: int) -> Values:
        return [
            _mean(values[first * per_hour : last * per_hour])
            for pair in zip(ahead, real, strict=True)
            for values, per_hour in zip(pair, (1, INTERVALS), strict=True)
        ]

    spans: list[tuple[str | date, int]] = [(day, len(day_hours(day))) for day in days]
    if len(days) == 1:
        spans = [(hour_ending(hour), 1) for hour in day_hours(days[0])]
    rows, reached = [], 0
    for label, length in spans:
        rows.append((label, means(reached, reached + length)))
        reached += length
    return Figures(charts, rows, means(0, reached))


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


def _sum(values: Values) -> int | None:
    return None if None in values else sum(filter(None, values))


def _mean(values: Values) -> int | None:
    total = _sum(values)
    return None if total is None else round_half_away(total, len(values))


def _hourly(values: Values) -> Values:
    return [_mean(values[n : n + INTERVALS]) for n in range(0, len(values), INTERVALS)]
