"""What the ISO holds on file for the sample's assets. Every offer is within it."""

from typing import Any

from dasi.samples.fleet import GAS_PRICE
from dasi.samples.network import bus
from dasi.samples.plan import DAY, Plan, mw, price
from market.grid.terms import LocationKind

_FEES = ("start_fee", "no_load_fee", "hot_start_fee", "intermediate_start_fee")
_OIL_PRICE = 17


def add_on_file(plan: Plan) -> None:
    for offer in plan.rows["unit_offers"]:
        if "start_fee" in offer:
            _add_unit(plan, offer)
    for pond in plan.rows["storage"]:
        plan.add("demand_limits", asset=pond["pump"], initial_mw=0)
    node = "Cape-Storage"
    plan.add("locations", location=node, kind=LocationKind.NODE, region="Southeast")
    plan.add("aggregates", location=node, bus=bus("Southeast"))
    plan.add("transmission_storage", location=node)
    _add_last_year(plan)


def _add_unit(plan: Plan, offer: dict[str, Any]) -> None:
    name, first = offer["asset"], DAY.replace(day=1)
    fees = {fee: offer[fee] for fee in _FEES if fee in offer}
    plan.add("fee_specifications", asset=name, first_day=first, last_day=DAY, **fees)
    plan.add("audited_limits", asset=name, effective=first, eco_max_mw=offer["eco_max_mw"])
    if "claim30_mw" in offer:
        claims = {claim: offer[claim] for claim in ("claim10_mw", "claim30_mw")}
        plan.add("audited_claims", asset=name, effective=first, **claims)
        plan.add("offer_data", asset=name, start_minutes=5 if offer["claim10_mw"] else 20)


def _add_last_year(plan: Plan) -> None:
    """Add last July's offers, whose price doubles with each block."""
    for doublings in range(5):
        plan.add("historic_offers", price=price(20 * 2**doublings), mw=mw(5_000 * plan.scale))
    plan.add(
        "threshold_terms",
        sample_from=price(20),
        sample_to=price(320),
        gas_then=price(4),
        oil_then=price(_OIL_PRICE),
        gas_now=price(GAS_PRICE),
        oil_now=price(_OIL_PRICE),
    )
