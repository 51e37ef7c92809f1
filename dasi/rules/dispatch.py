"""The one dispatch of a commitment: the cheapest, with each tie broken by rule."""

from collections.abc import Iterator

import numpy as np

from dasi.rules.margins import TOLERANCE, fixed, optima
from dasi.rules.model import Model
from dasi.rules.program import ABSENT, Floats, Matrices, values_of
from dasi.rules.prorating import Share, prorated
from dasi.rules.schedules import backed_down
from market.exact import Flags
from market.grid.terms import MWH

_PREFERENCE = (1.3, 1.2, 1.1, 1.0)
"""By product. Of equally cheap awards, none is bought unneeded, and the slowest that will do."""


def dispatch(model: Model, committed: Floats) -> tuple[Matrices, Floats]:
    """Return the program with its commitment and III.2.6.1's steps fixed, and its solution."""
    integer, emergency = model.matrices.integer, model.emergency
    program = fixed(model.matrices, integer, np.rint(committed[integer]))
    preference, awards = np.zeros(len(program.cost)), model.awards.columns
    for product, weight in enumerate(_PREFERENCE):
        columns = awards[:, :, product]
        preference[columns[columns != ABSENT]] = weight

    values, cheapest = optima(program, preference)
    if values[emergency].max() > TOLERANCE:
        program = fixed(program, emergency, _emergency_steps(model, program)[emergency])
        _, cheapest = optima(program, preference)
    else:
        program, cheapest = (
            fixed(p, emergency, 0 * values[emergency]) for p in (program, cheapest)
        )
    values, tied = optima(cheapest, preference)
    for shares_of in (_unmet_demand, _supply, _awards):
        values, tied = prorated(tied, values, list(shares_of(model, tied.lower < tied.upper)))
    return program, values


def _emergency_steps(model: Model, program: Matrices) -> Floats:
    """Return values that take the steps of III.2.6.1(b) and (c) least, and in proportion."""
    # A line's limit may keep a transaction from its share of what is left.
    penalties, overloads = np.zeros(len(program.cost)), model.overloads[model.overloads != ABSENT]
    penalties[overloads] = 1
    _, least = optima(program.with_cost(model.steps), penalties)
    values, least = optima(least, penalties)
    running = values_of(values, model.supply.commitment.on) > 0.5
    capacity = (model.case.fleet.terms["eco_max_mw"] * running).sum(axis=0) / MWH
    shares = [
        Share([column], [1], size)
        for columns, sizes in ((model.cuts, model.bid_mw), (model.shed, model.fixed_load))
        for column, size in zip(columns.tolist(), sizes.tolist(), strict=True)
        if column != ABSENT and size
    ]
    shares += [
        Share(columns, model.delivered.tolist(), size)
        for columns, size in zip(model.excess.T.tolist(), capacity.tolist(), strict=True)
        if size
    ]
    values, _ = prorated(least, values, shares)
    values[model.excess] = model.unit_buses.T @ backed_down(model, values)
    return values


def _unmet_demand(model: Model, free: Flags) -> Iterator[Share]:
    """Yield what is left of each bid, so that one at an offer's price clears (III.1.10.1A(j))."""
    for column, sign, mw in zip(model.bids.tolist(), model.signs, model.bid_mw, strict=True):
        if column != ABSENT and free[column] and sign < 0:
            yield Share([column], [-1], mw, mw)


def _supply(model: Model, free: Flags) -> Iterator[Share]:
    """Yield what each offers at one price in one hour, whatever its limits (III.1.10.1A(i))."""
    fleet, blocks = model.case.fleet, model.supply.blocks
    least, most = (fleet.terms[name][..., None] / MWH for name in ("eco_min_mw", "eco_max_mw"))
    tops = fleet.tops / MWH
    tops[..., -1:] = np.maximum(tops[..., -1:], most)
    sizes, forced = np.diff(tops, prepend=0), np.diff(np.minimum(tops, least), prepend=0)
    undecided = (blocks != ABSENT) & free[blocks]
    for unit, hour in np.argwhere(undecided.any(axis=2)).tolist():
        prices = model.prices[unit, hour]
        for price in sorted({*prices[undecided[unit, hour]].tolist()}):
            own = prices == price
            columns = blocks[unit, hour, own & (blocks[unit, hour] != ABSENT)].tolist()
            size, below = (each[unit, hour, own].sum() for each in (sizes, forced))
            yield Share(columns, [1] * len(columns), size, below)
    for column, sign, mw in zip(model.bids.tolist(), model.signs, model.bid_mw, strict=True):
        if column != ABSENT and free[column] and sign > 0:
            yield Share([column], [1], mw)


def _awards(model: Model, free: Flags) -> Iterator[Share]:
    """Yield each product's award as a share of the offer's one quantity."""
    number = {name: row for row, name in enumerate(model.awards.resources)}
    for offer in model.case.ancillary_offers:
        for column in model.awards.columns[number[offer.asset], offer.hour].ravel().tolist():
            if column != ABSENT and free[column]:
                yield Share([column], [1], offer.mw / MWH)
