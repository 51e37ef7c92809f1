"""A long table's rows sorted into Operating Days on disk, and read back a day at a time."""

from bisect import bisect_right
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from datetime import datetime, timedelta
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

import numpy as np

from market.calendar import HOUR, day_bounds, operating_day
from market.exact import Integers
from market.series import EPOCH, MISSING, Series
from market.spill import Spill, Spilled


class Chunk(NamedTuple):
    """Some rows of one day, as a stretch of some spilled columns. The first holds their places."""

    columns: Sequence[Spilled]
    start: int
    stop: int

    def read(self, column: int) -> Integers:
        return self.columns[column].packed(self.start, self.stop)


class Days:
    """Rows by day. A row's place is its index in its day's grid of names by intervals."""

    def __init__(self, slots: Integers, used: Integers, step: timedelta, names: int) -> None:
        """`slots` is each time code's count of steps from the epoch. Rows have the `used` ones."""
        hours = np.unique(used // (HOUR // step)).tolist()
        days = sorted({operating_day(EPOCH + hour * HOUR) for hour in hours})
        bounds = np.array([[(end - EPOCH) // step for end in day_bounds(day)] for day in days])
        self.names, self.step = names, step
        self.starts: list[int] = bounds[:, 0].tolist()
        self.widths: list[int] = (bounds[:, 1] - bounds[:, 0]).tolist()
        self.chunks = defaultdict[int, list[Chunk]](list)
        day = np.maximum(np.searchsorted(self.starts, slots, "right") - 1, 0)
        self._day = day.astype(np.min_scalar_type(len(days)))
        self._across, self._spill = slots - bounds[day, 0], Spill()

    def sort(
        self, rows: Integers, times: Integers, span: int, columns: Sequence[Integers | Spilled]
    ) -> list[tuple[int, Chunk]]:
        """Spill some rows, each of which fills `span` intervals, and return each day's chunk."""
        times = times.astype(np.intp)
        day, across = self._day.take(times), self._across.take(times)
        if (day[1:] < day[:-1]).any():
            order = np.argsort(day, kind="stable")
            day, rows, across = day[order], rows[order], across[order]
            columns = [_array(each)[order] for each in columns]
        edges = [0, *(np.flatnonzero(day[1:] != day[:-1]) + 1).tolist(), len(day)]
        found = [(int(day[start]), start, stop) for start, stop in pairwise(edges)]
        places = across
        for number, start, stop in found:
            places[start:stop] += rows[start:stop] * self.widths[number]
        if span > 1:
            places = (places[:, None] + np.arange(span)).ravel()
            columns = [_array(each).repeat(span) for each in columns]
        spilled = [e if isinstance(e, Spilled) else self._spill.put(e) for e in (places, *columns)]
        return [(n, Chunk(spilled, start * span, stop * span)) for n, start, stop in found]

    def size(self, day: int) -> int:
        return self.names * self.widths[day]

    def has_repeats(self, day: int) -> bool:
        taken, count = np.zeros(self.size(day), bool), 0
        for chunk in self.chunks[day]:
            taken[chunk.read(0).astype(np.intp)] = True
            count += chunk.stop - chunk.start
        return bool(np.count_nonzero(taken) < count)

    def grid(self, column: int, low: int, high: int, *, adding: bool) -> Integers:
        """Return a column by name and interval, between two counts of steps from the epoch."""
        days = list(self._between(low, high))
        if len(days) == 1 and (self.starts[days[0]], self.widths[days[0]]) == (low, high - low):
            return self._day_grid(days[0], column, adding)
        found = np.full((self.names, high - low), MISSING, np.int64)
        for day in days:
            start = self.starts[day]
            first, last = max(low, start), min(high, start + self.widths[day])
            own = self._day_grid(day, column, adding)
            found[:, first - low : last - low] = own[:, first - start : last - start]
        return found

    def _between(self, low: int, high: int) -> Iterator[int]:
        for day in range(max(bisect_right(self.starts, low) - 1, 0), len(self.starts)):
            if self.starts[day] >= high:
                return
            if self.starts[day] + self.widths[day] > low:
                yield day

    def _day_grid(self, day: int, column: int, adding: bool) -> Integers:
        grid = np.full(self.size(day), MISSING, np.int64)
        for chunk in self.chunks[day]:
            places, values = (chunk.read(n).astype(np.int64, copy=False) for n in (0, column))
            if adding:
                grid[places[grid[places] == MISSING]] = 0
                np.add.at(grid, places, values)
            else:
                grid[places] = values
        return grid.reshape(self.names, -1)


def _array(column: Integers | Spilled) -> Integers:
    return column.read() if isinstance(column, Spilled) else column


class SpilledSeries(Series):
    """A series that reads only the days that `columns` or `between` asks for."""

    _width: int
    _read: Callable[[int, int], Integers]

    def __init__(
        self,
        names: tuple[str, ...],
        start: datetime,
        step: timedelta,
        width: int,
        read: Callable[[int, int], Integers],
    ) -> None:
        vars(self).update(names=names, start=start, step=step, _width=width, _read=read)

    @property
    def width(self) -> int:
        return self._width

    def columns(self, low: int, high: int) -> Integers:
        first = (self.start - EPOCH) // self.step
        return self._read(first + low, first + high)

    def take(self, rows: Integers, low: int, high: int) -> Integers:
        found = self.columns(low, high)
        return found if np.array_equal(rows, np.arange(len(found))) else found.take(rows, axis=0)

    @cached_property
    def values(self) -> Integers:
        """Return all of its days at once, which then stay in memory."""
        return self.columns(0, self.width)
