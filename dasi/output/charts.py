"""Charts of a stored result. Figures are in thousandths of a dollar a MWh, or of a MW."""

from collections.abc import Mapping, Sequence
from itertools import accumulate
from typing import Any

from dasi.rules.products import PRICE_NAMES, Product
from market.grid.terms import LMP_PLACES, MWH_PLACES
from market.units import to_fixed
from registry.pages.charts import Line, PathChart, Tick

_IN_A_KILOWATT = 10 ** (MWH_PLACES - 3)
_STYLES = ("supply", "demand", "third", "fourth")
_REQUIRED = {"spinning_mw": "Spinning", "ten_minute_mw": "Ten-minute", "total_mw": "Total"}


def hourly_charts(
    hours: Sequence[Mapping[str, Any]], labels: Sequence[str], place: str
) -> list[PathChart]:
    def prices(values: Sequence[str]) -> list[int]:
        return [to_fixed(text, LMP_PLACES) for text in values]

    def power(part: str, name: str) -> list[int]:
        return [to_fixed(hour[part][name], MWH_PLACES) // _IN_A_KILOWATT for hour in hours]

    energy = {"LMP": prices([hour["lmp"][place] for hour in hours])} | {
        name.title(): prices([hour["components"][place][name] for hour in hours])
        for name in ("congestion", "loss")
    }
    ancillary = {name.upper(): prices([hour[name] for hour in hours]) for name in PRICE_NAMES}
    cleared = {each.name: power("cleared_mw", each) for each in Product}
    required = {label: power("requirements", name) for name, label in _REQUIRED.items()}
    return [
        _by_hour(f"Energy at {place}", "$/MWh", labels, energy),
        _by_hour("Ancillary prices", "$/MWh", labels, ancillary),
        _by_hour("Reserves cleared", "MW", labels, cleared),
        _by_hour("Reserves required", "MW", labels, required),
    ]


def _by_hour(
    title: str, unit: str, labels: Sequence[str], series: Mapping[str, list[int]]
) -> PathChart:
    every = [value for values in series.values() for value in values]
    chart = PathChart(title, "Hour ending", len(labels), (min(every), max(*every, 1_000)))
    chart.y_title = unit
    chart.x_ticks = [
        Tick(f"{(chart.x(n) + chart.x(n + 1)) / 2:.1f}", labels[n])
        for n in range(0, len(labels), 3)
    ]
    for style, (label, values) in reversed(list(zip(_STYLES, series.items(), strict=False))):
        corners = [(n + end, value) for n, value in enumerate(values) for end in (0, 1)]
        _draw(chart, style, label, corners)
    return chart


def stack_chart(stack: Sequence[Sequence[int]], price: str, place: str) -> PathChart | None:
    """Offers far above the price are cut off at the top, so that the rest can be read."""
    if not stack:
        return None
    lmp = to_fixed(price, LMP_PLACES)
    top = max(lmp, min(stack[-1][0], max(4 * lmp, 200 * 10**LMP_PLACES)), 1_000)
    edges = [0, *(mw // 10**MWH_PLACES for mw in accumulate(mw for _, mw in stack))]
    chart = PathChart("Supply stack", "MW", max(edges[-1], 1), (min(stack[0][0], lmp), top), 1040)
    chart.y_title = "$/MWh"
    _draw(chart, "price", f"LMP at {place}", [(0, lmp), (edges[-1], lmp)])
    steps = [(edges[n + end], min(p, top)) for n, (p, _) in enumerate(stack) for end in (0, 1)]
    _draw(chart, "supply", "Units' offers, as submitted", steps)
    return chart


def _draw(chart: PathChart, style: str, label: str, corners: Sequence[tuple[int, int]]) -> None:
    points = " ".join(f"{chart.x(x):.1f},{chart.y(y)}" for x, y in corners)
    chart.lines.append(Line(style, label, points))
