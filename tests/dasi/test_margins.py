"""The next increment, on random programs whose optima are degenerate."""

import numpy as np
import pytest
from scipy import sparse
from scipy.optimize import linprog

from dasi.rules.cones import narrowed
from dasi.rules.increments import first_moves
from dasi.rules.margins import cheapest_moves, cone_at
from dasi.rules.program import INFINITY, Matrices, new_solver

ROWS, COLUMNS, LITTLE = 5, 9, 1e-3


def day_ahead(program, values, wanted, *_):
    return first_moves(cone_at(program, values), wanted)


@pytest.mark.parametrize("moves_of", [cheapest_moves, day_ahead])
def test_each_increment_costs_what_a_little_more_does_whichever_came_before(moves_of):
    random, spare, served = np.random.default_rng(0), new_solver(presolve="off"), set()
    for _ in range(20):
        matrix = random.integers(-1, 3, (ROWS, COLUMNS)).astype(float)
        cost = random.integers(1, 9, COLUMNS).astype(float)
        needed = matrix @ random.integers(0, 2, COLUMNS)
        best = linprog(cost, -matrix, -needed, bounds=(0, 1))
        bounds = (np.zeros(COLUMNS), np.ones(COLUMNS)), (needed, np.full(ROWS, INFINITY))
        program = Matrices(sparse.csc_array(matrix), cost, *bounds)
        wanted = [*((row,) for row in range(ROWS)), (0, 1), (2, 3, 4)]

        moves = moves_of(program, best.x, wanted, np.array([], int), spare)

        for rows, steps in moves.items():
            raised = needed + LITTLE * np.isin(range(ROWS), rows)
            more = linprog(cost, -matrix, -raised, bounds=(0, 1))
            assert (steps is not None) == more.success
            served.add(more.success)
            if more.success:
                price = sum(cost[column] * step for column, step in steps.items())
                assert price == pytest.approx((more.fun - best.fun) / LITTLE, abs=1e-5)
    assert served == {True, False}


def random_cone(random):
    """Its costs tie often, and no move in it saves anything."""
    matrix = random.integers(-1, 2, (ROWS, COLUMNS)) * (random.random((ROWS, COLUMNS)) < 0.5)
    columns, rows = random.integers(0, 3, COLUMNS), random.integers(0, 2, ROWS)
    bounds = np.where(columns == 0, 0, -INFINITY), np.where(columns == 1, 0, INFINITY)
    sides = np.zeros(ROWS), np.where(rows == 0, 0, INFINITY)
    loss = random.integers(0, 2, COLUMNS) * np.choose(columns, [1, -1, 0])
    cost = random.integers(0, 3, ROWS) @ matrix + loss
    return Matrices(sparse.csc_array(matrix.astype(float)), cost.astype(float), bounds, sides)


def test_the_move_that_is_named_depends_on_no_order_of_rows_or_of_prices():
    random, named = np.random.default_rng(1), 0
    for _ in range(40):
        cone, order = random_cone(random), random.permutation(ROWS)
        sides = cone.least[order], cone.most[order]
        shuffled = Matrices(cone.matrix[order], cone.cost, (cone.lower, cone.upper), sides)

        together = first_moves(cone, [(row,) for row in range(ROWS)])

        for place, row in enumerate(order.tolist()):
            alone = first_moves(shuffled, [(place,)])[place,]
            assert together[row,] == (None if alone is None else pytest.approx(alone))
            named += bool(alone)
    assert named > 50


def test_of_equal_offers_the_first_is_named():
    offers = np.array([5.0, 3, 3, 3]), (np.array([0, 0, 0, -INFINITY]), np.full(4, INFINITY))
    cone = Matrices(sparse.csc_array(np.ones((1, 4))), *offers, (np.zeros(1), np.zeros(1)))

    assert first_moves(cone, [(0,)]) == {(0,): {1: 1}}


def test_a_narrowed_cone_has_the_same_moves():
    def best(cone, cost):
        matrix, equal = cone.matrix.toarray(), cone.most == 0
        box = np.column_stack([cone.lower, cone.upper]).clip(-1, 1)
        return linprog(cost, -matrix, 0 * equal, matrix[equal], 0 * equal[equal], box).fun

    random, dropped = np.random.default_rng(2), 0
    for _ in range(40):
        cone, cost = random_cone(random), random.normal(size=COLUMNS)

        narrow, _, columns = narrowed(cone)

        assert best(narrow, cost[columns]) == pytest.approx(best(cone, cost), abs=1e-9)
        dropped += COLUMNS - len(columns)
    assert dropped > 20
