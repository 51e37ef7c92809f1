"""The cheapest way to serve each of a day's increments, with each tie broken by rule.

Optimal duals leave only a few columns free of loss. Any move that keeps to those is a cheapest one,
and if there is such a move, every cheapest one does. So one set of duals prices many increments
with a tiny program, and which of them the solver found cannot show in the answer.
"""

from collections.abc import Sequence
from typing import Any

import highspy
import numpy as np
from scipy import sparse

from dasi.rules.cones import narrowed
from dasi.rules.margins import TOLERANCE, Moves, Solution, moved, solved
from dasi.rules.program import INFINITY, Floats, Matrices
from market.exact import Flags, Integers
from market.faults import CheckFailed

_NO_WAY = highspy.HighsModelStatus.kInfeasible, highspy.HighsModelStatus.kModelEmpty


def first_moves(cone: Matrices, wanted: Sequence[tuple[int, ...]]) -> Moves:
    """Return the cheapest way to raise each of the `wanted` sets of rows in a cone.

    Of equally cheap ways it is the one that moves least, with an earlier column counting for less.
    """
    bounded = (cone.least > -INFINITY) | (cone.most < INFINITY)
    binding = {rows: [row for row in rows if row >= 0 and bounded[row]] for rows in wanted}
    shifted = np.zeros(len(bounded), bool)
    shifted[[row for rows in binding.values() for row in rows]] = True
    width = len(cone.cost)
    cone, kept, columns = narrowed(cone, shifted)
    shifted, weights = shifted[kept], np.sqrt(width * (width + columns.astype(float)))

    found: Moves = {rows: {} for rows in wanted}
    waiting = {rows: np.searchsorted(kept, own) for rows, own in binding.items() if own}
    whole = cone.solver()
    while waiting:
        rows, places = next(iter(waiting.items()))
        if (solution := _raised(whole, cone, places)) is None:
            found[rows] = None
            del waiting[rows]
            continue
        free = _Free(cone, solution, shifted, weights)
        for each in list(waiting):
            if (steps := free.steps(waiting[each])) is not None:
                found[each] = moved(columns[free.columns], steps)
                del waiting[each]
        if rows in waiting:
            raise CheckFailed("the pricing run's duals do not fit its own solution")
    return found


class _Free:
    """The moves that lose nothing at some duals. A column's rise and fall are apart, for weight."""

    def __init__(self, cone: Matrices, duals: Solution, shifted: Flags, weights: Floats) -> None:
        still, tight = (np.abs(each) > TOLERANCE for each in (duals.col_dual, duals.row_dual))
        bounds = np.where(still, 0, cone.lower), np.where(still, 0, cone.upper)
        sides = np.where(tight, 0, cone.least), np.where(tight, 0, cone.most)
        free, self.rows, self.columns = narrowed(
            Matrices(cone.matrix, weights, bounds, sides), shifted
        )
        self.program = Matrices(
            sparse.hstack([free.matrix, -free.matrix], format="csc"),
            np.tile(free.cost, 2),
            (np.zeros(2 * len(free.cost)), np.append(free.upper, -free.lower)),
            (free.least, free.most),
        )
        self.highs = self.program.solver(presolve="off")

    def steps(self, rows: Integers) -> Floats | None:
        """Return each column's step when those rows rise by one, or None if that needs others."""
        solution = _raised(self.highs, self.program, np.searchsorted(self.rows, rows))
        if solution is None:
            return None
        rises, falls = np.split(solution.col_value, 2)
        return rises - falls


def _raised(highs: Any, cone: Matrices, rows: Integers) -> Solution | None:
    """Return the optimum with those rows one higher, or None if there is none, and lower them."""
    for row in rows.tolist():
        highs.changeRowBounds(row, cone.least[row] + 1, cone.most[row] + 1)
    highs.run()
    solution = None if highs.getModelStatus() in _NO_WAY else solved(highs)
    for row in rows.tolist():
        highs.changeRowBounds(row, cone.least[row], cone.most[row])
    return solution
