"""Dividing one total among units that tie at one price in several areas, within every limit.

All such divisions cost the same, so no bound can steer a search among them. The areas' sets of
totals are added up the tree instead. Only a window of each set is used at first, in the middle of
what the limits allow, and the windows widen until they hold a division or cover everything.
"""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np
from numpy.typing import NDArray

from fca.rules.solver.problem import Limit, Pick, Unit
from fca.rules.solver.totals import Totals, TotalsCache
from fca.rules.solver.variables import in_order
from fca.rules.solver.work import TooHard, Work

FIRST_WINDOW = 512
WIDEST = 30_000_000
"""The most values in one sum, which bounds the memory."""


class Spread:
    """Units at one price. `limits` bound what they add to each area inside `root`."""

    def __init__(
        self, units: Mapping[int, Unit], root: str, limits: Mapping[str, Limit], cache: TotalsCache
    ) -> None:
        self.units, self.root, self.limits, self.cache = in_order(units), root, limits, cache
        self.totals = {
            area: cache.of([unit.spans for unit in self.units.values() if unit.area == area])
            for area in (root, *limits)
        }

    def any(self, total: int) -> dict[int, Pick] | None:
        """Some picks that make a total and keep the limits, or None if there are none."""
        own = self._divide({area: [totals] for area, totals in self.totals.items()}, total)
        if own is None:
            return None
        shares = {area: iter(self.totals[area].split(amount)) for area, amount in own.items()}
        return {key: unit.pick(next(shares[unit.area])) for key, unit in self.units.items()}

    def preferred(self, picks: Mapping[int, Pick]) -> dict[int, Pick]:
        """Move the total of some picks that keep the limits, giving the most to each in turn."""
        own = dict.fromkeys(self.totals, 0)
        for key, unit in self.units.items():
            own[unit.area] += picks[key].quantity
        total, taken = sum(own.values()), dict.fromkeys(own, 0)
        left, found = dict(self.totals), {}
        for key, unit in self.units.items():
            area, here = unit.area, left[unit.area]
            assert here.rest is not None
            left[area] = here.rest
            share, most = here.first_share(own[area] - taken[area]), unit.spans[-1][1]
            trial = share + 1
            while share < most:
                parts = {a: [left[a], self.cache.of([((q, q),)])] for a, q in taken.items()}
                more = tuple((max(low, trial), high) for low, high in unit.spans if high >= trial)
                parts[area].append(self.cache.of([more]))
                if moved := self._divide(parts, total):
                    own, share = moved, here.first_share(moved[area] - taken[area])
                else:
                    most = trial - 1
                trial = (share + most + 1) // 2
            taken[area] += share
            found[key] = unit.pick(share)
        return found

    def _divide(self, parts: Mapping[str, Sequence[Totals]], total: int) -> dict[str, int] | None:
        """Each area's own amount, made of one total from each of its parts."""
        self.cache.work.spend(30 * len(parts))
        tree = self._sum(self.root, parts)
        if tree is None or not tree.low <= total <= tree.high:
            return None
        width = FIRST_WINDOW
        while True:
            window = _window(tree, total, total, total, width, self.cache.work)
            if window.values.any():
                own = dict.fromkeys(parts, 0)
                _assign(window, total, own)
                return own
            if window.complete:
                return None
            width *= 8

    def _sum(self, area: str, parts: Mapping[str, Sequence[Totals]]) -> "_Sum | None":
        """An area's parts and the areas inside it, or None if a limit is out of their reach."""
        terms = [_Sum(each.least, each.most, area, each) for each in parts[area]]
        for name, limit in self.limits.items():
            if limit.parent == area:
                inner = self._sum(name, parts)
                if inner is None or max(inner.low, limit.low) > min(inner.high, limit.high):
                    return None
                terms.append(
                    inner._replace(low=max(inner.low, limit.low), high=min(inner.high, limit.high))
                )
        # Adding in pairs keeps the sums short where there are many areas.
        while len(terms) > 1:
            a, b, *terms = terms
            terms.append(_Sum(a.low + b.low, a.high + b.high, area, (a, b)))
        return terms[0]


class _Sum(NamedTuple):
    """One set of an area's totals, or the sum of two, held between two bounds."""

    low: int
    high: int
    area: str
    of: "Totals | tuple[_Sum, _Sum]"


class _Window(NamedTuple):
    low: int
    values: NDArray[np.bool_]
    """Whether each total from `low` up can be made."""
    complete: bool
    """Whether it holds every total that could be of use."""
    of: "str | tuple[_Window, _Window]"
    """The area whose own totals these are, or the two windows that were added."""


def _window(node: _Sum, low: int, high: int, middle: int, width: int, work: Work) -> _Window:
    """The totals from `low` to `high`, with each set within `width` of its part of `middle`."""
    if isinstance(node.of, Totals):
        first, last = max(low, middle - width), min(high, middle + width)
        return _Window(first, node.of.between(first, last), last - first == high - low, node.area)
    a, b = node.of
    room = a.high - a.low + b.high - b.low
    part = a.low + (middle - a.low - b.low) * (a.high - a.low) // max(room, 1)
    x = _window(a, max(a.low, low - b.high), min(a.high, high - b.low), part, width, work)
    y = _window(b, max(b.low, low - a.high), min(b.high, high - a.low), middle - part, width, work)
    start, values = x.low + y.low, _added(x.values, y.values, work)
    first = max(low, start)
    values = values[first - start : max(0, high - start + 1)]
    return _Window(first, values, x.complete and y.complete, (x, y))


def _added(a: NDArray[np.bool_], b: NDArray[np.bool_], work: Work) -> NDArray[np.bool_]:
    """Mark each sum of a marked place in one array and a marked place in the other."""
    work.spend(15)
    if not (a.any() and b.any()):
        return np.zeros(0, dtype=bool)
    if len(a) == 1 or len(b) == 1:
        return a & b
    length = len(a) + len(b) - 1
    if length > WIDEST:
        raise TooHard
    size = 1 << (length - 1).bit_length()
    work.spend(30 + size // 16)
    # Each sum's count of ways is a whole number, and the transform's error is far below a half.
    ways = np.fft.irfft(np.fft.rfft(a, size) * np.fft.rfft(b, size), size)
    return ways[:length] > 0.5


def _assign(window: _Window, total: int, own: dict[str, int]) -> None:
    """Add to `own` one way of making a total that a window holds."""
    if isinstance(window.of, str):
        own[window.of] += total
        return
    x, y = window.of
    others = total - x.low - y.low - np.flatnonzero(x.values)
    others = others[(others >= 0) & (others < len(y.values))]
    other = y.low + int(others[y.values[others]][0])
    _assign(x, total - other, own)
    _assign(y, other, own)
