"""The chart on a statement."""

from collections.abc import Mapping, Sequence
from datetime import datetime

from market.units import MW_PLACES, to_fixed
from registry.pages.charts import PathChart, Tick

MOST_TICKS = 8


def performance_chart(intervals: Sequence[Mapping[str, str]]) -> PathChart:
    """Draw what a participant provided in each scarce interval, against what the ratio asked."""
    required, provided = (
        [to_fixed(each[key], MW_PLACES) for each in intervals]
        for key in ("required_mw", "provided_mw")
    )
    count = len(intervals)
    chart = PathChart(
        "Capacity provided in each scarce interval, against the balancing ratio × obligation",
        "Scarce five-minute intervals, end to end",
        count,
        (0, max(*required, *provided, 10**MW_PLACES)),
        width=1040,
        height=280,
    )
    chart.line("demand", "Balancing ratio × obligation", list(enumerate(required)))
    chart.line("supply", "Provided", list(enumerate(provided)))
    chart.x_ticks = [
        Tick(f"{chart.x(place):.1f}", f"{start:%b} {start.day}, {start:%H:%M}")
        for place in range(0, count, -(-count // MOST_TICKS))
        for start in [datetime.fromisoformat(intervals[place]["start"])]
    ]
    return chart
