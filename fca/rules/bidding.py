"""One bidder's side of a round: what it may submit, and what its proxy submits for it."""

from collections.abc import Iterable, Iterator, Sequence
from random import Random
from typing import NamedTuple

from fca.rules.clock import Clock, bids_due, ceiling, lowest_bid, round_breaches
from fca.rules.offers import Place
from market.auction_inputs import admission
from market.auction_inputs.admission import Breach
from market.auction_inputs.inputs import Auction, Settings, end_prices
from market.resources import Bid, BidKind, Resource, by_resource
from market.units import Kilowatts, Price, show_mw, show_price

MOST_PROXY_PAIRS = 50


class Pair(NamedTuple):
    """A price, and the MW still offered at that price and below (III.13.2.3.2(a))."""

    price: Price
    mw: Kilowatts


def kind_for(resource: Resource, settings: Settings) -> BidKind:
    """Return the kind of bid that a resource makes in rounds: an offer, or a dynamic de-list."""
    return BidKind.OFFER if resource.is_new or settings.is_prompt else BidKind.DYNAMIC


def as_bids(resource: Resource, pairs: Iterable[Sequence[int]], settings: Settings) -> list[Bid]:
    """Return a resource's (price, MW) pairs as bids of the kind that it makes in rounds."""
    return [Bid(resource.name, kind_for(resource, settings), price, mw) for price, mw in pairs]


def curve_mw(clock: Clock, resource: Resource) -> Kilowatts:
    """Return the MW that a resource's curve still offers, without any retained for reliability."""
    below = ceiling(clock, resource)
    reached = [bid.mw for bid in clock.curves.get(resource.name, ()) if bid.price >= below]
    return 0 if (resource.offer_floor or 0) > clock.price else min([resource.qualified, *reached])


def highest_bid(clock: Clock, resource: Resource) -> Price:
    """Return the highest price that a resource's next pair may have (III.13.2.3.2)."""
    return min(ceiling(clock, resource), _bids_below(resource, clock.book.settings)) - 1


def _bids_below(resource: Resource, settings: Settings) -> Price:
    if kind_for(resource, settings) is BidKind.OFFER:
        return settings.starting_price
    return min(settings.starting_price, settings.dynamic_delist_threshold)


def may_bid(clock: Clock, resource: Resource, end_price: Price) -> bool:
    """Whether a resource has anything that it could withdraw down to a price."""
    lowest = lowest_bid(clock, resource, end_price)
    return (
        clock.is_open(resource.zone)
        and lowest <= highest_bid(clock, resource)
        and (resource.offer_cap is None or lowest < resource.offer_cap)
        and curve_mw(clock, resource) > resource.self_supply + resource.locked
    )


def leaving_mw(clock: Clock, resource: Resource, end_price: Price, due: Iterable[Bid]) -> Kilowatts:
    """Return what a resource withdraws in a round, by these pairs, accepted bids or its floor."""
    if not clock.is_open(resource.zone):
        return 0
    lowest = lowest_bid(clock, resource, end_price)
    passed = {block.bid for block in clock.passed.get(resource.name, ())}
    blocks = clock.book.blocks(resource, [*clock.curves.get(resource.name, ()), *due])
    return sum(each.size for each in blocks if each.price >= lowest and each.bid not in passed)


def submission_breaches(
    clock: Clock, resource: Resource, end_price: Price, bids: Sequence[Bid]
) -> Iterator[Breach[Bid]]:
    """Yield each rule that a resource's bid for the open round breaks (III.13.2.3.2)."""
    yield from round_breaches(clock, end_price, bids)
    lowest = lowest_bid(clock, resource, end_price)
    for bid in bids:
        if bid.price < lowest and resource.is_emergency_generation:
            message = f"this round reaches only {show_price(lowest)} for emergency generation"
            yield Breach(bid, "price", message, "III.13.2.3.3(f)")
    yield from admission.crowded_rounds(bids, clock.book.settings, [lowest])
    yield from _below_floor(clock, bids)


def proxy_breaches(
    clock: Clock, resource: Resource, bids: Sequence[Bid], below: Price
) -> Iterator[Breach[Bid]]:
    """Yield each rule that a proxy curve breaks, if its first round starts at `below`."""
    book, below = clock.book, min(below, ceiling(clock, resource))
    for bid in bids:
        if not clock.is_open(resource.zone):
            yield Breach(bid, "resource", f"{resource.zone} has closed", "III.13.2.3.3")
        elif bid.price >= below:
            message = f"the clock has passed this price; it must be below {show_price(below)}"
            yield Breach(bid, "price", message, "III.13.2.3.2(a)(i)")
    curve = [*clock.curves.get(resource.name, ()), *bids]
    has_rivals = Place(resource.name, resource.zone) in book.sites
    planned = end_prices(book.settings, book.auction.end_prices)
    yield from admission.curve_breaches(resource, curve, book.settings)
    yield from admission.export_breaches(resource, curve, book.areas, has_rivals=has_rivals)
    yield from admission.crowded_rounds(bids, book.settings, planned)
    yield from _below_floor(clock, bids)


def proxy_bids(
    clock: Clock, resource: Resource, curve: Sequence[Bid], end_price: Price
) -> list[Bid]:
    """Return the pairs that a proxy curve submits in a round, less those that withdraw nothing.

    A curve keeps to five pairs in each planned round. If the auctioneer announces a wider one, all
    of its pairs still count: an acknowledged bid is never changed.
    """
    offered = curve_mw(clock, resource)
    return [bid for bid in bids_due(clock, end_price, curve) if bid.mw < offered]


def unreached_bids(clock: Clock, curves: Iterable[Bid]) -> list[Bid]:
    """The pairs that a stopped clock never came to, and that would have taken capacity out."""
    unreached = []
    for name, pairs in by_resource(curves).items():
        resource = clock.book.auction.resources[name]
        known = [block.bid for block in clock.passed.get(name, ())]
        known += [bid for bid in clock.curves.get(name, ()) if bid.kind.made_in_rounds]
        below = min([clock.closed_in[resource.zone].end_price, *(bid.price for bid in known)])
        offered = min([resource.qualified, *(bid.mw for bid in known)])
        unreached += [bid for bid in pairs if bid.price < below and bid.mw < offered]
    return unreached


def simulated_curves(auction: Auction, seed: int) -> list[Bid]:
    """Return seeded random curves for a mock auction, made without reading any real bid."""
    random, settings, bids = Random(seed), auction.settings, []
    for name, resource in sorted(auction.resources.items()):
        if name in auction.deactivated:
            continue
        top, stays = _bids_below(resource, settings), resource.self_supply + resource.locked
        stays = max(stays, resource.eco_min) if stays else 0
        if top > 1 and stays < resource.qualified and (resource.is_new or random.random() < 0.35):
            bids += as_bids(resource, [(random.randrange(top // 4, top), stays)], settings)
    return bids


def _below_floor(clock: Clock, bids: Iterable[Bid]) -> Iterator[Breach[Bid]]:
    for bid in bids:
        floor = clock.book.auction.resources[bid.resource].offer_floor or 0
        if bid.price < floor and bid.mw:
            message = f"{show_mw(bid.mw)} cannot be offered below the floor of {show_price(floor)}"
            yield Breach(bid, "price", message, "III.13.2.3.2(a)(v)")
