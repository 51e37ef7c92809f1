"""Who pays for an hour's forward reserve (III.9.9)."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from fractions import Fraction
from typing import NamedTuple

from energy.rules.forward.inputs import ZERO, Period
from energy.rules.forward.terms import SYSTEM, Product
from market.grid.terms import REST_OF_SYSTEM
from market.units import MW_PLACES


class Costs(NamedTuple):
    """An hour's credits less its penalties, in dollars, by who bears them."""

    system: Fraction
    local: Mapping[str, Fraction]
    """By Reserve Zone, for the load of its Load Zones."""


def proxy_cost(period: Period) -> Fraction:
    """Return a month's cost of the system's requirements at the proxy prices (III.9.9.1(i))."""
    system, prices = period.zones[SYSTEM], period.proxy_prices
    thirty_minute = system.total_mw - system.ten_minute_mw
    cost = system.ten_minute_mw * prices[Product.TMNSR] + thirty_minute * prices[Product.TMOR]
    return Fraction(cost, 10**MW_PLACES)


def dearer_zones(period: Period) -> list[str]:
    """Return the zones with a requirement, and a price above the Rest of System's (III.9.9.4.1)."""
    rest = period.prices.get(REST_OF_SYSTEM, period.prices[SYSTEM])
    return [
        name
        for name, zone in sorted(period.zones.items())
        if name != SYSTEM and zone.total_mw and any(period.prices[name][p] > rest[p] for p in rest)
    ]


def split_costs(
    period: Period,
    hours_in_month: int,
    credits: Mapping[str, Fraction],
    penalties: Mapping[str, Fraction],
    load_zones: Mapping[str, Collection[str]],
) -> Costs:
    """Split the credits and penalties, which are positive and by Reserve Zone.

    `load_zones` has those that each Reserve Zone covers, in whole or in part.
    """
    total, dearer = sum(credits.values(), ZERO), dearer_zones(period)
    dearer_credits = sum(credits.get(zone, ZERO) for zone in dearer)
    if not dearer_credits:
        return Costs(total - sum(penalties.values()), {})
    system = min(proxy_cost(period) / hours_in_month, total)
    remaining = total - system
    local: dict[str, Fraction] = defaultdict(Fraction)
    for zone in dearer:
        local[zone] += remaining * credits.get(zone, ZERO) / dearer_credits
    eligible = {each for zone in dearer for each in load_zones.get(zone, ())}
    for zone, penalty in penalties.items():
        own = set(load_zones.get(zone, ()))
        inside = zone in dearer or (zone != REST_OF_SYSTEM and own and own <= eligible)
        prorated = penalty * remaining / total if inside else ZERO
        local[zone] -= prorated
        system -= penalty - prorated
    return Costs(system, {zone: cost for zone, cost in local.items() if cost})
