"""Of an interval's cheapest dispatches, the one that the rules choose."""

from collections.abc import Iterator

import numpy as np

from dasi.rules.margins import TOLERANCE, Solution, optima, optima_around
from dasi.rules.program import Floats, Matrices
from dasi.rules.prorating import Share, prorated
from dasi.rules.real_time.model import Model, Problem
from market.exact import Flags
from market.grid.terms import MWH


def untied(model: Model, problem: Problem, program: Matrices, solution: Solution) -> Floats:
    """Return the optimum with the least reserve short, and equal offers shared in proportion.

    Reserve that costs just its penalty factor is bought (III.2.7A(c)).
    """
    shortages, short = list(model.shortages.values()), np.zeros(len(program.cost))
    short[shortages] = 1
    values, tied = optima_around(program, solution, short)
    if short @ values > TOLERANCE:
        values, tied = optima(tied, short)
    free = tied.lower < tied.upper
    blocks, bids = free[model.blocks], free[model.bids]
    units = np.nonzero(blocks)[0].tolist()
    offers = {*zip(units, problem.prices[blocks].tolist(), strict=True)}
    prices = [*(p for _, p in offers), *model.system.bids.prices[problem.hour][bids].tolist()]
    if len({*prices}) < len(prices):
        for shares in (_unmet_demand(model, problem, bids), _supply(model, problem, offers, bids)):
            values, tied = prorated(tied, values, list(shares))
    return values


def _unmet_demand(model: Model, problem: Problem, free: Flags) -> Iterator[Share]:
    """Yield what is left of each bid, so that one at an offer's price clears."""
    for n in np.flatnonzero(free & (model.system.bids.signs < 0)).tolist():
        yield Share([model.bids[n]], [-1], problem.bid_mw[n], problem.bid_mw[n])


def _supply(
    model: Model, problem: Problem, offers: set[tuple[int, float]], free: Flags
) -> Iterator[Share]:
    """Yield what each offers at one price, whatever its limits."""
    for unit, price in sorted(offers):
        tops, own = problem.tops[unit] / MWH, problem.prices[unit] == price
        tops[-1] = max(tops[-1], problem.room.most[unit])
        columns = model.blocks[unit, own].tolist()
        yield Share(columns, [1] * len(columns), np.diff(tops, prepend=0)[own].sum())
    for n in np.flatnonzero(free & (model.system.bids.signs > 0)).tolist():
        yield Share([model.bids[n]], [1], problem.bid_mw[n])
