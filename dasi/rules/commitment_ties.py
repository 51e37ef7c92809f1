"""The choice among commitments that cost the same, so that the solver does not make it."""

from time import monotonic

import numpy as np

from dasi.rules.margins import TOLERANCE, fixed
from dasi.rules.model import Model
from dasi.rules.offers import no_load_fees, start_fees
from dasi.rules.program import ABSENT, Floats, Matrices, values_of
from dasi.rules.search import Found, search
from market.exact import Flags, Integers

FEW = 150
"""With no more choices than this, the search for ties covers them all."""
_WEIGHT = 1e-4
"""What a preference takes off the cost, in dollars. The solver sees it, and a bill does not."""
_AT_ONCE = 6
"""How many choices are ranked in one search, each worth twice the next."""


def preferred_commitment(
    model: Model, program: Matrices, found: Found, seconds: float, *, cheapest: bool
) -> Found:
    """Return the equally cheap commitment with the most unit-hours, and then the first in rank.

    Searching every choice again doubles the time, so a larger case opens only those that can
    tie other than by chance. Unless `found` is the `cheapest`, units are only added to it.
    """
    ranked, on = _ranked(model), model.supply.commitment.on
    tied = ranked[program.lower[ranked] < program.upper[ranked]]
    if not cheapest:
        tied = tied[np.isin(tied, on[_could_share(model, found.values)])]
    elif len(tied) > FEW:
        tied = tied[~np.isin(tied, on[~_likely_to_tie(model)])]
    if not tied.size:
        return found
    deadline, best = monotonic() + seconds, found

    def most_of(within: Matrices, columns: Integers, weights: Floats) -> Floats:
        nonlocal best
        cost = within.cost.copy()
        cost[columns] -= _WEIGHT * weights
        left = max(0.001, deadline - monotonic())
        better = search(within.with_cost(cost), 0, left, best.values)
        best = Found(better.values, found.bound, best.timed_out or better.timed_out)
        return np.rint(best.values[columns])

    given = np.rint(found.values)
    settled = np.setdiff1d(ranked, tied)
    program = fixed(program, settled, given[settled])
    # Few choices differ between equally cheap commitments, and the rest need no ranking.
    alike = tied
    while alike.size and not best.timed_out:
        differs = most_of(program, alike, 1 - 2 * given[alike]) != given[alike]
        if not differs.any():
            break
        alike = alike[~differs]
    if not (tied := tied[~np.isin(tied, alike)]).size or best.timed_out:
        return found._replace(timed_out=best.timed_out)

    program, units = fixed(program, alike, given[alike]), tied[np.isin(tied, on)]
    counted = np.zeros(len(program.cost))
    counted[units] = 1
    program = program.with_row(-counted, 0.5 - most_of(program, units, counted[units]).sum())
    for first in range(0, len(tied), _AT_ONCE):
        part = tied[first : first + _AT_ONCE]
        if not np.rint(best.values[part]).all():
            most_of(program, part, np.exp2(np.arange(len(part), dtype=np.float64))[::-1])
        program = fixed(program, part, np.rint(best.values[part]))
    return best


def _ranked(model: Model) -> Integers:
    """Return the binaries, in the order in which each would rather be 1.

    A running unit is first, then the cheaper first block, the larger maximum, the lower minimum,
    and the name. Each unit's hours are in order. Then comes demand, by name. Last, a ramp holds
    wherever it can.
    """
    terms, available = model.case.fleet.terms, model.case.available
    first = np.arange(len(available)), available.argmax(axis=1)
    order = np.lexsort(
        [
            terms["eco_min_mw"][first],
            -terms["eco_max_mw"][first],
            model.prices[..., 0][first],
            terms["initial_mw"][:, 0] <= 0,
        ]
    )
    units = model.supply.commitment.on[order], model.supply.keeps_ramp[:, order]
    found: Integers = np.concatenate([units[0], *model.demand_on.values(), units[1]], axis=None)
    return np.extract(found != ABSENT, found)


def _likely_to_tie(model: Model) -> Flags:
    """Flag each unit that has no fees, or the same fees and first price as another."""
    fees = np.stack([no_load_fees(model.case), start_fees(model.case)[..., -1]], axis=-1)
    offers = np.column_stack([fees.max(axis=1), model.prices[..., 0].max(axis=1)])
    _, kinds, counts = np.unique(offers, axis=0, return_inverse=True, return_counts=True)
    found: Flags = (counts[kinds] > 1) | ~fees.any(axis=(1, 2))
    return found


def _could_share(model: Model, values: Floats) -> Flags:
    """Flag, by unit and hour, an idle unit with no fees whose first price is one that cleared."""
    case, supply = model.case, model.supply
    found: Flags = (values[supply.commitment.on] < 0.5) & (no_load_fees(case) == 0)
    found &= ~start_fees(case).any(axis=2)
    cleared = values_of(values, supply.blocks) > TOLERANCE
    for hour in range(len(case.hours)):
        prices = model.prices[:, hour]
        found[:, hour] &= np.isin(prices[:, 0], prices[cleared[:, hour]])
    return found
