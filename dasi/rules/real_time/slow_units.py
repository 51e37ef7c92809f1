"""Committing slow units after the day-ahead market, at least cost (III.1.10.8(c))."""

from dataclasses import replace
from itertools import groupby

import numpy as np

from dasi.rules.clearing import Bounds, commit_once
from dasi.rules.inputs import AncillaryOffer, Bid, DayAhead, Fleet
from dasi.rules.products import BidKind, Product
from dasi.rules.program import values_of
from dasi.rules.real_time.exports import with_local_needs
from dasi.rules.real_time.inputs import HUNDREDTH, LONG_AGO, RealTime
from dasi.rules.reserves import claims
from dasi.rules.self_schedules import priced_at_node_limits
from market.exact import Integers
from market.grid.terms import HUNDREDTHS
from market.series import MISSING

_FREE_RESERVE = tuple(None if each is Product.EIR else 0 for each in Product)


def with_slow_units(case: RealTime) -> RealTime:
    """Return a case whose plan also has the slow units that its load and reserve call for.

    Fast-start units count toward the need, but are left for the look-ahead to start.
    """
    hours = np.array(case.hour_of)
    # Only the commitment is wanted. Sharing out and pricing reserve that is all free is slow.
    # The planned units stay on even if they overload a line, so none is tried without.
    final = commit_once(priced_at_node_limits(_outlook(case)), Bounds())
    on = values_of(final.found.values, final.model.supply.commitment.on)[:, hours - hours[0]] > 0.5
    added = on & (claims(case.hourly)[1] == 0)[:, hours] & ~case.plan.on
    runs = []
    for unit in np.flatnonzero(added.any(axis=1)).tolist():
        for is_added, own in groupby(range(len(hours)), added[unit].__getitem__):
            if is_added:
                first, *rest = own
                runs.append((unit, first, 1 + len(rest)))
    return replace(case, plan=case.plan._replace(on=case.plan.on | added, added=runs))


def _outlook(case: RealTime) -> DayAhead:
    """Return the hours to dispatch, each at its peak load, with the plan's units held on.

    It knows only the limits that were declared before the first interval.
    """
    hourly, plan, hour_of = with_local_needs(case), case.plan, np.array(case.hour_of)
    first, end = case.hour_of[0], case.hour_of[-1] + 1
    within = [np.flatnonzero(hour_of == hour) for hour in range(first, end)]
    terms = {name: each[:, first:end].copy() for name, each in hourly.fleet.terms.items()}

    def least_known(name: str, redeclared: Integers) -> Integers:
        known = np.where(case.declared <= 0, redeclared, hourly.fleet.terms[name][:, hour_of])
        return np.stack([known[:, own].min(axis=1) for own in within], axis=1)

    terms["eco_max_mw"] = least_known("eco_max_mw", case.most)
    terms["eco_min_mw"] = np.minimum(least_known("eco_min_mw", case.least), terms["eco_max_mw"])
    terms["emergency_min_mw"] = np.minimum(terms["emergency_min_mw"], terms["eco_min_mw"])
    terms["must_run"][:] = np.stack([plan.on[:, own].any(axis=1) for own in within], axis=1)
    running = np.maximum(case.initial_mw, np.maximum(1, terms["eco_min_mw"][:, 0]))
    terms["initial_mw"][:] = (running * plan.was_on)[:, None]
    # A start that is already planned is not questioned, even within the down time.
    planned = terms["must_run"] == 1
    rested = terms["min_down_hours"].max(axis=1) - planned.argmax(axis=1) * HUNDREDTHS
    in_state = np.maximum(plan.seconds // HUNDREDTH, rested * (planned.any(axis=1) & ~plan.was_on))
    in_state[plan.seconds >= LONG_AGO] = MISSING
    terms["initial_hours"][:] = in_state[:, None]

    total = np.sum(list(case.demand.values()), axis=0)
    during = (bid for bid in hourly.bids if first <= bid.hour < end)
    bids = [bid._replace(hour=bid.hour - first, mw=bid.mean_mw) for bid in during]
    for hour, own in enumerate(within):
        peak = own[total[own].argmax()]
        for place, mw in case.demand.items():
            bids.append(Bid(place, "", place, BidKind.FIXED, hour, int(mw[peak]), None))
    most, fleet = terms["eco_max_mw"], hourly.fleet
    return replace(
        hourly,
        hours=hourly.hours[first:end],
        fleet=Fleet(fleet.names, terms, fleet.tops[:, first:end], fleet.prices[:, first:end]),
        bids=sorted(bids, key=lambda bid: bid.hour),
        requirements=[each._replace(forecast_mw=0) for each in hourly.requirements[first:end]],
        ancillary_offers=[
            AncillaryOffer(fleet.names[unit], hour, int(most[unit, hour]), _FREE_RESERVE)
            for unit, hour in np.argwhere(most).tolist()
        ],
        external_limits=[
            each._replace(hour=each.hour - first)
            for each in hourly.external_limits
            if first <= each.hour < end
        ],
        demand_limits={
            name: own._replace(by_hour=own.by_hour[first:end])
            for name, own in hourly.demand_limits.items()
        },
        zonal_requirements={z: mw[first:end] for z, mw in hourly.zonal_requirements.items()},
    )
