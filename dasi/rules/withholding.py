"""The screen for physical withholding (III.A.4.2). It informs the monitor, and changes no award."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from fractions import Fraction
from typing import NamedTuple

from dasi.rules.inputs import Capability, DayAhead
from market.calendar import operating_day
from market.grid.terms import WHOLE
from market.parameters import dasi as parameters
from market.units import round_half_away


class Withholding(NamedTuple):
    """An asset or a participant that withheld more than a threshold in one hour."""

    hour: int
    rule: str
    name: str
    """An asset under III.A.4.2.1(a), and otherwise a participant."""
    capability_mw: int
    withheld_mw: int
    threshold_mw: int


class _Capability(NamedTuple):
    capacity: Fraction
    withheld: Fraction
    ancillary: Fraction
    ancillary_withheld: Fraction


def screen(case: DayAhead) -> list[Withholding]:
    """Return each threshold for physical withholding that is exceeded, by hour (III.A.4.2.1)."""
    hours = defaultdict(list)
    for each in case.capabilities:
        hours[each.hour].append(each)
    return [
        Withholding(hour, f"III.A.4.2.1({part})", name, *map(round_half_away, (whole, mw, limit)))
        for hour in sorted(hours)
        for part, name, whole, mw, limit in _tests(case, hour, hours[hour])
        if mw > limit
    ]


def _tests(
    case: DayAhead, hour: int, capabilities: Sequence[Capability]
) -> Iterator[tuple[str, str, Fraction, Fraction, Fraction]]:
    day, assets = operating_day(case.hours[hour]), {}
    maxima = case.fleet.terms["eco_max_mw"][:, hour].tolist()
    energy = dict(zip(case.fleet.names, maxima, strict=True))
    ancillary = {
        each.asset: each.mw
        for each in case.ancillary_offers
        if each.hour == hour and any(price is not None for price in each.prices)
    }
    for each in capabilities:
        able = each.capacity_mw - each.outage_mw
        withheld = max(0, able - energy.get(each.asset, 0))
        unoffered = max(0, min(able, each.ancillary_mw) - ancillary.get(each.asset, 0))
        own = _Capability(
            *map(Fraction, (each.capacity_mw, withheld, each.ancillary_mw, unoffered))
        )
        assets[each.asset] = own
        share, mw = parameters.RESOURCE_WITHHOLDING.on(day)
        limit = min(share * own.capacity, Fraction(0 if each.congested else mw))
        yield "a", each.asset, own.capacity, own.withheld, limit

    holdings = defaultdict(list)
    for owner in case.ownership:
        if owner.asset in assets and owner.holds_on(day):
            holdings[owner.participant].append(
                [n * owner.share / WHOLE for n in assets[owner.asset]]
            )
    for name, shares in sorted(holdings.items()):
        own = _Capability._make(map(sum, zip(*shares, strict=True)))
        if len(shares) > 1:
            share, mw = parameters.PORTFOLIO_WITHHOLDING.on(day)
            yield "b", name, own.capacity, own.withheld, min(share * own.capacity, Fraction(mw))
        share, mw = parameters.ANCILLARY_WITHHOLDING.on(day)
        limit = max(share * own.ancillary, Fraction(mw))
        yield "c", name, own.ancillary, own.ancillary_withheld, limit
