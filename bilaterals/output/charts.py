"""Each limited area's headroom, trade by trade."""

from collections.abc import Iterator
from datetime import date
from typing import NamedTuple

from bilaterals.rules.review import Review, ReviewPass
from market.units import Kilowatts
from registry.pages.charts import PathChart

Point = tuple[int, Kilowatts]


class Path(NamedTuple):
    label: str
    style: str
    points: list[Point]
    """From the start, and then after each approved step that moves the area."""
    rejected: list[Point]
    """What each rejected step would have left."""

    @property
    def start(self) -> Kilowatts:
        return self.points[0][1]

    @property
    def lowest(self) -> Kilowatts:
        return min(mw for _, mw in self.points)

    @property
    def end(self) -> Kilowatts:
        return self.points[-1][1]


class AreaHeadroom(NamedTuple):
    name: str
    paths: list[Path]
    chart: PathChart


def headroom_charts(review: Review, month: date | None) -> Iterator[AreaHeadroom]:
    """Yield a chart of each limited area's headroom, trade by trade.

    The window's trades must be of one term, and listed in order of confirmation.
    """
    positions = review.window.positions
    places = {trade.name: n for n, trade in enumerate(review.window.bilaterals, start=1)}
    passes = [("In order", "demand", review.in_order), ("Netted", "supply", review.netted)]
    for area, start in positions.headroom(positions.places(month)).items():
        paths = [
            Path(label, style, *_follow(taken, area, start, places))
            for label, style, taken in passes
            if taken
        ]
        values = [mw for path in paths for _, mw in (*path.points, *path.rejected)]
        chart = PathChart(
            f"Headroom in {area}, trade by trade",
            "Trades, in order of confirmation",
            len(places),
            (min(values), max(values)),
        )
        chart.line("price", "The limit", [(0, 0)])
        for path in paths:
            chart.line(path.style, path.label, path.points)
            chart.dots("rejected", path.rejected)
        yield AreaHeadroom(area, paths[::-1], chart)


def _follow(
    taken: ReviewPass, area: str, start: Kilowatts, places: dict[str, int]
) -> tuple[list[Point], list[Point]]:
    """Return an area's headroom after each approved step, and at each rejected one.

    A group of trades takes the place of its latest.
    """
    points: list[Point] = [(0, start)]
    rejected: list[Point] = []
    for step in taken.steps:
        if area in step.headroom:
            point = (places[step.bilaterals[-1]], step.headroom[area])
            (points if step.approved else rejected).append(point)
    return points, rejected
