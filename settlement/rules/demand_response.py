"""The available MW of one Demand Response Resource (III.13.7.1.5.10).

`factor` is one plus the avoided losses, which a reduction earns and Net Supply does not.
"""

from collections import Counter, defaultdict
from collections.abc import Iterable
from datetime import date
from fractions import Fraction

from market.calendar import DAY, period_of
from market.parameters import settlement as parameters
from market.units import Kilowatts
from settlement.rules.available import in_peak_season
from settlement.rules.month import Exact
from settlement.rules.readings import DemandResponseHour, ScheduledReduction, State


def net_of_emergency_generation(row: DemandResponseHour) -> DemandResponseHour:
    """Take from its net supply generators what emergency generation exports at their site.

    That is the emergency output above the site's baseline (III.13.7.1.5.10.1).
    """
    baseline = row.baseline_mw if row.site_baseline_mw is None else row.site_baseline_mw
    excess = max(0, row.emergency_mw - baseline)
    lost = min(excess, row.net_supply_max_mw)
    return row._replace(
        net_supply_mw=max(0, row.net_supply_mw - excess),
        net_supply_max_mw=row.net_supply_max_mw - lost,
        desired_mw=max(0, row.desired_mw - lost),
    )


def scheduled_mw(rows: Iterable[ScheduledReduction]) -> Counter[tuple[str, str, date]]:
    """Return the MW excused, by resource, part and day (III.13.7.1.5.10.2(a)(ii)).

    A reduction needs 15 days' notice and counts up to the asset's audit. Only an asset's first
    14 such days in a commitment period count.
    """
    excused: Counter[tuple[str, str, date]] = Counter()
    used: dict[tuple[str, str, int], set[date]] = defaultdict(set)
    for row in sorted(rows, key=lambda row: row.first_day):
        notice = (row.first_day - row.submitted_on).days
        if notice < parameters.REDUCTION_NOTICE_DAYS.on(row.first_day):
            continue
        for day in (
            row.first_day + n * DAY for n in range((row.last_day - row.first_day).days + 1)
        ):
            days = used[row.resource, row.asset, period_of(day)]
            if len(days) < parameters.REDUCTION_DAYS.on(day):
                days.add(day)
                excused[row.resource, row.part, day] += min(row.mw, row.audited_mw)
    return excused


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


def adjustment(row: DemandResponseHour, scheduled: Kilowatts, day: date) -> Exact:
    """Return the MW excused for outages and forced or scheduled reductions.

    III.13.7.1.5.10.2(b) limits them. A small asset's outage does not count in the peak seasons.
    """
    claimed = row.adjustment_mw + scheduled + (0 if in_peak_season(day) else row.small_outage_mw)
    most = row.maximum_reduction_mw + row.net_supply_max_mw
    if row.state in (State.FOLLOWING, State.NOT_FOLLOWING):
        load, shown = row.baseline_mw, max(most, row.reduction_mw + row.net_supply_mw)
    else:
        load, shown = row.actual_load_mw, most
    return max(0, min(claimed, min(load + row.net_supply_max_mw, row.audited_mw) - shown))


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
