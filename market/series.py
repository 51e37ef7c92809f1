"""Interval data: one exact number for each name and interval."""

from __future__ import annotations

from dataclasses import dataclass
from datetime import UTC, datetime, timedelta
from functools import cached_property
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    import numpy as np
    from numpy.typing import NDArray

MISSING = -(2**63)
"""Stands where there is no value. It is below every value, so it sorts first."""
EPOCH = datetime(1970, 1, 1, tzinfo=UTC)


@dataclass(frozen=True, eq=False)
class Series:
    names: tuple[str, ...]
    start: datetime
    """The start of the first interval, in UTC."""
    step: timedelta
    values: NDArray[np.int64]
    """Names by intervals, in fixed point."""

    @classmethod
    def empty(cls, step: timedelta) -> Series:
        import numpy as np

        return cls((), EPOCH, step, np.empty((0, 0), np.int64))

    @property
    def width(self) -> int:
        """The number of intervals."""
        return int(self.values.shape[1])

    def columns(self, low: int, high: int) -> NDArray[np.int64]:
        """The values of some intervals, which must be in range. Do not write to them."""
        return self.values[:, low:high]

    def take(self, rows: NDArray[np.int64], low: int, high: int) -> NDArray[np.int64]:
        """A copy of some rows of `columns`."""
        return self.values[rows, low:high]

    def index(self, instant: datetime) -> int:
        """The interval that holds an instant. It may be out of range, on either side."""
        return (instant.astimezone(UTC) - self.start) // self.step

    def row(self, name: str) -> NDArray[np.int64] | None:
        place = self._places.get(name)
        return None if place is None else self.values[place]

    def between(self, start: datetime, end: datetime) -> Series:
        """The part in a span of time, without the names that have nothing there."""
        first, last = (min(max(0, self.index(each)), self.width) for each in (start, end))
        values = self.columns(first, max(first, last))
        kept = (values != MISSING).any(axis=1)
        names = tuple(name for name, has in zip(self.names, kept, strict=True) if has)
        return Series(names, self.start + first * self.step, self.step, values[kept])

    def __eq__(self, other: object) -> bool:
        if not isinstance(other, Series):
            return NotImplemented
        return self._frame == other._frame and bool((self.values == other.values).all())

    @property
    def _frame(self) -> object:
        return self.names, self.start, self.step, self.values.shape

    @cached_property
    def _places(self) -> dict[str, int]:
        return {name: place for place, name in enumerate(self.names)}
