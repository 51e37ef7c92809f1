"""The geometry of the charts that `templates/chart.svg` and `templates/bars.svg` draw.

Floats here are only pixels.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, field
from decimal import Decimal
from itertools import groupby
from typing import NamedTuple

from market.calendar import period_label
from market.units import MW_PLACES, PRICE_PLACES, Cents, Kilowatts, Price, trimmed_text

Point = tuple[Kilowatts, Price]

LEFT, RIGHT, TOP, BOTTOM = 52, 24, 22, 42
COLOURS = 7
ROW, LONGEST_NAME = 22, 32


class Tick(NamedTuple):
    at: str
    label: str


class Line(NamedTuple):
    style: str
    label: str
    points: str


class Mark(NamedTuple):
    style: str
    label: str
    x: str
    y: str
    anchor: str
    is_above: bool = True


@dataclass
class Chart:
    title: str
    quantities: tuple[Kilowatts, Kilowatts]
    highest_price: Price
    width: int = 520
    height: int = 300
    lowest_price: Price = 0
    lines: list[Line] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)

    def __post_init__(self) -> None:
        low, high = self.quantities
        margin = max((high - low) // 12, high // 100, 1)
        self.quantities = (max(0, low - margin), high + margin)
        self._top_price = self.highest_price + (self.highest_price - self.lowest_price) // 16 + 1
        self.left, self.right = LEFT, self.width - RIGHT
        self.top, self.bottom = TOP, self.height - BOTTOM
        self.x_title, self.y_title = "MW", "$/kW-month"
        self.x_ticks = [Tick(self.x(q), _trim(q, MW_PLACES)) for q in _steps(*self.quantities)]
        self.y_ticks = [
            Tick(self.y(p), f"{'-' if p < 0 else ''}${_trim(abs(p), PRICE_PLACES)}")
            for p in _steps(self.lowest_price, self._top_price)
        ]

    def line(self, style: str, label: str, points: Iterable[Point]) -> None:
        pixels = dict.fromkeys(f"{self.x(q)},{self.y(p)}" for q, p in points)
        self.lines.append(Line(style, label, " ".join(pixels)))

    def mark(self, style: str, label: str, point: Point, *, has_supply: bool = True) -> None:
        """Add a labelled point.

        Supply rises to the right, so a label is clear of it below right, or else above left. Rounds
        always go above left, which keeps them off the label of the point that cleared. Demand falls
        to the right, so with no supply drawn a label goes above right, or else below left.
        """
        room = (self.right - float(self.x(point[0]))) > 9 * len(label)
        fits_below = style != "round" and 12 * point[1] > self._top_price
        below = fits_below and room == has_supply
        anchor = "start" if (below if has_supply else room) else "end"
        x, y = self.x(point[0]), self.y(point[1])
        self.marks.append(Mark(style, label, x, y, anchor, is_above=not below))

    def x(self, quantity: Kilowatts) -> str:
        low, high = self.quantities
        return f"{self.left + (self.right - self.left) * (quantity - low) / (high - low):.1f}"

    def y(self, price: Price) -> str:
        low = self.lowest_price
        share = (min(price, self._top_price) - low) / (self._top_price - low)
        return f"{self.bottom - (self.bottom - self.top) * share:.1f}"


@dataclass
class PathChart:
    """MW, which may be negative, after each of `count` events. Zero is always in view."""

    title: str
    x_title: str
    count: int
    span: tuple[Kilowatts, Kilowatts]
    width: int = 520
    height: int = 300
    lines: list[Line] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)

    def __post_init__(self) -> None:
        low, high = min(0, self.span[0]), max(0, self.span[1])
        margin = max((high - low) // 12, 1)
        self.span = (low - margin, high + margin)
        self.left, self.right = LEFT + 8, self.width - RIGHT
        self.top, self.bottom = TOP, self.height - BOTTOM
        self.y_title = "MW"
        self.x_ticks = [Tick(f"{self.x(n):.1f}", f"{n:,}") for n in _steps(0, self.count)]
        self.y_ticks = [Tick(self.y(mw), _trim(mw, MW_PLACES)) for mw in _steps(*self.span)]

    def line(self, style: str, label: str, points: Sequence[tuple[int, Kilowatts]]) -> None:
        """Each value holds until the next. A pixel's column keeps its ends and its extremes."""
        corners = [points[0]]
        for place, mw in points[1:]:
            corners += [(place, corners[-1][1]), (place, mw)]
        pixels = []
        for x, column in groupby(corners, lambda corner: round(self.x(corner[0]))):
            values = [mw for _, mw in column]
            kept = (values[0], min(values), max(values), values[-1])
            pixels += [f"{x},{y}" for y, _ in groupby(map(self.y, kept))]
        pixels.append(f"{self.right},{self.y(points[-1][1])}")
        self.lines.append(Line(style, label, " ".join(pixels)))

    def dots(self, style: str, points: Iterable[tuple[int, Kilowatts]]) -> None:
        """Add dots. Of those that would overlap horizontally, only the lowest is drawn."""
        for _, near in groupby(points, lambda point: self.x(point[0]) // 6):
            place, mw = min(near, key=lambda point: point[1])
            self.marks.append(Mark(style, "", f"{self.x(place):.1f}", self.y(mw), "end"))

    def x(self, place: int) -> float:
        """Return a place's x coordinate. It stops short of the edge, so the last value shows."""
        return self.left + (self.right - self.left - 16) * place / max(self.count, 1)

    def y(self, mw: Kilowatts) -> str:
        low, high = self.span
        return f"{self.bottom - (self.bottom - self.top) * (mw - low) / (high - low):.1f}"


@dataclass
class PeriodChart:
    """Prices over commitment periods, as a line with a dot at each."""

    title: str
    periods: range
    highest_price: Price
    width: int = 1040
    height: int = 340
    lines: list[Line] = field(default_factory=list)
    marks: list[Mark] = field(default_factory=list)

    def __post_init__(self) -> None:
        self._top_price = self.highest_price + self.highest_price // 16 + 1
        self.left, self.right = LEFT, self.width - RIGHT
        self.top, self.bottom = TOP, self.height - BOTTOM
        self.x_title, self.y_title = "Commitment period", "$/kW-month"
        labelled = self.periods[:: 1 + len(self.periods) // 15]
        self.x_ticks = [Tick(self.x(each), period_label(each)) for each in labelled]
        self.y_ticks = [
            Tick(self.y(p), f"${_trim(p, PRICE_PLACES)}") for p in _steps(0, self._top_price)
        ]

    def line(self, style: str, label: str, prices: Iterable[tuple[int, Price]]) -> None:
        pixels = [(self.x(period), self.y(price)) for period, price in prices]
        self.lines.append(Line(style, label, " ".join(map(",".join, pixels))))
        self.marks += [Mark(style, "", x, y, "end") for x, y in pixels]

    def x(self, period: int) -> str:
        share = (self.periods.index(period) + 0.5) / len(self.periods)
        return f"{self.left + (self.right - self.left) * share:.1f}"

    def y(self, price: Price) -> str:
        return f"{self.bottom - (self.bottom - self.top) * price / self._top_price:.1f}"


class Bar(NamedTuple):
    style: str
    label: str
    cents: Cents
    x: str
    y: str
    height: str


@dataclass
class BarChart:
    """Money in stacks, with credits above the axis and charges below, and a mark at each net."""

    title: str
    columns: Sequence[str]
    series: Sequence[tuple[str, Sequence[Cents]]]
    width: int = 1040
    height: int = 320

    def __post_init__(self) -> None:
        self.left, self.right = LEFT + 16, self.width - RIGHT
        self.top, self.bottom = TOP, self.height - BOTTOM + 14
        # The largest have a colour each. The rest share one, and are never netted.
        ranked = sorted(self.series, key=lambda each: -sum(map(abs, each[1])))
        styles = [f"series-{min(n, COLOURS)}" for n in range(len(ranked))]
        self.legend = [(styles[n], label) for n, (label, _) in enumerate(ranked[:COLOURS])]
        self.legend += [(style, "Others") for style in styles[COLOURS : COLOURS + 1]]
        stacks = [[values[n] for _, values in ranked] for n in range(len(self.columns))]
        low = min(sum(min(cents, 0) for cents in stack) for stack in stacks)
        high = max(sum(max(cents, 0) for cents in stack) for stack in stacks)
        self._span = (low + low // 12, max(high + high // 12, 0 if low else 100))
        self.y_ticks = [Tick(f"{self.y(at):.1f}", _short(at)) for at in _steps(*self._span)]
        slot = (self.right - self.left) / len(self.columns)
        self.zero, self.bar_width = f"{self.y(0):.1f}", round(min(slot * 0.6, 90))
        self.x_ticks, self.bars, self.nets = [], [], []
        for n, (column, stack) in enumerate(zip(self.columns, stacks, strict=True)):
            middle, ends = self.left + slot * (n + 0.5), {True: 0, False: 0}
            self.x_ticks.append(Tick(f"{middle:.1f}", column))
            self.nets.append((f"{middle:.1f}", f"{self.y(sum(stack)):.1f}", sum(stack)))
            for style, (label, _), cents in zip(styles, ranked, stack, strict=True):
                start = ends[cents > 0]
                ends[cents > 0] += cents
                top, bottom = sorted((self.y(start), self.y(start + cents)))
                box = (f"{each:.1f}" for each in (middle - self.bar_width / 2, top, bottom - top))
                if cents:
                    self.bars.append(Bar(style, f"{label}, {column}", cents, *box))

    def y(self, cents: Cents) -> float:
        low, high = self._span
        return self.bottom - (self.bottom - self.top) * (cents - low) / (high - low)


class DotChart:
    """A dot for each figure, with a line through the first for comparison."""

    width, top, x_title, y_title = 1040, 12, "", ""

    def __init__(self, title: str, figures: Sequence[tuple[str, Decimal]]) -> None:
        names = [
            name if len(name) <= LONGEST_NAME else f"{name[:LONGEST_NAME]}…" for name, _ in figures
        ]
        places = max(-int(figure.as_tuple().exponent) for _, figure in figures)
        values = [int(figure.scaleb(places)) for _, figure in figures]
        margin = max((max(values) - min(values)) // 8, 1)
        self._low, self._high = min(values) - margin, max(values) + margin
        self.title, self.left, self.right = title, 24 + 7 * max(map(len, names)), self.width - 64
        self.bottom = self.top + ROW * len(figures)
        self.height = self.bottom + BOTTOM
        rows = [str(self.top + ROW * at + ROW // 2) for at in range(len(figures))]
        self.y_ticks = list(map(Tick, rows, names))
        self.x_ticks = [
            Tick(self._x(each), f"{Decimal(each).scaleb(-places).normalize():,f}")
            for each in _steps(self._low, self._high)
        ]
        across = list(map(self._x, values))
        self.marks = [Mark("cleared", "", x, y, "end") for x, y in zip(across, rows, strict=True)]
        first = f"{across[0]},{self.top} {across[0]},{self.bottom}"
        self.lines = [Line("price", f"{names[0]}: {figures[0][1]:,f}", first)]

    def _x(self, value: int) -> str:
        share = (value - self._low) / (self._high - self._low)
        return f"{self.left + (self.right - self.left) * share:.1f}"


def _short(cents: Cents) -> str:
    """
    >>> _short(-250_000_000), _short(0), _short(50)
    ('-$2.5M', '$0', '$0.5')
    """
    units = ((11, "B"), (8, "M"), (5, "k"))
    places, unit = next((each for each in units if abs(cents) >= 10 ** each[0]), (2, ""))
    sign = "-" if cents < 0 else ""
    return f"{sign}${_trim(abs(cents), places)}{unit}"


def staircase(steps: Sequence[tuple[Price, Kilowatts]], lowest: Price) -> list[Point]:
    """The corners of a supply curve, given each quantity and the price from which it holds."""
    shown = [step for step in steps if step[0] >= lowest]
    below = [price for price, _ in shown[1:]] + [lowest]
    return [(mw, p) for (price, mw), low in zip(shown, below, strict=True) for p in (price, low)]


def _steps(low: int, high: int) -> range:
    """Return at most six round values for an axis."""
    sizes = (digit * 10**power for power in range(15) for digit in (1, 2, 5))
    size = next(size for size in sizes if (high - low) // size < 6)
    return range(-(-low // size) * size, high + 1, size)


def _trim(value: int, places: int) -> str:
    return trimmed_text(value, places, grouped=True)
