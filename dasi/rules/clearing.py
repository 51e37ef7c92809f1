"""One run of the market (III.1.7.6): commit, then dispatch and price with the commitment fixed."""

from dataclasses import replace
from fractions import Fraction
from time import monotonic
from typing import NamedTuple

import numpy as np

from dasi.rules.commitment_ties import preferred_commitment
from dasi.rules.dispatch import dispatch
from dasi.rules.feasibility import contradictions
from dasi.rules.inputs import DayAhead
from dasi.rules.model import Model
from dasi.rules.offers import capped_prices, verified_prices
from dasi.rules.pricing import Pricing
from dasi.rules.program import ABSENT, Floats, Matrices, solver_version
from dasi.rules.results import Clearing
from dasi.rules.rounding import Rounding
from dasi.rules.schedules import cost_backed_down, schedule_of
from dasi.rules.search import Found, Infeasible, gap_and_status, search
from dasi.rules.self_schedules import Committed, priced_at_node_limits, within_transmission_limits
from market.faults import Fault, Refusal

SMALL = 500
"""With no more commitment decisions than this, the default gap is 0."""
DEFAULT_GAP = 0.002
DEFAULT_SECONDS = 600.0
_PLACES = 10**6
_NONE = 1e-4
"""MW that are only rounding."""


class Bounds(NamedTuple):
    """When the search for a commitment may stop: at a relative gap, or a time limit."""

    gap: float | None = None
    seconds: float = DEFAULT_SECONDS
    """For each run's search."""


def commit_run(
    case: DayAhead, bounds: Bounds, rounding: Rounding, guess: Floats | None = None
) -> tuple[Committed, Floats]:
    """Commit a case as offered, without what the network cannot carry (III.1.7.6).

    Return the solver's values too, which are a `guess` for a run that differs only in prices. A
    day's runs share one `rounding`.
    """
    first = commit_once(priced_at_node_limits(case), bounds, guess, rounding)
    final = within_transmission_limits(first, lambda offers: commit_once(offers, bounds))
    return final, first.found.values


def clear_once(case: DayAhead, bounds: Bounds) -> Clearing:
    """Commit, dispatch and price a case as offered, without mitigation."""
    return price_run(case, commit_run(case, bounds, Rounding())[0])


def price_run(case: DayAhead, final: Committed) -> Clearing:
    """Dispatch and price a case with its commitment fixed."""
    model, found = final.model, final.found
    gap, status = gap_and_status(float(model.matrices.cost @ found.values), found)
    if ((capped := capped_prices(model.case)) != model.prices).any():
        model = Model(model.case, capped)

    program, values = dispatch(model, found.values)
    omitted = np.argwhere(case.available & ~model.case.available).tolist()
    schedule = replace(
        schedule_of(model, values), omitted={(case.fleet.names[n], hour) for n, hour in omitted}
    )
    pricing = Pricing(model, program, values, schedule)
    buses = pricing.bus_prices()
    # Neither a transmission penalty nor the price given to a fixed transaction is a cost.
    unpriced = model.bids[np.array([bid.price is None for bid in case.bids], bool)]
    real = ~model.emergency
    for columns in (model.overloads, unpriced):
        real[columns[columns != ABSENT]] = False
    cost = float(program.cost[real] @ values[real]) - cost_backed_down(model, values, schedule)
    return Clearing(
        schedule,
        pricing.product_prices(),
        buses,
        pricing.lmps(buses),
        total_cost=round(100 * cost),
        gap=Fraction(round(gap * _PLACES), _PLACES),
        status=status,
        solver=solver_version(),
        zonal_prices=pricing.zonal_prices(),
    )


def commit_once(
    case: DayAhead,
    bounds: Bounds,
    guess: Floats | None = None,
    rounding: Rounding | None = None,
) -> Committed:
    """Return a case's commitment, with all its Self-Schedules."""
    model = Model(case, verified_prices(case))
    return Committed(model, _committed(model, bounds, guess, rounding))


def _committed(
    model: Model, bounds: Bounds, guess: Floats | None, rounding: Rounding | None
) -> Found:
    matrices, steps = model.matrices, model.steps
    small = np.count_nonzero(matrices.integer & (matrices.lower < matrices.upper)) <= SMALL
    gap = (0 if small else DEFAULT_GAP) if bounds.gap is None else bounds.gap
    try:
        if rounding and gap > 0 and not small:
            found = _rounded_or_searched(matrices, gap, bounds.seconds, guess, rounding)
        else:
            found = search(matrices, gap, bounds.seconds, guess)
    except Infeasible:
        raise Refusal(_infeasible(model.case)) from None
    most = _NONE
    if not found.timed_out and steps @ found.values > _NONE:
        # No start is too dear to keep out of III.2.6.1(b) and (c), so their steps are made least.
        best = search(matrices.with_cost(steps), gap, bounds.seconds, found.values)
        most += float(steps @ best.values)
        if most < steps @ found.values:
            found = search(matrices.with_row(steps, most), gap, bounds.seconds, best.values)
        found = found._replace(timed_out=found.timed_out or best.timed_out)
    if found.timed_out:
        return found
    limited = matrices.with_row(steps, most)
    return preferred_commitment(model, limited, found, bounds.seconds, cheapest=gap == 0)


def _rounded_or_searched(
    program: Matrices, gap: float, seconds: float, guess: Floats | None, rounding: Rounding
) -> Found:
    """Return the rounded relaxation if it is within the gap, and else search from it."""
    deadline = monotonic() + seconds
    if rounded := rounding.rounded(program, gap, seconds):
        if guess is None or program.cost @ rounded.values < program.cost @ guess:
            guess = rounded.values
        rounded = rounded._replace(values=guess)
        if gap_and_status(float(program.cost @ guess), rounded)[0] <= gap:
            return rounded
    try:
        found = search(program, gap, deadline - monotonic(), guess)
    except Refusal:  # it had only the time that was left
        if rounded:
            return rounded._replace(timed_out=True)
        message = f"No commitment was found in {seconds:g} seconds. Raise --time-limit."
        raise Refusal(message) from None
    return found._replace(bound=max(found.bound, rounded.bound)) if rounded else found


def _infeasible(case: DayAhead) -> list[Fault]:
    """Return the faults that explain why a case has no schedule.

    The balance and the requirements can give way, so the fault is in a unit's own limits.
    """
    ponds = ", ".join(each.asset for each in case.storage)
    faults = list(contradictions(case, case.fleet.names))
    owing = ", ".join(name for name, own in case.demand_limits.items() if own.initial_mw)
    if owing and not faults:
        message = f"no supply meets what {owing} must still take, from the initial state"
        return [Fault(message, "demand_limits")]
    return faults or [Fault(f"no schedule keeps the ponds of {ponds} in their limits", "storage")]
