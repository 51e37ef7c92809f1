"""The prices that are more than their buses': zones (III.2.7(a)) and interfaces (III.2.5(a))."""

from collections.abc import Sequence
from dataclasses import replace

from dasi.rules.inputs import QUARTER, Bid
from dasi.rules.real_time.bids import in_quarter
from dasi.rules.real_time.inputs import MINUTE, RealTime
from dasi.rules.real_time.results import Interval
from dasi.rules.results import Components
from market.parameters.dasi import DOLLAR
from market.units import round_half_away

_CENT = DOLLAR // 100
_NOISE = 10
"""Millionths of a MW that are only rounding."""


def with_load_weights(case: RealTime, done: Interval) -> Interval:
    """Return an interval in which each zone's price is weighted by that interval's load."""
    if not (zones := case.load_weights.get(done.conditions.interval)):
        return done
    lmps, buses = dict(done.prices.lmps), case.hourly.grid.buses
    for zone, loads in zones.items():
        at = [(done.prices.lmps[buses[bus]], mw) for bus, mw in loads.items()]
        total, energy = _CENT * sum(loads.values()), lmps[zone].energy
        lmp = _CENT * round_half_away(sum(own.lmp * mw for own, mw in at), total)
        congestion = _CENT * round_half_away(sum(own.congestion * mw for own, mw in at), total)
        lmps[zone] = Components(energy, congestion, lmp - energy - congestion)
    return replace(done, prices=done.prices._replace(lmps=lmps))


def with_interface_congestion(
    case: RealTime, bids: Sequence[Bid], done: Interval, last: Interval | None
) -> Interval:
    """Return an interval whose coordinated interfaces' prices include their limits' congestion.

    It is found when the interface is scheduled, and stands for that quarter of an hour.
    """
    if last and case.intervals[done.conditions.interval].minute * MINUTE % QUARTER.seconds:
        found = last.prices.interface_congestion
    else:
        found = _congestion(case, bids, done)
    if not found:
        return done
    lmps = dict(done.prices.lmps)
    if not done.minimum_generation:
        for node, added in found.items():
            lmps[node] = lmps[node]._replace(congestion=lmps[node].congestion + added)
    return replace(done, prices=done.prices._replace(lmps=lmps, interface_congestion=found))


def _congestion(case: RealTime, bids: Sequence[Bid], done: Interval) -> dict[str, int]:
    """Return, at each limit that binds, the cost of the next MW beyond it less the LMP within.

    That MW comes from the cheapest import that is left, or export that flows.
    """
    now, found = done.conditions, {}
    due = zip(bids, done.bids.tolist(), in_quarter(case, bids, now.interval), strict=True)
    coordinated = [(bid, mw) for bid, mw, is_due in due if is_due and bid.quarter is not None]
    for limit in (each for each in case.hourly.external_limits if each.hour == now.hour):
        own = [(bid, mw) for bid, mw in coordinated if bid.location == limit.location]
        left = [b.price or 0 for b, mw in own if (b.mw - mw if b.kind.sign > 0 else mw) > _NOISE]
        if not left:
            continue
        net = sum(bid.kind.sign * mw for bid, mw in own)
        added = _CENT * round_half_away(min(left), _CENT) - done.prices.lmps[limit.location].lmp
        sign, most = (1, limit.import_mw) if added < 0 else (-1, limit.export_mw)
        if added and most is not None and sign * net >= most - _NOISE:
            found[limit.location] = added
    return found
