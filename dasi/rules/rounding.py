"""A large day's commitment, from rounding its relaxation a few units at a time.

That is usually within the default gap, in a small part of the time of a search. A mitigation rerun
differs only in prices, so its relaxation starts from the last one's basis.
"""

from time import monotonic
from typing import Any

import highspy
import numpy as np

from dasi.rules.branching import WHOLE
from dasi.rules.program import INFINITY, Floats, Matrices
from dasi.rules.search import Found
from market.exact import Integers

_PART = 3
"""One in this many of the doubtful binaries is rounded at a time."""
_DUAL, _PRIMAL, _DEVEX = 1, 4, 1


class Rounding:
    """Rounds each of a day's runs in turn, and keeps the last relaxation's basis."""

    def __init__(self) -> None:
        self._shape: tuple[int, int] | None = None
        self._basis: Any = None

    def rounded(self, program: Matrices, gap: float, seconds: float) -> Found | None:
        """Return a solution with the relaxation's bound, or None if rounding finds none in time."""
        highs, deadline = program.solver(relaxed=True), monotonic() + seconds
        if program.matrix.shape == self._shape:
            # New prices leave the old basis feasible.
            highs.setBasis(self._basis)
            highs.setOptionValue("simplex_strategy", _PRIMAL)
        if (bound := _cost(highs, deadline)) == INFINITY:
            return None
        self._shape, self._basis = program.matrix.shape, highs.getBasis()
        highs.setOptionValue("simplex_strategy", _DUAL)
        # The default weights cost more to set up than all the steps that are left.
        highs.setOptionValue("simplex_dual_edge_weight_strategy", _DEVEX)
        aim = bound + gap * abs(bound) / 2
        values = _rounded(highs, np.flatnonzero(program.integer), aim, deadline)
        return None if values is None else Found(values, bound, timed_out=False)


def _rounded(highs: Any, binaries: Integers, aim: float, deadline: float) -> Floats | None:
    """Fix the binaries that are whole, and round the largest of the rest until none is left.

    A lone one is tried at 0 too, if 1 takes more than its share of the room below the cost `aim`.
    """
    values: Floats = np.array(highs.getSolution().col_value)
    cost, settled = highs.getObjectiveValue(), np.setdiff1d(binaries, _doubtful(binaries, values))
    _fix(highs, settled, values[settled].round())
    while (doubtful := _doubtful(binaries, values)).size:
        likely = min(len(doubtful) // _PART, np.count_nonzero(values[doubtful] > 0.5))
        chosen, fair = doubtful[: max(1, likely)], cost + (aim - cost) / len(doubtful)
        cost, values = _solved_with(highs, chosen, 1, deadline)
        if cost > fair and len(chosen) == 1:
            if (without := _solved_with(highs, chosen, 0, deadline))[0] < cost:
                cost, values = without
            else:
                _fix(highs, chosen, 1)
        if cost == INFINITY:
            return None
    return values


def _doubtful(binaries: Integers, values: Floats) -> Integers:
    """Return the binaries that are not whole, the largest first."""
    found = binaries[np.abs(values[binaries] - values[binaries].round()) > WHOLE]
    return found[np.argsort(-values[found].round(6), kind="stable")]


def _solved_with(highs: Any, columns: Integers, to: int, deadline: float) -> tuple[float, Floats]:
    _fix(highs, columns, to)
    return _cost(highs, deadline), np.array(highs.getSolution().col_value)


def _fix(highs: Any, columns: Integers, to: Floats | int) -> None:
    values = np.full(len(columns), to, np.float64)
    highs.changeColsBounds(len(columns), columns.astype(np.int32), values, values)


def _cost(highs: Any, deadline: float) -> float:
    """Solve, and return the least cost. It is infinite if there is no solution, or no time."""
    # HiGHS's limit is on all the runs of one solver together.
    highs.setOptionValue("time_limit", highs.getRunTime() + max(0.0, deadline - monotonic()))
    highs.run()
    optimal = highs.getModelStatus() == highspy.HighsModelStatus.kOptimal
    return float(highs.getObjectiveValue()) if optimal else INFINITY
