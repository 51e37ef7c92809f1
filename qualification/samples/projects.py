"""Synthetic projects and de-list bids, with costs that lead to each of the monitor's findings."""

from collections.abc import Sequence
from dataclasses import asdict, replace
from datetime import timedelta
from itertools import cycle
from typing import Any

from market.resources import Bid, BidKind, Resource, ResourceType, by_resource
from market.units import Cents, Kilowatts, Price, monthly_cents, mw, price
from qualification.rules.inputs import Certification, Milestone, SiteControl
from qualification.samples.case import Draft

RETIREMENTS, PERMANENT_BIDS = 3, 2
_MONTHS_AHEAD = {
    Milestone.PERMITS: 30,
    Milestone.FINANCING: 26,
    Milestone.SITE_CONSTRUCTION: 20,
    Milestone.COMMERCIAL_OPERATION: 1,
}
_PLANS: tuple[tuple[int, dict[str, Any]], ...] = (
    # its cost as a percentage of the price that it asks, and what else its package says
    (80, {}),
    (130, {}),
    (120, {"no_incentive": True}),
    (450, {}),
    (90, {}),
    (140, {"no_incentive": True, "state_revenue": True}),
    (100, {"certification": Certification.SPONSORED_POLICY}),
    (100, {"documented": False}),
)


def add_projects(draft: Draft, resources: Sequence[Resource]) -> None:
    plans = cycle(_PLANS)
    for position, resource in enumerate(resources, start=1):
        is_reviewed = resource.type.is_generating and resource.qualified > mw(5)
        percent, terms = next(plans) if is_reviewed else _PLANS[0]
        is_import = resource.type is ResourceType.IMPORT
        asked = draft.random.randrange(price(4), price(9 if is_import else 14))
        draft.add_resource(resource)
        draft.add(
            "projects",
            resource,
            summer_mw=resource.qualified,
            winter_mw=resource.winter_qualified or resource.qualified,
            site_control=SiteControl.NONE if is_import else SiteControl.LEASED,
            queue_position=None if is_import else position,
            requested_price=asked,
            renewable_exemption=resource.type is ResourceType.INTERMITTENT,
            deposit=0 if is_import else 220 * resource.qualified,
            **terms,
        )
        for milestone, months in () if is_import else _MONTHS_AHEAD.items():
            due = draft.first_day - timedelta(days=30 * months)
            draft.add("milestones", resource, milestone=milestone, due=due)
        # At these rates, a dollar of capital needs about 12 cents a year.
        needed = _yearly(asked * percent // 100, resource.qualified)
        draft.add(
            "project_costs",
            resource,
            capital_cost=8 * needed,
            operating_cost=needed // 2,
            market_revenue=needed // 2,
            discount_rate=80_000,
            tax_rate=270_000,
            inflation_rate=20_000,
        )


def add_bids(draft: Draft, existing: Sequence[Resource]) -> list[Resource]:
    """Add the auction's de-list bids and a few retirements. Return the generators with no bid."""
    curves, plain, permanent = by_resource(draft.auction.bids), [], 0
    replaced = {each.replaces for each in draft.auction.resources.values()}
    for resource in existing:
        curve = curves.get(resource.name, [])
        is_unit = resource.type is ResourceType.GENERATOR
        if not curve:
            is_tied = resource.self_supply or resource.locked or resource.name in replaced
            if is_unit and not is_tied:
                plain.append(resource)
            continue
        if curve[0].kind is BidKind.PERMANENT:
            permanent += is_unit
            if not is_unit or permanent > PERMANENT_BIDS:
                curve = [replace(bid, kind=BidKind.STATIC) for bid in curve]
        draft.rows["bids"] += map(asdict, curve)
        if curve[0].kind.has_price and not curve[0].kind.made_in_rounds:
            cost = _yearly(
                curve[0].price * draft.random.randint(70, 120) // 100, resource.qualified
            )
            draft.add(
                "bid_costs",
                resource,
                going_forward_cost=cost,
                inframarginal_rent=cost // 10,
                risk_premium=cost // 10,
            )
    plain.sort(key=lambda resource: abs(resource.qualified - mw(100)))
    more, start = RETIREMENTS - 1, draft.auction.settings.starting_price  # the auction has one
    draft.rows["bids"] += [asdict(Bid(r.name, BidKind.RETIREMENT, start, 0)) for r in plain[:more]]
    return plain[more:]


def _yearly(rate: Price, size: Kilowatts) -> Cents:
    return monthly_cents(12 * rate * size)
