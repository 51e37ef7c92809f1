"""A relaxation that is solved many times over, each time from its last answer.

Most rows never bind, so a row is left out until an answer breaks it. That can only lower the cost,
which is therefore always a bound.
"""

from collections.abc import Iterable
from time import monotonic
from typing import NamedTuple

import highspy
import numpy as np

from dasi.rules.program import INFINITY, Floats, Matrices
from market.exact import Integers

_STATUS = highspy.HighsModelStatus
_DEVEX = 1
"""Pricing that costs nothing to set up again after a change."""
BROKEN = 1e-6


class Cut(NamedTuple):
    """A row that every commitment meets: a weighted sum of columns, and its least value."""

    columns: Integers
    weights: Floats
    least: float


class Unsolved(Exception):
    """The solver ran out of time, or could not tell the answer."""


class Relaxation:
    """A program without its whole numbers. It always has its equations, and the `priced` rows."""

    def __init__(self, model: Matrices, priced: Integers, deadline: float) -> None:
        self.model, self.rows, self.deadline = model, model.matrix.tocsr(), deadline
        self.held = held = model.least == model.most
        held[priced] = True
        self.priced, self.always = (held.cumsum() - 1)[priced], int(held.sum())
        self.added: list[int] = []
        self.highs = Matrices(
            self.rows[held].tocsc(),
            model.cost,
            (model.lower, model.upper),
            (model.least[held], model.most[held]),
        ).solver(relaxed=True, presolve="off", simplex_dual_edge_weight_strategy=_DEVEX)

    def bound(self, cutoff: float = INFINITY) -> float:
        """Solve, and return the least cost, or `cutoff` if nothing costs less."""
        highs, left = self.highs, self.deadline - monotonic()
        if left <= 0:
            raise Unsolved
        highs.setOptionValue("time_limit", highs.getRunTime() + left)
        highs.setOptionValue("objective_bound", cutoff)
        highs.run()
        if (status := highs.getModelStatus()) in (_STATUS.kInfeasible, _STATUS.kObjectiveBound):
            return cutoff
        if status != _STATUS.kOptimal:
            raise Unsolved
        return min(cutoff, float(highs.getInfo().objective_function_value))

    def answer(self) -> tuple[Floats, Floats]:
        """Return the columns' values, and the prices of the `priced` rows."""
        found = self.highs.getSolution()
        return np.array(found.col_value), np.array(found.row_dual)[self.priced]

    def limit(self, columns: Integers, lower: Floats, upper: Floats) -> None:
        """Change those columns' limits."""
        self.highs.changeColsBounds(len(columns), columns.astype(np.int32), lower, upper)

    def restore(self, values: Floats) -> bool:
        """Add the program's rows that these values break, and return whether there were any."""
        least, most, sums = self.model.least, self.model.most, self.rows @ values
        broken = np.flatnonzero(~self.held & (np.maximum(least - sums, sums - most) > BROKEN))
        if len(broken):
            rows = self.rows[broken]
            entries = rows.nnz, rows.indptr[:-1], rows.indices, rows.data
            self.highs.addRows(len(broken), least[broken], most[broken], *entries)
            self.held[broken] = True
            self.added += broken.tolist()
        return len(broken) > 0

    def cut(self, cuts: Iterable[Cut]) -> bool:
        """Add the cuts for good, and return whether there were any."""
        before = self.highs.getNumRow()
        for columns, weights, least in cuts:
            self.highs.addRow(least, INFINITY, len(columns), columns.astype(np.int32), weights)
        return bool(self.highs.getNumRow() > before)

    def lighten(self) -> None:
        """Leave out again the added rows that the answer does not need. It precedes any cut."""
        states = self.highs.getBasis().row_status[self.always :]
        idle = np.array([each == highspy.HighsBasisStatus.kBasic for each in states], bool)
        self.highs.deleteRows(idle.sum(), (self.always + np.flatnonzero(idle)).astype(np.int32))
        added = np.array(self.added, np.int64)
        self.held[added[idle]] = False
        self.added = added[~idle].tolist()
