"""Day-ahead beside real time: prices, and a participant's position.

Figures are in thousandths of a dollar a MWh, or of a MWh. None is a gap.
"""

from collections.abc import Sequence
from datetime import date
from typing import TYPE_CHECKING, NamedTuple

from energy.output.charts import TimeChart, Values, time_chart
from energy.rules.inputs import INTERVAL
from energy.rules.prices import Prices, hourly_means
from market.calendar import day_hours, hour_ending
from market.grid.reserves import PRODUCT_TITLES
from market.grid.terms import COMPONENTS
from market.units import round_half_away

if TYPE_CHECKING:
    from energy.iso_files.reconciling.own import OwnDay

TITLES = {
    "lmp": "Locational Marginal Price",
    **{name: f"{name.title()} component" for name in COMPONENTS},
    **PRODUCT_TITLES,
}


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
        real = prices.real[name] if len(days) == 1 else hourly_means(prices.real[name])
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
