"""Synthetic prices and obligations."""

from collections.abc import Iterator
from typing import Any

from market.positions.holders import Source
from market.resources import ResourceType
from market.units import price
from settlement.rules.inputs import Basis
from settlement.samples.fleet import Fleet, Rows

POOL_PRICE = price("9.551")
PRICES = {
    "Southeast": price("11.08"),
    "Boston": price("12.4"),
    "Maine": price("8.2"),
    "New-York": price("7.967"),
    "New-Brunswick": price("3.94"),
}
TRADES_A_MONTH = 40


def tables(fleet: Fleet) -> dict[str, Rows]:
    locked = [each.name for each in fleet.of(ResourceType.GENERATOR) if each.is_new][::2]
    return {
        "zones": [
            {
                "zone": name,
                "kind": area.kind,
                "parent": area.parent,
                "limit_mw": area.parent and area.limit,
                "price": PRICES.get(name, POOL_PRICE),
            }
            for name, area in fleet.areas.items()
        ],
        "resources": [
            {
                "resource": name,
                "participant": each.participant,
                "zone": each.zone,
                "type": each.type,
                "status": each.status,
                "qualified_mw": each.qualified,
            }
            for name, each in fleet.resources.items()
        ],
        "resource_terms": [
            *({"resource": name, "locked_in": fleet.period - 2} for name in locked),
            *(
                {
                    "resource": n,
                    "awaiting_transmission": True,
                    "audited_mw": fleet.obligations[n] // 2,
                }
                for n in fleet.waiting
            ),
        ],
        **_retention(fleet),
        "obligations": [*_awards(fleet, set(locked)), *_trades(fleet)],
        "price_index": [{"year": fleet.period - n, "index": 700_000 - 18_000 * n} for n in (3, 1)],
        "exports": [
            {"resource": name, "interface": "New-York", "mw": spare}
            for each in fleet.of(ResourceType.GENERATOR)
            if each.zone == "Maine"
            for name, spare in [(each.name, (each.qualified - fleet.obligations[each.name]) // 2)]
        ][: 2 * fleet.scale],
    }


def _retention(fleet: Fleet) -> dict[str, Rows]:
    """Put one retained unit alone at a station, whose costs come to its bid."""
    name = min(fleet.retained)
    bid = fleet.obligations[name] * 1_325  # in cents, at $13.25/kW-month
    station = {"station": "Example Station"}
    return {
        "retention_terms": [{"resource": name, "going_forward_cost": bid - bid // 5, **station}],
        "station_costs": [{"common_cost": bid // 5, **station}],
    }


def _awards(fleet: Fleet, locked: set[str]) -> Iterator[dict[str, Any]]:
    for name, each in fleet.resources.items():
        rate = PRICES.get(each.zone, POOL_PRICE)
        row = {"resource": name, "source": Source.FCA, "mw": fleet.obligations[name], "price": rate}
        if name in locked:
            row |= {"basis": Basis.PRICE_LOCK, "price": price("14.999")}
        elif name in fleet.retained:
            row |= {"basis": Basis.RELIABILITY, "price": price("13.25")}
        elif name in fleet.self_supplied:
            row |= {"source": Source.SELF_SUPPLY, "price": None}
        yield row


def _trades(fleet: Fleet) -> Iterator[dict[str, Any]]:
    """Yield both sides of each month's bilateral and reconfiguration trades.

    No unit trades twice in a month, so none goes below zero or above its qualified capacity.
    """
    random, count = fleet.random, TRADES_A_MONTH * fleet.scale
    units = [each for each in fleet.of(ResourceType.GENERATOR) if each.name not in fleet.waiting]
    for month in fleet.months:
        chosen, cleared = random.sample(units, 2 * count), random.randrange(price(2), price(8))
        for number, (giver, taker) in enumerate(zip(chosen[::2], chosen[1::2], strict=True)):
            room = (taker.qualified - fleet.obligations[taker.name]) // 2
            mw = max(1, fleet.part(min(fleet.obligations[giver.name], room), 20, 100))
            terms = {"month": month, "source": Source.RECONFIGURATION, "price": cleared}
            if number % 2:
                terms |= {
                    "source": Source.BILATERAL,
                    "price": random.randrange(price(2), price(10), price("0.05")),
                    "reference": f"T{month:%y%m}-{number // 2 + 1}",
                }
            yield {"resource": giver.name, "mw": -mw, **terms}
            yield {"resource": taker.name, "mw": mw, **terms}
