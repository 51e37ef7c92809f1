"""The retirement portfolio test (III.A.24)."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from functools import cache

from fca.rules.auction import clearing_prices
from market.auction_inputs.inputs import Auction
from market.reasons import Reason
from market.resources import Bid, BidKind, Resource, by_resource, descending
from market.units import Kilowatts, Price, monthly_cents, show_money, show_mw
from qualification.rules.inputs import Qualification
from qualification.rules.results import Portfolio, RetirementTest

LEAVING = (BidKind.PERMANENT, BidKind.RETIREMENT)


def retirement_tests(case: Qualification, auction: Auction) -> dict[str, RetirementTest]:
    """Return the retirement portfolio test of each Lead Market Participant (III.A.24).

    All of a participant's permanent de-list and retirement bids are tested together. Existing
    capacity is valued at the clearing price, even if an administrative rule would pay it less.
    """
    curves = by_resource(auction.bids)
    by_owner = defaultdict(list)
    for name, curve in sorted(curves.items()):
        if any(bid.kind in LEAVING for bid in curve):
            by_owner[auction.resources[name].participant].append(name)

    # An owner whose bids already retire its capacity leaves the auction as it is.
    submitted, as_submitted = Counter(auction.bids), cache(lambda: clearing_prices(auction))

    def prices(bids: list[Bid]) -> Mapping[str, Price]:
        if Counter(bids) == submitted:
            return as_submitted()
        return clearing_prices(replace(auction, bids=tuple(bids)))

    tests = {}
    for owner, names in sorted(by_owner.items()):
        others = tuple(bid for bid in auction.bids if bid.resource not in names)
        stays, goes, gone = list(others), list(others), {}
        for name in names:
            kept, gone[name] = _without_leaving(auction, curves[name])
            stays += [replace(bid, mw=bid.mw + gone[name]) for bid in kept]
            left = auction.resources[name].qualified - gone[name]
            start = auction.settings.starting_price
            goes += [Bid(name, BidKind.RETIREMENT, start, left), *kept]
        supplier = case.affiliates.get(owner, owner)
        portfolio = [
            each
            for name, each in auction.resources.items()
            if name in gone or (not each.is_new and case.supplier(each) == supplier)
        ]
        staying = _valued(portfolio, auction, prices(stays), {})
        retiring = _valued(portfolio, auction, prices(goes), gone)
        benefit = retiring.annual_revenue > staying.annual_revenue
        text = (
            f"The portfolio earns {show_money(retiring.annual_revenue)} a year on "
            f"{show_mw(retiring.capacity)} if the capacity retires, and "
            f"{show_money(staying.annual_revenue)} on {show_mw(staying.capacity)} if it stays, "
            f"so there is {'a' if benefit else 'no'} portfolio benefit"
        )
        tests[owner] = RetirementTest(tuple(names), staying, retiring, Reason(text, "III.A.24"))
    return tests


def _without_leaving(auction: Auction, curve: list[Bid]) -> tuple[list[Bid], Kilowatts]:
    """A resource's other pairs once the capacity has gone, and how much that is."""
    offered = auction.resources[curve[0].resource].qualified
    steps = []
    for bid in descending(curve, auction.settings.starting_price):
        steps.append((bid, offered - bid.mw))
        offered = bid.mw
    gone = sum(size for bid, size in steps if bid.kind in LEAVING)
    offered, kept = auction.resources[curve[0].resource].qualified - gone, []
    for bid, size in steps:
        if bid.kind not in LEAVING:
            offered -= size
            kept.append(replace(bid, mw=offered))
    return kept, gone


def _valued(
    portfolio: Iterable[Resource],
    auction: Auction,
    cleared: Mapping[str, Price],
    gone: Mapping[str, Kilowatts],
) -> Portfolio:
    """A year's revenue on what has not gone, at each zone's clearing price (III.A.24(iv)-(vi))."""
    held: Counter[str] = Counter()
    for resource in portfolio:
        held[resource.zone] += resource.qualified - gone.get(resource.name, 0)
    prices = {zone: min(cleared[zone], auction.settings.starting_price) for zone in sorted(held)}
    revenue = monthly_cents(12 * sum(prices[zone] * mw for zone, mw in held.items()))
    return Portfolio(held.total(), prices, revenue)
