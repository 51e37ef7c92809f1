"""A linear program, built from whole arrays of columns and rows, and handed to HiGHS."""

from typing import Any, TypeAlias

import highspy
import numpy as np
from numpy.typing import ArrayLike, NDArray
from scipy import sparse

from market.exact import Flags, Integers

Floats: TypeAlias = NDArray[np.float64]
Term: TypeAlias = tuple[ArrayLike, Integers]
"""Coefficients and their columns."""
ABSENT = -1
"""In place of a column or a row that was left out. Terms skip it."""
INFINITY = float("inf")


class Program:
    """A linear program that is being built. Columns and rows are known by their numbers."""

    def __init__(self) -> None:
        self.width = self.height = 0
        self._columns: list[list[NDArray[Any]]] = []
        self._rows: list[list[NDArray[Any]]] = []
        self._entries: list[list[NDArray[Any]]] = []

    def columns(
        self,
        where: Flags,
        cost: ArrayLike = 0,
        upper: ArrayLike = INFINITY,
        lower: ArrayLike = 0,
        *,
        integer: bool = False,
    ) -> Integers:
        """Add a column for each flag in `where`, and return their numbers in its shape."""
        found = _numbered(where, self.width)
        self.width += int(where.sum())
        self._columns.append(_picked(where, cost, lower, upper, integer))
        return found

    def rows(
        self,
        where: Flags | np.bool_,
        *terms: Term,
        least: ArrayLike = -INFINITY,
        most: ArrayLike = INFINITY,
    ) -> Integers:
        """Add a row for each flag in `where`, and return their numbers in its shape.

        A term with more axes is summed over its last.
        """
        where = np.asarray(where)
        found = _numbered(where, self.height)
        self.height += int(where.sum())
        self._rows.append(_picked(where, least, most))
        for coefficients, columns in terms:
            extra = (None,) * max(0, columns.ndim - where.ndim)
            self.add(found[(..., *extra)], coefficients, columns)
        return found

    def add(self, rows: Integers, coefficients: ArrayLike, columns: Integers) -> None:
        """Add coefficients to existing rows. The three arrays are broadcast together."""
        parts = np.broadcast_arrays(rows, columns, np.asarray(coefficients, float))
        kept = (parts[0] != ABSENT) & (parts[1] != ABSENT) & (parts[2] != 0)
        self._entries.append([each[kept] for each in parts])

    def matrices(self) -> "Matrices":
        """Return the finished program."""
        cost, lower, upper, integer = map(np.concatenate, zip(*self._columns, strict=True))
        least, most = map(np.concatenate, zip(*self._rows, strict=True))
        rows, columns, values = map(np.concatenate, zip(*self._entries, strict=True))
        matrix = sparse.csc_array((values, (rows, columns)), shape=(self.height, self.width))
        return Matrices(matrix, cost, (lower, upper), (least, most), integer > 0)


class Matrices:
    """A finished program. `lower` and `upper` bound its columns, `least` and `most` its rows."""

    def __init__(
        self,
        matrix: Any,
        cost: Floats,
        columns: tuple[Floats, Floats],
        rows: tuple[Floats, Floats],
        integer: Flags | None = None,
    ) -> None:
        self.matrix, self.cost = matrix, cost
        (self.lower, self.upper), (self.least, self.most) = columns, rows
        self.integer = np.zeros(len(cost), bool) if integer is None else integer

    def with_cost(self, cost: Floats) -> "Matrices":
        """Return a copy with another objective."""
        limits = (self.lower, self.upper), (self.least, self.most)
        return Matrices(self.matrix, cost, *limits, self.integer)

    def with_row(self, coefficients: Floats, most: float) -> "Matrices":
        """Return a copy with one more row, which may not exceed `most`."""
        matrix = sparse.vstack([self.matrix, sparse.csc_array(coefficients[None])], format="csc")
        rows = np.append(self.least, -INFINITY), np.append(self.most, most)
        return Matrices(matrix, self.cost, (self.lower, self.upper), rows, self.integer)

    def solver(self, *, relaxed: bool = False, **options: Any) -> Any:
        """Return a new HiGHS with the program loaded."""
        return self.loaded(new_solver(**options), relaxed=relaxed)

    def loaded(self, highs: Any, *, relaxed: bool = False) -> Any:
        """Return that HiGHS, with this program in place of its last one."""
        height, width = self.matrix.shape
        highs.passModel(
            *(width, height, self.matrix.nnz, 1, 1, 0.0),  # by column, and to be minimised
            *(self.cost, self.lower, self.upper, self.least, self.most),
            *(self.matrix.indptr, self.matrix.indices, self.matrix.data),
            (self.integer & (not relaxed)).astype(np.int32),
        )
        return highs


def new_solver(**options: Any) -> Any:
    """Return HiGHS with no program. It has one thread, so that its answer repeats."""
    highs: Any = highspy.Highs()  # type: ignore[no-untyped-call]
    for name, value in {"output_flag": False, "threads": 1, **options}.items():
        highs.setOptionValue(name, value)
    return highs


def solver_version() -> str:
    """Return the solver's name and version."""
    return f"HiGHS {highspy.Highs().version()}"  # type: ignore[no-untyped-call]


def values_of(solution: Floats, columns: Integers) -> Floats:
    """Return those columns' values in a solution, with zero for one that is `ABSENT`."""
    return np.append(solution, 0.0)[columns]


def earlier(columns: Integers, hours: int = 1) -> Integers:
    """Return, for each unit and hour, its column of some hours before, or `ABSENT`."""
    found = np.full_like(columns, ABSENT)
    found[:, hours:] = columns[:, : max(0, columns.shape[1] - hours)]
    return found


def _numbered(where: Flags, first: int) -> Integers:
    return np.where(where, first - 1 + np.cumsum(where).reshape(where.shape), ABSENT)


def _picked(where: Flags, *values: ArrayLike) -> list[NDArray[Any]]:
    return [np.broadcast_to(np.asarray(each, float), where.shape)[where] for each in values]
