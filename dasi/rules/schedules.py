"""From the solver's values to exact quantities, with the reductions of III.2.6.1(b) and (c)."""

from collections import defaultdict

import numpy as np

from dasi.rules.inputs import DayAhead
from dasi.rules.model import Model
from dasi.rules.offers import capped_prices
from dasi.rules.program import Floats, values_of
from dasi.rules.results import Schedule
from market.allocation import largest_remainder
from market.exact import Integers
from market.grid.terms import MWH
from market.parameters.dasi import DOLLAR
from market.series import MISSING


def exact(mw: Floats) -> Integers:
    """Round the solver's MW to whole millionths."""
    found: Integers = np.rint(mw * MWH).astype(np.int64)
    return found


def schedule_of(model: Model, values: Floats) -> Schedule:
    """Return a solution as exact quantities, after any reductions of III.2.6.1(b) and (c)."""

    def found(columns: Integers) -> Floats:
        return values_of(values, columns)

    shed, reduced = found(model.shed), backed_down(model, values)
    unserved = np.divide(shed, model.fixed_load, out=0 * shed, where=model.fixed_load > 0)
    cut = unserved[model.bid_hours] * ~model.external
    bids = np.where(model.fixed, model.bid_mw * (1 - cut) - found(model.cuts), found(model.bids))
    shortages = {name: exact(found(columns)) for name, columns in model.shortages.items()}
    shortages |= {"energy": exact(shed), "excess_energy": exact(reduced.sum(axis=0))}
    flows = exact(model.limits.shift_factors @ found(model.injections))
    overloads = zip(model.limits.names, exact(found(model.overloads).sum(axis=2)), strict=True)
    return Schedule(
        on=found(model.supply.commitment.on) > 0.5,
        energy=exact(found(model.supply.output) - reduced),
        resources=model.awards.resources,
        awards=exact(found(model.awards.columns).sum(axis=-1)),
        bids=_pro_rata(model, exact(bids)),
        shortages=shortages,
        flows=dict(zip(model.limits.names, flows, strict=True)),
        overloads={name: mw for name, mw in overloads if mw.any()},
    )


def cost_backed_down(model: Model, values: Floats, schedule: Schedule) -> float:
    """Return the offered cost, in dollars, of the output that III.2.6.1(c) removed."""
    tops = model.case.fleet.tops.copy()
    planned = exact(values_of(values, model.supply.output))
    tops[..., -1] = planned
    before, after = (np.minimum(tops, mw[..., None]) for mw in (planned, schedule.energy))
    removed = np.diff(before - after, prepend=0) / MWH
    return float((removed * capped_prices(model.case)).sum() / DOLLAR)


def emergency_minimums(case: DayAhead) -> Floats:
    """Return each unit's Emergency Minimum Limit in MW, or else its Economic Minimum Limit."""
    terms = case.fleet.terms
    given = terms["emergency_min_mw"]
    found: Floats = np.where(given == MISSING, terms["eco_min_mw"], given) / MWH
    return found


def backed_down(model: Model, values: Floats) -> Floats:
    """Return, by unit and hour, each unit's part of the system's excess (III.2.6.1(c))."""
    output, delivered = values_of(values, model.supply.output), model.unit_buses @ model.delivered
    minimums, floors = model.case.fleet.terms["eco_min_mw"] / MWH, emergency_minimums(model.case)
    found = np.zeros_like(output)
    for hour, left in enumerate(model.delivered @ values_of(values, model.excess)):
        limits = minimums[:, hour], floors[:, hour]
        found[:, hour] = output[:, hour] - reduced_by(left, output[:, hour], *limits, delivered)
    return found


def reduced_by(
    excess: float, made: Floats, minimums: Floats, emergency: Floats, delivered: Floats
) -> Floats:
    """Return the units' output less an excess: down to their emergency minimums, and then below."""
    kept, floor = made, np.minimum(made, emergency)
    # The middle step is for a unit with no minimum, whose ramp keeps it up.
    for least, weights in ((floor, minimums), (floor, made), (0 * floor, floor)):
        while excess > 1e-9 and (free := weights * (kept > least + 1e-9)).any():
            step = np.minimum(kept - least, excess * free / (free @ delivered))
            kept, excess = kept - step, excess - float(step @ delivered)
    return kept


def _pro_rata(model: Model, cleared: Integers) -> Integers:
    """Share what cleared, pro rata, among bids that differ only in their size and name."""
    alike = defaultdict(list)
    for n, bid in enumerate(model.case.bids):
        buses = tuple(model.case.grid.weights[bid.location].items())
        alike[bid.kind, bid.hour, bid.price, bid.asset, buses].append(n)
    for own in alike.values():
        sizes = {n: model.case.bids[n].mw for n in own}
        if len(own) > 1 and 0 < (total := int(cleared[own].sum())) < sum(sizes.values()):
            cleared[own] = list(largest_remainder(total, sizes).values())
    return cleared
