"""Subset sums: every total that a list of units can make.

Many blocks at one price usually make nearly every total, and then a few runs of consecutive values
hold them all. Where the totals are scattered, as when all sizes but one are round, a bit for each
value is smaller and faster.
"""

from collections.abc import Hashable, Sequence
from dataclasses import dataclass, field
from math import gcd
from typing import Any

import numpy as np
from numpy.typing import NDArray

from fca.rules.solver.work import Work

Spans = tuple[tuple[int, int], ...]
"""One unit's permitted quantities, as ascending (low, high) pairs."""

BITS_PER_RUN = 256
"""A run takes as long to move as this many bits."""

LARGE = 1 << 19
"""Of the tables with more bits than this, only one in `KEPT` is stored. The rest are made again."""

KEPT = 32

_BITS_PER_STEP = 8_192


@dataclass(frozen=True)
class _Runs:
    """Values from 0 up, as runs."""

    starts: NDArray[np.int64]
    ends: NDArray[np.int64]

    @property
    def size(self) -> int:
        return BITS_PER_RUN * len(self.starts)

    def count(self, low: int, high: int) -> int:
        lengths = np.minimum(self.ends, high) - np.maximum(self.starts, low) + 1
        return int(lengths[lengths > 0].sum())

    def at_least(self, value: int) -> int:
        return max(value, int(self.starts[self.ends.searchsorted(value)]))

    def at_most(self, value: int) -> int:
        return min(value, int(self.ends[self.starts.searchsorted(value, side="right") - 1]))

    def between(self, low: int, high: int) -> NDArray[np.bool_]:
        runs = slice(self.ends.searchsorted(low), self.starts.searchsorted(high, side="right"))
        edges = np.zeros(high - low + 2, dtype=bool)
        edges[np.maximum(self.starts[runs], low) - low] = True
        edges[np.minimum(self.ends[runs], high) - low + 1] = True
        return np.logical_xor.accumulate(edges[:-1])

    def plus(self, spans: Spans) -> "_Runs":
        starts = np.concatenate([self.starts + low for low, _ in spans])
        ends = np.concatenate([self.ends + high for _, high in spans])
        # The union of runs depends only on where any run starts or ends, so each sorts alone.
        starts.sort(kind="stable")
        ends.sort(kind="stable")
        edge = np.ones(len(starts) + 1, dtype=bool)
        np.greater(starts[1:], ends[:-1] + 1, out=edge[1:-1])
        return _Runs(starts[edge[:-1]], ends[edge[1:]])

    def smallest(self) -> "_Runs | _Bits":
        """The same values, in whichever form is the smaller."""
        width = int(self.ends[-1]) + 2
        if self.size <= 2 * width + _BITS_PER_STEP:
            return self
        marks = np.zeros((2, width), dtype=bool)
        marks[0, self.ends + 1] = marks[1, self.starts] = True
        after, first = np.packbits(marks, axis=1, bitorder="little")
        return _Bits(int.from_bytes(after, "little") - int.from_bytes(first, "little"))


@dataclass(frozen=True)
class _Bits:
    """Values from 0 up, as the bits of an integer."""

    bits: int

    @property
    def size(self) -> int:
        return self.bits.bit_length()

    def count(self, low: int, high: int) -> int:
        return ((self.bits & (2 << high) - 1) >> low).bit_count()

    def at_least(self, value: int) -> int:
        above = self.bits >> value
        above = above & (1 << 4_096) - 1 or above
        return value + (above & -above).bit_length() - 1

    def at_most(self, value: int) -> int:
        return (self.bits & (2 << value) - 1).bit_length() - 1

    def between(self, low: int, high: int) -> NDArray[np.bool_]:
        return _unpacked(self.bits >> low & (2 << high - low) - 1, high - low + 1)

    def plus(self, spans: Spans) -> "_Bits":
        found = 0
        for low, high in spans:
            spread, reach = self.bits, 0
            while more := min(reach + 1, high - low - reach):
                spread |= spread << more
                reach += more
            found = found | spread << low if low else spread
        return _Bits(found)

    def smallest(self) -> "_Runs | _Bits":
        """The same values, in whichever form is the smaller."""
        # Counting every edge is dear. Scattered totals show it in the middle alone.
        middle = self.bits >> self.size // 2 & (1 << 4_096) - 1
        if (middle ^ middle >> 1).bit_count() * BITS_PER_RUN > 4_096:
            return self
        edges = self.bits ^ self.bits << 1
        if edges.bit_count() * BITS_PER_RUN > 2 * self.size:
            return self
        places = np.flatnonzero(_unpacked(edges, self.size + 1))
        return _Runs(places[::2].copy(), places[1::2] - 1)


def _unpacked(bits: int, count: int) -> NDArray[np.bool_]:
    packed = np.frombuffer(bits.to_bytes(count // 8 + 1, "little"), dtype=np.uint8)
    return np.unpackbits(packed, count=count, bitorder="little").view(np.bool_)


@dataclass(eq=False)
class Totals:
    """The totals of one unit and all those after it: `least` + `step` × each value in a table."""

    cache: "TotalsCache"
    least: int
    most: int
    step: int
    first: Spans = ()
    rest: "Totals | None" = None
    units: int = 0
    stored: _Runs | _Bits | None = None
    _splits: dict[int, list[int]] = field(default_factory=dict)

    def count(self, low: int, high: int) -> int:
        """About how many totals lie in a range."""
        first, last = (max(0, edge - self.least) // self.step for edge in (low, high))
        return self._table().count(first, last)

    def at_least(self, quantity: int) -> int | None:
        """The lowest total that is not below a quantity."""
        if not self.least < quantity < self.most:
            return max(quantity, self.least) if quantity <= self.most else None
        value = -((self.least - quantity) // self.step)
        return self.least + self.step * self._table().at_least(value)

    def at_most(self, quantity: int) -> int | None:
        """The highest total that is not above a quantity."""
        if not self.least < quantity < self.most:
            return min(quantity, self.most) if quantity >= self.least else None
        value = (quantity - self.least) // self.step
        return self.least + self.step * self._table().at_most(value)

    def between(self, low: int, high: int) -> NDArray[np.bool_]:
        """Whether each quantity from `low` to `high` is a total. Both lie within the totals."""
        self.cache.work.spend(10 + (high - low) // 256)
        found = np.zeros(high - low + 1, dtype=bool)
        first, last = -((self.least - low) // self.step), (high - self.least) // self.step
        if first <= last:
            start = self.least + self.step * first - low
            found[start :: self.step] = self._table().between(first, last)
        return found

    def first_share(self, total: int) -> int:
        """The most that the first unit can have of a total."""
        assert self.rest is not None
        for low, high in reversed(self.first):
            others = self.rest.at_least(total - high)
            if others is not None and others <= total - low:
                return total - others
        raise ValueError("these units cannot make that total")

    def split(self, total: int) -> list[int]:
        """Each unit's quantity in a total, giving as much as possible to each in turn."""
        if total not in self._splits:
            quantities, here, left = [], self, total
            while here.rest is not None:
                quantities.append(here.first_share(left))
                here, left = here.rest, left - quantities[-1]
            self._splits[total] = quantities
        return self._splits[total]

    def _table(self) -> _Runs | _Bits:
        table = self.cache.table(self)
        bits = table.size if isinstance(table, _Bits) else 0
        self.cache.work.spend(3 + bits // (4 * _BITS_PER_STEP))
        return table


class TotalsCache:
    """Builds totals, and reuses the tails that lists share. It carries the search's work.

    >>> cache = TotalsCache(Work())
    >>> totals = cache.of([((0, 0), (30, 30)), ((0, 0), (50, 50)), ((0, 0), (20, 20))])
    >>> totals.at_least(51), totals.split(50)
    (70, [30, 0, 20])
    """

    def __init__(self, work: Work) -> None:
        self.work = work
        self.tables: dict[Hashable, tuple[int, Any]] = {}
        """The last few tables of whole blocks, each with the steps that it took."""
        self._empty: dict[int, Totals] = {}
        self._longer: dict[tuple[Totals, Spans], Totals] = {}
        self._recent: dict[Totals, _Runs | _Bits] = {}

    def of(self, units: Sequence[Spans]) -> Totals:
        """Return the totals that a list of units can make."""
        if any(low < high for spans in units for low, high in spans):
            step = 1
        else:
            step = gcd(*(low - spans[0][0] for spans in units for low, _ in spans)) or 1
        zero = np.zeros(1, dtype=np.int64)
        totals = self._empty.setdefault(step, Totals(self, 0, 0, step, stored=_Runs(zero, zero)))
        for spans in reversed(units):
            if (totals, spans) not in self._longer:
                least, most = totals.least + spans[0][0], totals.most + spans[-1][1]
                longer = Totals(self, least, most, step, spans, totals, totals.units + 1)
                self._longer[totals, spans] = longer
            totals = self._longer[totals, spans]
        return totals

    def table(self, totals: Totals) -> _Runs | _Bits:
        """The table of some totals, made from the nearest tail that has one."""
        missing = []
        while not (table := totals.stored or self._recent.pop(totals, None)):
            assert totals.rest is not None
            missing.append(totals)
            totals = totals.rest
        self._keep(totals, table)
        for longer in reversed(missing):
            least, step = longer.first[0][0], longer.step
            spans = tuple(((a - least) // step, (b - least) // step) for a, b in longer.first)
            size, moves = table.size, len(spans)
            if isinstance(table, _Bits):
                size += spans[-1][1]
                moves += sum((high - low).bit_length() for low, high in spans)
            self.work.spend(20 + moves * size // _BITS_PER_STEP)
            table = table.plus(spans).smallest()
            self._keep(longer, table)
        return table

    def _keep(self, totals: Totals, table: _Runs | _Bits) -> None:
        if table.size <= LARGE or totals.units % KEPT == 0:
            totals.stored = table
        else:
            self._recent[totals] = table
            if len(self._recent) > 2 * KEPT:
                del self._recent[next(iter(self._recent))]
