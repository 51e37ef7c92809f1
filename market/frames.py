"""A long table in columns, as it was read. Import this late, since it loads NumPy."""

from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, TypeVar, overload

import numpy as np
from numpy.typing import NDArray

from market.faults import Fault
from market.spill import Spilled

Columns = Mapping[str, NDArray[np.int64] | tuple[NDArray[Any], Sequence[Any]]]
"""Rows to write: for a number its fixed-point values, and for the rest, codes and their values."""

Item = TypeVar("Item")


class Lazy(Mapping[str, NDArray[Any]]):
    """Columns that are each read when first asked for."""

    def __init__(self, names: Iterable[str], read: Callable[[str], NDArray[Any]]) -> None:
        self._found: dict[str, NDArray[Any] | None] = dict.fromkeys(names)
        self._read = read

    def __getitem__(self, name: str) -> NDArray[Any]:
        if (found := self._found[name]) is None:
            found = self._found[name] = self._read(name)
        return found

    def __contains__(self, name: object) -> bool:
        return name in self._found

    def __iter__(self) -> Iterator[str]:
        return iter(self._found)

    def __len__(self) -> int:
        return len(self._found)


class Loaded(Sequence[Item]):
    """What `load` makes of each of some things. It is made anew each time, and is not kept."""

    def __init__(self, load: Callable[[Any], Item], stored: Sequence[Any]) -> None:
        self._load, self._stored = load, stored

    @overload
    def __getitem__(self, index: int) -> Item: ...
    @overload
    def __getitem__(self, index: slice) -> Sequence[Item]: ...
    def __getitem__(self, index: int | slice) -> Item | Sequence[Item]:
        found = self._stored[index]
        return Loaded(self._load, found) if isinstance(index, slice) else self._load(found)

    def __iter__(self) -> Iterator[Item]:
        return map(self._load, self._stored)

    def __len__(self) -> int:
        return len(self._stored)


@dataclass(frozen=True, slots=True)
class Batch:
    lines: range | NDArray[np.int64]
    cells: Mapping[str, NDArray[Any]]
    """For a number its fixed-point value, or `MISSING` if blank. For the rest, a code.

    Codes are unsigned and may be as narrow as a byte: index with them, but widen before sums.
    An array may be a read-only view.
    """
    spilled: Mapping[str, Spilled] = field(default_factory=dict)
    """Those of the numbers' cells that are on disk just as they are, and need no second copy."""


@dataclass(frozen=True)
class Frame:
    table: str
    vocabularies: Mapping[str, Sequence[Any]]
    """For each column that is not a number, its values by code. Two codes may share a value."""
    batches: Sequence[Batch]
    """Those of a file are read back from a temporary one, so keep none longer than needed."""

    def __len__(self) -> int:
        return sum(len(batch.lines) for batch in self.batches)

    def lookup(self, column: str, values: Mapping[Any, int]) -> NDArray[np.int64]:
        """Return an array that maps each of a column's codes to its entry in `values`."""
        return np.array([values[each] for each in self.vocabularies[column]], np.int64)

    def faults(
        self,
        batch: Batch,
        rows: NDArray[np.bool_],
        column: str,
        message: str,
        most: int = 20,
        *,
        rule: str = "",
    ) -> Iterator[Fault]:
        """Yield a fault for each of the first `most` flagged rows.

        A fault shows no value for a number, since its text is not kept.
        """
        known = self.vocabularies.get(column)
        for row in np.flatnonzero(rows)[:most].tolist():
            value = known[batch.cells[column][row]] if known else None
            text = value if isinstance(value, str) else None
            line = int(batch.lines[row])
            yield Fault(message, self.table, line, column, text and str(text), rule=rule)


def line_array(lines: range | NDArray[np.int64]) -> NDArray[np.int64]:
    return np.arange(lines.start, lines.stop) if isinstance(lines, range) else lines


def first_lines(
    found: Iterable[tuple[NDArray[np.int64], NDArray[Any]]],
) -> dict[int, tuple[int, int]]:
    """Return each code's first line and its number of rows, from arrays of lines and codes."""
    first: dict[int, tuple[int, int]] = {}
    for lines, codes in found:
        distinct = np.unique(codes, return_index=True, return_counts=True)
        for code, row, count in zip(*(each.tolist() for each in distinct), strict=True):
            line, before = first.get(code, (int(lines[row]), 0))
            first[code] = line, before + count
    return first
