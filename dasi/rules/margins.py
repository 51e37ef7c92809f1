"""The dispatch with its commitment fixed, and the cost of the next increment of anything."""

from collections.abc import Callable, Sequence
from functools import cached_property
from typing import Any, TypeAlias

import highspy
import numpy as np

from dasi.rules.program import INFINITY, Floats, Matrices
from market.exact import Flags, Integers
from market.faults import CheckFailed

TOLERANCE = 1e-7
"""Below the millionth of a MW to which inputs are given."""
_STATUS = highspy.HighsModelStatus
_NOISE = 1e-9
_SLACK = 1e-4
"""The MW of room that a limit is given beyond its flow, so that an offer sets the price there."""
Moves: TypeAlias = dict[tuple[int, ...], dict[int, float] | None]
"""For some rows, how each column moves when they all rise by one, or None if they cannot."""


class Solution:
    """HiGHS's solution. Each part comes as a list, and is made an array once, if it is needed."""

    def __init__(self, found: Any) -> None:
        self._found = found

    @cached_property
    def col_value(self) -> Floats:
        return _array(self._found.col_value)

    @cached_property
    def col_dual(self) -> Floats:
        return _array(self._found.col_dual)

    @cached_property
    def row_value(self) -> Floats:
        return _array(self._found.row_value)

    @cached_property
    def row_dual(self) -> Floats:
        return _array(self._found.row_dual)


def _array(values: list[float]) -> Floats:
    return np.fromiter(values, np.float64, len(values))


def solved(highs: Any) -> Solution:
    """Return a linear program's optimal solution, running HiGHS if need be. Else `CheckFailed`."""
    if highs.getModelStatus() != _STATUS.kOptimal:  # a second run would cost as much as the first
        highs.run()
    if (status := highs.getModelStatus()) != _STATUS.kOptimal:
        raise CheckFailed(f"the pricing run stopped with: {highs.modelStatusToString(status)}")
    return Solution(highs.getSolution())


def fixed(model: Matrices, columns: Integers | Flags, values: Floats) -> Matrices:
    """Return the program with those columns fixed at those values."""
    lower, upper = model.lower.copy(), model.upper.copy()
    lower[columns] = upper[columns] = values
    integer = model.integer & (lower < upper)
    return Matrices(model.matrix, model.cost, (lower, upper), (model.least, model.most), integer)


def optima(model: Matrices, cost: Floats) -> tuple[Floats, Matrices]:
    """Return one optimum, and a program with the new `cost` whose solutions are all the optima."""
    return optima_around(model, solved(model.solver()), cost)


def optima_around(model: Matrices, found: Solution, cost: Floats) -> tuple[Floats, Matrices]:
    """Return what `optima` does, from a solution that HiGHS has already found."""
    values, rows = found.col_value, found.row_value
    at_bound, tight = (np.abs(each) > TOLERANCE for each in (found.col_dual, found.row_dual))
    return values, Matrices(
        model.matrix,
        cost,
        (np.where(at_bound, values, model.lower), np.where(at_bound, values, model.upper)),
        (np.where(tight, rows, model.least), np.where(tight, rows, model.most)),
    )


def cone_at(program: Matrices, values: Floats) -> Matrices:
    """Return the program of moves from a solution.

    Only the bounds that hold there are kept, so a step of one is as exact as a tiny one.
    """
    rows = _holding(program.matrix @ values, program.least, program.most)
    columns = _holding(values, program.lower, program.upper)
    return Matrices(program.matrix, program.cost, columns, rows)


def without_overloads(
    program: Matrices, values: Floats, overloads: Integers, moves_in: Callable[[Matrices], Moves]
) -> Moves:
    """Return the moves in the cone at an optimum, none of which overloads a line.

    A transmission penalty is in no price (III.1.7.5), so a limit that is exceeded, or that an
    increment would exceed, is moved to just beyond its flow, and the dispatch is solved again.
    """
    exceeded, relaxed, optimum = overloads[values[overloads] > TOLERANCE], program, values
    while True:
        if exceeded.size:
            relaxed = fixed(relaxed, exceeded, values[exceeded] + _SLACK)
            optimum = solved(relaxed.solver()).col_value
        moves = moves_in(cone_at(relaxed, optimum))
        used = np.zeros(len(values), bool)
        used[[column for steps in moves.values() for column in steps or ()]] = True
        if not (exceeded := overloads[used[overloads]]).size:
            return moves


def cheapest_moves(
    program: Matrices,
    values: Floats,
    wanted: Sequence[tuple[int, ...]],
    overloads: Integers,
    spare: Any,
) -> Moves:
    """Return a cheapest way from an optimum to raise each of the `wanted` sets of rows.

    Real time has many small programs, so it lends a `spare` HiGHS, which is run only when its last
    basis will not do. Among equal offers, that basis decides which one moves.
    """

    def moves_in(cone: Matrices) -> Moves:
        margins = Margins(cone, spare)
        return {rows: margins.of(rows) for rows in wanted}

    return without_overloads(program, values, overloads, moves_in)


def moved(columns: Integers, steps: Floats) -> dict[int, float]:
    """Return the step of each of those columns that moves."""
    found = np.flatnonzero(np.abs(steps) > _NOISE)
    return dict(zip(columns[found].tolist(), steps[found].tolist(), strict=True))


class Margins:
    """The cheapest way to move in a cone, which no choice among degenerate duals affects."""

    def __init__(self, cone: Matrices, spare: Any) -> None:
        self.least, self.most = cone.least, cone.most
        self.columns = own = np.flatnonzero(cone.lower < cone.upper)
        kept: Flags = (self.least > -INFINITY) | (self.most < INFINITY)
        self.places = np.where(kept, np.cumsum(kept) - 1, -1)
        bounds = (cone.lower[own], cone.upper[own]), (self.least[kept], self.most[kept])
        self.cone = Matrices(cone.matrix[:, own][kept], cone.cost[own], *bounds)
        self.highs = self.cone.loaded(spare)
        self._basis: _Basis | None = None

    def of(self, rows: Sequence[int]) -> dict[int, float] | None:
        """Return how each column moves when those rows all rise by one, or None if they cannot."""
        binding = [row for row in rows if row >= 0 and self.places[row] >= 0]
        if not binding:
            return {}
        steps = self._basis.steps(self.places[binding]) if self._basis else None
        if steps is None and (steps := self._solved(binding)) is None:
            return None
        return moved(self.columns, steps)

    def _solved(self, rows: Sequence[int]) -> Floats | None:
        self._shift(rows, 1)
        self.highs.run()
        steps = self._basis = None
        if self.highs.getModelStatus() != _STATUS.kInfeasible:
            steps = solved(self.highs).col_value
            self._basis = _Basis(self.highs, self.cone)
        self._shift(rows, 0)
        return steps

    def _shift(self, rows: Sequence[int], step: int) -> None:
        for row in rows:
            bounds = (self.least[row] + step, self.most[row] + step)
            self.highs.changeRowBounds(int(self.places[row]), *bounds)


class _Basis:
    """HiGHS's last optimal basis, which is optimal for any other increment that it can serve.

    Most increments share one, and solving with it takes a small part of the time of a run.
    """

    def __init__(self, highs: Any, cone: Matrices) -> None:
        self.highs, (self.height, self.width) = highs, cone.matrix.shape
        # HiGHS numbers a row's slack -1 - row, and the slack is the negative of the row's value.
        basic = highs.getBasicVariables()[1]
        self.variables = np.where(basic < 0, self.width - 1 - basic, basic)
        self.lower = np.append(cone.lower, -cone.most)[self.variables] - _NOISE
        self.upper = np.append(cone.upper, -cone.least)[self.variables] + _NOISE

    def steps(self, rows: Integers) -> Floats | None:
        """Return each column's step when those rows rise by one, or None if a bound forbids it."""
        rise, steps = np.zeros(self.height), np.zeros(self.width + self.height)
        rise[rows] = 1
        status, basic = self.highs.getBasisSolve(rise)
        if status != highspy.HighsStatus.kOk or ((basic < self.lower) | (basic > self.upper)).any():
            return None
        steps[self.variables] = basic
        return steps[: self.width]


def _holding(values: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
    low, high = values <= lower + TOLERANCE, values >= upper - TOLERANCE
    return np.where(low, 0.0, -INFINITY), np.where(high, 0.0, INFINITY)
