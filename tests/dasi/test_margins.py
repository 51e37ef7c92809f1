"""The next increment, on random programs whose optima are degenerate."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from dasi.rules.margins import cheapest_moves
from dasi.rules.program import INFINITY, Matrices, new_solver

ROWS, COLUMNS, LITTLE = 5, 9, 1e-3


def test_each_increment_costs_what_a_little_more_does_whichever_came_before():
    random, spare, served = np.random.default_rng(0), new_solver(presolve="off"), set()
    for _ in range(20):
        matrix = random.integers(-1, 3, (ROWS, COLUMNS)).astype(float)
        cost = random.integers(1, 9, COLUMNS).astype(float)
        needed = matrix @ random.integers(0, 2, COLUMNS)
        best = linprog(cost, -matrix, -needed, bounds=(0, 1))
        bounds = (np.zeros(COLUMNS), np.ones(COLUMNS)), (needed, np.full(ROWS, INFINITY))
        program = Matrices(sparse.csc_array(matrix), cost, *bounds)
        wanted = [*((row,) for row in range(ROWS)), (0, 1), (2, 3, 4)]

        moves = cheapest_moves(program, best.x, wanted, np.array([], int), spare)

        for rows, steps in moves.items():
            raised = needed + LITTLE * np.isin(range(ROWS), rows)
            more = linprog(cost, -matrix, -raised, bounds=(0, 1))
            assert (steps is not None) == more.success
            served.add(more.success)
            if more.success:
                price = sum(cost[column] * step for column, step in steps.items())
                assert price == pytest.approx((more.fun - best.fun) / LITTLE, abs=1e-5)
    assert served == {True, False}
