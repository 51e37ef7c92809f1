"""Clearing the substitution auction on a primary auction's result (III.13.2.8). Recalled.

Retiring resources shed their obligations to sponsored ones, and the primary prices stand.
"""

from collections.abc import Mapping, Sequence

from fca.rules.awards import winter_obligation
from fca.rules.results import AuctionResult, Award, PortionKind
from fca.rules.substitution import explanations
from fca.rules.substitution.matching import Lot, match, worth
from fca.rules.substitution.rooms import Room, trading_groups
from fca.rules.substitution_results import SubstitutionAward, SubstitutionPrice, SubstitutionResult
from market.auction_inputs.substitution import OfferStep
from market.units import Price


def clear_substitution(primary: AuctionResult) -> SubstitutionResult:
    """Return each area's price, and the award for each bid and offer."""
    groups = [_clear_group(primary, rooms) for rooms in trading_groups(primary.areas)]
    prices = {name: price for group in groups for name, price in group.prices.items()}
    gaps = [group.gap for group in groups if group.gap is not None]
    return SubstitutionResult(
        {name: prices[name] for name in primary.areas},
        dict(sorted(each for group in groups for each in group.awards.items())),
        sum(group.surplus for group in groups),
        sum(gaps) if gaps else None,
    )


def _clear_group(primary: AuctionResult, rooms: Mapping[str, Room]) -> SubstitutionResult:
    entered, cap = primary.auction.substitution, primary.areas[next(iter(rooms))].price
    won = {name: award for name, award in primary.awards.items() if award.resource.zone in rooms}
    bids = {n: counted_bid(won[n], bid, cap) for n, bid in entered.bids.items() if n in won}
    offers = {n: counted_offer(won[n], each, cap) for n, each in entered.offers.items() if n in won}
    found = match(
        primary.auction.areas,
        rooms,
        [lot for lot in bids.values() if lot],
        [lot for lots in offers.values() for lot in lots],
    )
    price, awards = clearing_price(found.offers), {}
    for name, bid in bids.items():
        is_accepted = bid in found.bids
        reasons = explanations.of_bid(won[name], entered.bids[name], bid, price, is_accepted)
        awards[name] = SubstitutionAward(reasons)
        if is_accepted and bid and price is not None:
            rate = min(bid.price, price)
            winter = -won[name].winter_cso
            awards[name] = SubstitutionAward(reasons, -bid.mw, winter, rate, price - rate)
    for name, lots in offers.items():
        award, mw = won[name], sum(lot.mw for lot in found.offers if lot.resource == name)
        reasons = explanations.of_offer(award, entered.offers[name], lots, cap, price, mw)
        awards[name] = SubstitutionAward(reasons)
        if mw and price is not None:
            winter = winter_obligation(award.resource, award.cso + mw) - award.winter_cso
            awards[name] = SubstitutionAward(reasons, mw, winter, price)
    prices = {}
    for area in rooms:
        moved = [each.mw for name, each in awards.items() if won[name].resource.zone == area]
        shed, acquired = -sum(mw for mw in moved if mw < 0), sum(mw for mw in moved if mw > 0)
        reasons = explanations.of_price(primary.areas[area], rooms, price)
        prices[area] = SubstitutionPrice(price, shed, acquired, reasons)
    return SubstitutionResult(prices, awards, worth(found.bids) - worth(found.offers), found.gap)


def counted_bid(award: Award, price: Price, primary_price: Price) -> Lot | None:
    """Return a bid for a whole primary award, at no more than the primary price. Recalled.

    Our reading: a resource that reliability keeps cannot retire, so it has no bid.
    """
    if not award.cso or any(each.kind is PortionKind.RELIABILITY for each in award.portions):
        return None
    return Lot(min(price, primary_price), award.resource.name, award.cso, award.resource.zone)


def counted_offer(award: Award, steps: Sequence[OfferStep], primary_price: Price) -> list[Lot]:
    """Return the steps of an offer that can clear. Recalled.

    What it no longer has, having cleared in the primary auction, comes off its cheapest steps.
    A step above the primary price is left out, since the price cannot reach it.
    """
    resource, lots = award.resource, []
    gone = max(0, sum(step.mw for step in steps) + award.cso - resource.qualified)
    for price, mw in steps:
        if mw > gone and price <= primary_price:
            lots.append(Lot(price, resource.name, mw - gone, resource.zone))
        gone = max(0, gone - mw)
    return lots


def clearing_price(accepted: Sequence[Lot]) -> Price | None:
    """Return the price, if anything traded. Our reading: that of the dearest accepted offer."""
    return max((lot.price for lot in accepted), default=None)
