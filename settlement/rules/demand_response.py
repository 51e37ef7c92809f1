"""The available MW of one Demand Response Resource (III.13.7.1.5.10).

`factor` is one plus the avoided losses, which a reduction earns and Net Supply does not.
"""

from datetime import date
from fractions import Fraction

from market.parameters import settlement as parameters
from settlement.rules.month import Exact
from settlement.rules.readings import DemandResponseHour, State


def available(
    row: DemandResponseHour, factor: Fraction, elapsed: Fraction, minutes: Fraction, day: date
) -> Exact:
    """Return a Demand Response Resource's available MW in one hour (III.13.7.1.5.10).

    `minutes` of the event lie in this hour, and `elapsed` came before them.
    """
    delivered: Exact = row.reduction_mw + row.net_supply_mw
    most = row.maximum_reduction_mw + row.net_supply_max_mw
    audited = _hourly_audited(row)
    if row.state is State.FOLLOWING:
        if row.minimum_reduction_mw + row.net_supply_min_mw <= row.desired_mw < most:
            return _delivered_or_capable(row, factor)
        return _with_losses(delivered, row.net_supply_mw, factor)
    if row.state is State.NOT_FOLLOWING:
        if delivered >= row.desired_mw:
            delivered = min(delivered, audited)
        return _with_losses(delivered, row.net_supply_mw, factor)
    lead = max(row.offered_minutes, row.audited_minutes)
    if row.state is State.UNAVAILABLE or lead > parameters.SLOW_START_MINUTES.on(day):
        return 0
    ready = min(min(row.maximum_reduction_mw, row.actual_load_mw) + row.net_supply_max_mw, audited)
    ready = _with_losses(ready, row.net_supply_max_mw, factor)
    if lead <= parameters.FAST_START_MINUTES.on(day):
        return ready
    return ready * min(minutes, max(Fraction(0), elapsed + minutes - lead)) / minutes


def supplemental_limit(row: DemandResponseHour, factor: Fraction) -> Exact:
    """Return its part of the MW that must cover obligation and assignments (III.13.5.3.2.3)."""
    if row.state is State.FOLLOWING:
        return _delivered_or_capable(row, factor)
    return row.reserve_mw if row.state is State.OFFLINE else 0


def _delivered_or_capable(row: DemandResponseHour, factor: Fraction) -> Exact:
    """The greater of what it delivered and what its baseline, audit and offer all allow."""
    offered = min(row.baseline_mw, row.maximum_reduction_mw) + row.net_supply_max_mw
    return max(
        _with_losses(row.reduction_mw + row.net_supply_mw, row.net_supply_mw, factor),
        _with_losses(min(offered, _hourly_audited(row)), row.net_supply_max_mw, factor),
    )


def _with_losses(mw: Exact, net_supply: Exact, factor: Fraction) -> Exact:
    """Add the avoided losses to the part of `mw` that lies beyond `net_supply`."""
    return mw + max(0, mw - net_supply) * (factor - 1)


def adjustment(row: DemandResponseHour) -> Exact:
    """Return the MW excused for outages and forced or scheduled reductions.

    III.13.7.1.5.10.2(b) limits them.
    """
    most = row.maximum_reduction_mw + row.net_supply_max_mw
    if row.state in (State.FOLLOWING, State.NOT_FOLLOWING):
        load, shown = row.baseline_mw, max(most, row.reduction_mw + row.net_supply_mw)
    else:
        load, shown = row.actual_load_mw, most
    return max(0, min(row.adjustment_mw, min(load + row.net_supply_max_mw, row.audited_mw) - shown))


def _hourly_audited(row: DemandResponseHour) -> Exact:
    """Return the hour's audited reduction.

    The audit counts in full while it is dispatched, and as adjusted for the rest of the hour.
    """
    quicker, slower = sorted((row.offered_minutes, row.audited_minutes))
    if quicker == slower:
        return row.audited_mw
    most = row.maximum_reduction_mw + row.net_supply_max_mw
    adjusted = Fraction(quicker, slower) * min(row.audited_mw, most)
    dispatched = Fraction(row.dispatched_minutes, 60)
    return dispatched * row.audited_mw + (1 - dispatched) * adjusted
