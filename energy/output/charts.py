"""A chart of values through a day or a month, in thousandths of its unit. None is a gap."""

from collections.abc import Iterable, Sequence
from datetime import date
from itertools import groupby

from market.calendar import EASTERN, day_hours
from market.grid.terms import INTERVALS
from registry.pages.charts import Line, PathChart, Tick

Values = Sequence[int | None]


class TimeChart(PathChart):
    """Each value holds for its interval, and a line breaks at a gap."""

    bands: Sequence[tuple[str, str]] = ()
    """The left edge and the width of each shaded span."""
    band_label = ""

    def shade(self, label: str, intervals: Iterable[int]) -> None:
        """Shade those of some five-minute intervals that are in view."""
        shown = sorted(n for n in intervals if 0 <= n < self.count * INTERVALS)
        pixels = (self.right - self.left) / self.count / INTERVALS
        runs = ([n for _, n in run] for _, run in groupby(enumerate(shown), lambda p: p[1] - p[0]))
        self.bands = [(self.at(r[0] / INTERVALS), f"{max(len(r) * pixels, 2):.1f}") for r in runs]
        self.band_label, self.band_height = label, self.bottom - self.top

    def draw(self, style: str, label: str, values: Values) -> None:
        step = self.count / len(values)
        for there, run in groupby(enumerate(values), lambda pair: pair[1] is not None):
            if there:
                corners = ((n + end, value or 0) for n, value in run for end in (0, 1))
                points = " ".join(f"{self.at(n * step)},{self.y(value)}" for n, value in corners)
                self.lines.append(Line(style, label, points))
                label = ""

    def at(self, hour: float) -> str:
        return f"{self.left + (self.right - self.left) * hour / self.count:.1f}"


def time_chart(
    title: str,
    unit: str,
    days: Sequence[date],
    lines: Sequence[tuple[str, str, Values]],
    width: int,
) -> TimeChart:
    """Each line has its style, its label and its values."""
    known = [each for *_, values in lines for each in values if each is not None]
    hours = [hour.astimezone(EASTERN) for day in days for hour in day_hours(day)]
    # A flat line still gets an axis in whole units.
    span = (min(known), max(*known, 1000 if min(known) >= 0 else 0))
    daily = len(days) == 1
    chart = TimeChart(title, "Eastern time" if daily else "Day", len(hours), span, width)
    chart.y_title = unit
    chart.x_ticks = [
        Tick(chart.at(n), f"{hour:%H}:00" if daily else str(hour.day))
        for n, hour in enumerate(hours)
        if (hour.hour % 4 == 0 if daily else hour.hour == 0 and hour.day % 3 == 1)
    ]
    for line in lines:
        chart.draw(*line)
    return chart
