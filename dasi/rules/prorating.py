"""Of a linear program's solutions, the one whose shares are as equal as they can be.

The largest share is made least, then the next largest, and so on. Only one set of shares does
that, so the answer depends on no solver, and on no order of the columns.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse

from dasi.rules.cones import narrowed
from dasi.rules.margins import TOLERANCE, cone_at, fixed, optima_around, solved
from dasi.rules.program import INFINITY, Floats, Matrices, Program
from market.exact import Integers


class Share(NamedTuple):
    """The MW of `base` and of some weighted columns, as a part of `size`."""

    columns: Sequence[int]
    weights: Sequence[float]
    size: float
    base: float = 0


def prorated(program: Matrices, values: Floats, shares: Sequence[Share]) -> tuple[Floats, Matrices]:
    """Return the solution with the most equal shares, and the program with them fixed.

    `values` is any solution to start from.
    """
    moving = np.flatnonzero(program.lower < program.upper)
    if shares and moving.size:
        _, _, moving = narrowed(cone_at(program, values))
    free = np.zeros(len(values), bool)
    free[moving] = True
    if tied := [each for each in shares if free[each.columns].any()]:
        values = values.copy()
        values[moving] += _evened(_changes(program, values, moving), moving, values, tied)
    free[[column for each in shares for column in each.columns]] = False
    return values, fixed(program, ~free, values[~free])


def _changes(program: Matrices, values: Floats, columns: Integers) -> Matrices:
    """Return the program of changes to only those columns. No change at all is a solution."""

    def room(at: Floats, lower: Floats, upper: Floats) -> tuple[Floats, Floats]:
        down, up = lower - at, upper - at
        return np.where(down > -TOLERANCE, 0, down), np.where(up < TOLERANCE, 0, up)

    matrix = program.matrix[:, columns].tocsr()
    used = np.diff(matrix.indptr) > 0
    rows = room((program.matrix @ values)[used], program.least[used], program.most[used])
    limits = room(values[columns], program.lower[columns], program.upper[columns])
    return Matrices(matrix[used].tocsc(), np.zeros(len(columns)), limits, rows)


def _evened(changes: Matrices, moving: Integers, values: Floats, tied: Sequence[Share]) -> Floats:
    """Return the changes. Shares that no row joins are evened side by side."""
    entries = [
        (weight, n, column)
        for n, each in enumerate(tied)
        for column, weight in zip(each.columns, each.weights, strict=True)
    ]
    weights, numbers, columns = zip(*entries, strict=True)
    sums = sparse.csc_array((weights, (numbers, columns)), (len(tied), len(values)), float)
    sizes, bases = np.array([(each.size, each.base) for each in tied]).T
    start, rows = bases + sums @ values, sparse.vstack([changes.matrix, sums[:, moving]], "coo")
    _, groups = sparse.csgraph.connected_components(abs(rows) @ abs(rows).T, directed=False)
    _, group_of = np.unique(groups[len(changes.least) :], return_inverse=True)

    added, every = Program(), np.ones(len(tied), bool)
    added.columns(np.ones(len(moving), bool), 0, changes.upper, changes.lower)
    shares = added.columns(every, lower=-INFINITY)
    largest = added.columns(np.ones(group_of.max() + 1, bool), 1)
    least, most = np.append(changes.least, -start), np.append(changes.most, -start)
    numbered = added.rows(np.ones(len(least), bool), least=least, most=most)
    added.add(rows.row.astype(np.int64), rows.data, rows.col.astype(np.int64))
    added.add(numbered[len(changes.least) :], -1, shares)
    # The rows are in MW, so that the solver's tolerance is less than the least that is shown.
    capped = added.rows(every, (1, shares), (-sizes, largest[group_of]), most=0)

    program, unsettled = added.matrices(), every.copy()
    highs = program.solver()
    while unsettled.any():
        highs.run()
        solution = solved(highs)
        found, optimal = optima_around(program, solution, program.cost)
        levels = found[largest[group_of]]
        done = (np.abs(solution.row_dual[capped]) * sizes > TOLERANCE) | (
            levels * sizes <= TOLERANCE
        )
        # A share that this round leaves no choice would otherwise take a round of its own.
        done |= ~np.isin(shares, narrowed(cone_at(optimal, found))[2])
        for n in np.flatnonzero(unsettled & done).tolist():
            program.upper[shares[n]], program.most[capped[n]] = found[shares[n]], INFINITY
            highs.changeColBounds(int(shares[n]), -INFINITY, found[shares[n]])
            highs.changeRowBounds(int(capped[n]), -INFINITY, INFINITY)
        unsettled &= ~done
    return found[: len(moving)]
