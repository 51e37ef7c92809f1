"""Synthetic Annual Reconfiguration Transactions, and failures to cover."""

from market.resources import ResourceType
from market.units import price
from settlement.samples.fleet import Fleet, Rows
from settlement.samples.supply import POOL_PRICE, PRICES

_AUCTION, _EACH = "Third annual", 5


def tables(fleet: Fleet) -> dict[str, Rows]:
    generators, count = (
        [each.name for each in fleet.of(ResourceType.GENERATOR)],
        _EACH * fleet.scale,
    )
    chosen = fleet.random.sample(generators, 3 * count)
    return {
        "reconfiguration_prices": [
            {"auction": _AUCTION, "zone": zone, "price": PRICES.get(zone, POOL_PRICE) // 2}
            for zone in fleet.zones
        ],
        "reconfiguration_transactions": [
            {
                "transaction": f"ART-{n + 1}",
                "auction": _AUCTION,
                "transferring": giver,
                "acquiring": taker,
                "mw": fleet.part(fleet.obligations[giver], 5, 20),
                "price": price(4),
            }
            for n, (giver, taker) in enumerate(zip(chosen[::3], chosen[1::3], strict=True))
        ],
        "demonstrated_output": [
            {"resource": name, "mw": fleet.part(fleet.obligations[name], 80, 99)}
            for name in chosen[2::3]
        ],
    }
