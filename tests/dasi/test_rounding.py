"""Rounding a relaxation, on programs small enough to try every commitment."""

from itertools import product

import numpy as np
import pytest

from dasi.rules.clearing import _rounded_or_searched
from dasi.rules.program import Program
from dasi.rules.rounding import Rounding
from market.faults import Refusal

UNITS, SECONDS = 7, 60


def units_for(load, sizes, fees, prices):
    program, every = Program(), np.ones(UNITS, bool)
    on, output = program.columns(every, fees, 1, integer=True), program.columns(every, prices)
    program.rows(every, (1, output), (-sizes, on), most=0)
    program.rows(np.True_, (1, output), least=load, most=load)
    return program.matrices()


def least_cost(load, sizes, fees, prices):
    order, costs = np.argsort(prices), []
    for on in map(np.array, product((0, 1), repeat=UNITS)):
        if on @ sizes >= load:
            served = np.diff((on * sizes)[order].cumsum().clip(max=load), prepend=0)
            costs.append(on @ fees + served @ prices[order])
    return min(costs)


@pytest.mark.parametrize("gap", [0.3, 1e-6])
def test_each_run_is_within_the_gap_of_a_true_bound_as_its_prices_change(gap):
    random = np.random.default_rng(0)
    for _ in range(4):
        sizes, fees = random.integers(20, 90, UNITS), random.integers(100, 900, UNITS)
        load, rounding, guess = sizes.sum() * 0.55, Rounding(), None
        for prices in random.integers(10, 50, (3, UNITS)):
            program, best = (f(load, sizes, fees, prices) for f in (units_for, least_cost))

            guess, bound, timed_out = _rounded_or_searched(program, gap, SECONDS, guess, rounding)

            cost = program.cost @ guess
            assert guess[:UNITS] == pytest.approx(guess[:UNITS].round(), abs=1e-6)
            assert bound - 1e-6 <= best <= cost + 1e-6
            assert cost - bound <= gap * cost + 1e-6
            assert not timed_out


def test_a_run_with_no_time_names_the_limit_that_was_given():
    program = units_for(100, np.arange(20, 27), np.arange(100, 107), np.arange(17, 10, -1))

    with pytest.raises(Refusal, match="in 1e-09 seconds"):
        _rounded_or_searched(program, 0.01, 1e-9, None, Rounding())
