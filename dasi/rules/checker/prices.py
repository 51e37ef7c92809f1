"""Checks the prices against the penalties, each other, and what cleared."""

from collections.abc import Iterator

from dasi.rules.checker.cost import penalties
from dasi.rules.checker.units import SLACK
from dasi.rules.inputs import DayAhead
from dasi.rules.products import Product, zonal
from dasi.rules.results import Clearing
from market.grid.terms import WHOLE
from market.parameters.dasi import DOLLAR, ZONAL_PENALTY

CENT = DOLLAR // 100


def faults(case: DayAhead, clearing: Clearing) -> Iterator[str]:
    """Yield a message for each price that disagrees with a penalty, an offer or a bid."""
    for n in range(len(case.hours)):
        yield from (f"{each} in hour {n + 1}" for each in _cascade(case, clearing, n))
    schedule, buses = clearing.schedule, clearing.bus_prices
    awards = dict(zip(schedule.resources, schedule.awards.tolist(), strict=True))
    for offer in case.ancillary_offers:
        for product, mw, price in zip(
            Product, awards[offer.asset][offer.hour], offer.prices, strict=True
        ):
            paid = clearing.price_in(case.zone_of(offer.asset), product.price_name, offer.hour)
            if mw > SLACK and paid + CENT < (price or 0):
                yield f"{offer.asset} is paid less than its offer in hour {offer.hour + 1}"
    for name, hours in clearing.lmps.items():
        for n, parts in enumerate(hours):
            mean = sum(buses[b][n].price * share for b, share in case.grid.weights[name].items())
            if abs(parts.lmp * WHOLE - mean) > WHOLE:
                yield f"the price at {name} is not that of its buses in hour {n + 1}"
    for bid, mw in zip(case.bids, schedule.bids.tolist(), strict=True):
        bus, *others = case.grid.weights[bid.location]
        lmp = buses[bus][bid.hour]
        # These others answer to more than one price.
        if bid.price is None or bid.asset or bid.kind.is_external or others or lmp.rule:
            continue
        margin = bid.kind.sign * (lmp.price - bid.price)
        if (mw > SLACK and margin < -CENT) or (mw < bid.mw - SLACK and margin > CENT):
            yield f"bid {bid.bid} clears against its price in hour {bid.hour + 1}"


def _cascade(case: DayAhead, clearing: Clearing, n: int) -> Iterator[str]:
    """Yield a message for each product whose price in hour `n` is out of step with the next.

    A requirement adds from nothing up to its penalty, and all of that when it is short.
    """
    price = {name: hours[n].price for name, hours in clearing.prices.items()}
    needed, penalty = case.requirements[n], penalties(case.day)
    ceilings = {
        name: each if getattr(needed, f"{name}_mw") > 0 else 0 for name, each in penalty.items()
    }
    short = {
        name: p if int(clearing.schedule.shortages[name][n]) > SLACK else 0
        for name, p in penalty.items()
    }
    for name, added, steps in (
        ("fer", price["fer"], ["forecast"]),
        ("tmsr", price["tmsr"] - price["tmnsr"], ["spinning"]),
        ("tmnsr", price["tmnsr"] - price["tmor"], ["ten_minute"]),
        ("tmor", price["tmor"], ["minimum_total", "total"]),
    ):
        least, most = (max(bound[step] for step in steps) for bound in (short, ceilings))
        if not least - CENT <= added <= most + CENT:
            yield f"the {name} price disagrees with its penalty or the cascade"
    for zone in case.zones_with_requirements:
        most = ZONAL_PENALTY.on(case.day) * bool(case.zonal_requirements[zone][n])
        least = most * (int(clearing.schedule.shortages[zonal(zone)][n]) > SLACK)
        for name in ("tmsr", "tmnsr", "tmor"):
            if not least - CENT <= clearing.price_in(zone, name, n) - price[name] <= most + CENT:
                yield f"the {name} price of {zone} disagrees with its penalty"
