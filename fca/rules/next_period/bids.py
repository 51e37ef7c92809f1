"""The bids of the next period: those that reliability keeps and, for a forecast, the rest."""

from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fca.rules.next_period.departures import FOR_GOOD, PastAuction
from fca.rules.results import AuctionResult, PortionKind
from market.auction_inputs.admission import curve_breaches
from market.auction_inputs.inputs import Auction, Settings
from market.reasons import Reason
from market.resources import Bid, BidKind, Resource, by_resource, descending
from market.units import Kilowatts, show_mw

Step = tuple[Bid, Kilowatts]
"""A pair, and the MW that leave at it."""


def retained_steps(result: AuctionResult) -> Iterator[Step]:
    """Yield each pair that would have taken capacity out for good, but for reliability."""
    for name, steps in bid_steps(result.auction).items():
        # A unit that was repowered has nothing, whatever it had bid.
        if not (portions := result.awards[name].portions):
            continue
        paid_to_stay = {each.rate for each in portions if each.kind is PortionKind.RELIABILITY}
        for bid, size in steps:
            is_reached = bid.kind is BidKind.RETIREMENT or bid.price in paid_to_stay
            if size and bid.needed_for_reliability and bid.kind in FOR_GOOD and is_reached:
                yield bid, size


def retention(bid: Bid, mw: Kilowatts, settings: Settings) -> Reason:
    """Say what becomes of retained capacity in a later period (III.13.2.5.2.5(e))."""
    fate = "That capacity counts, under the same bid, only for as long as it is needed"
    if settings.is_prompt:
        fate = "The prompt auction retains nothing, so that capacity leaves"
    text = f"Its {bid.kind.label} for {show_mw(mw)} was rejected for reliability. {fate}"
    return Reason(text, "III.13.2.5.2.5(e)")


def next_bids(
    result: AuctionResult, past: PastAuction, case: Auction, *, repeat: bool
) -> tuple[Bid, ...]:
    """Return the next case's bids. Each is for one auction, unless reliability retained it.

    With `repeat`, a resource whose status is the same bids what is left of it as it did before.
    """
    retained = {bid for bid, _ in retained_steps(result)}
    gone: Counter[tuple[str, BidKind]] = Counter()
    for each in past.cleared_bids:
        if each.kind in FOR_GOOD:
            gone[each.resource, each.kind] += each.mw
    bids = []
    for name, steps in bid_steps(result.auction).items():
        resource = case.resources.get(name)
        if resource is None or resource.status is not past.resources[name].status:
            continue
        kept = []
        for bid, size in steps:
            if bid in retained and not case.settings.is_prompt:
                kept.append((bid, size))
            elif repeat and bid not in retained:
                left = min(size, gone[name, bid.kind])
                gone[name, bid.kind] -= left
                # Reliability is reviewed afresh in each auction.
                kept.append((replace(bid, needed_for_reliability=False), size - left))
        bids += _curve(resource, kept, case.settings)
    return tuple(bids)


def bid_steps(auction: Auction) -> dict[str, list[Step]]:
    """Return each resource's pairs, dearest first, with the MW that leave at each."""
    found: dict[str, list[Step]] = {}
    for name, curve in sorted(by_resource(auction.bids).items()):
        offered, found[name] = auction.resources[name].qualified, []
        for bid in descending(curve, auction.settings.starting_price):
            found[name].append((bid, offered - bid.mw))
            offered = bid.mw
    return found


def _curve(resource: Resource, steps: Sequence[Step], settings: Settings) -> list[Bid]:
    """Return the pairs that take the same MW from a resource, but for any that it may not make."""
    offered, pairs = resource.qualified, []
    for bid, size in steps:
        if size := min(size, offered - resource.locked):
            offered -= size
            pairs.append(replace(bid, mw=offered))
    if settings.is_prompt:
        # An offer is below the starting price, and of those at one price the last holds.
        at_price = {min(bid.price, settings.starting_price - 1): bid.mw for bid in pairs}
        pairs = [Bid(resource.name, BidKind.OFFER, price, mw) for price, mw in at_price.items()]
    refused = {breach.subject for breach in curve_breaches(resource, pairs, settings)}
    return [bid for bid in pairs if bid not in refused]
