"""A smaller fleet, whose auction is run to a final result so that there is something to trade."""

from collections.abc import Iterable
from dataclasses import replace
from typing import NamedTuple

from fca.cases.forward import import_case
from fca.operations import finalising, outcomes, preparing, rounds
from fca.rules.next_period.departures import FOR_GOOD
from fca.tables import TABLES, case_files
from fcm.demo.people import People
from market.areas import Areas
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Auction
from market.resources import Bid, BidKind, Resource, ResourceType, Status
from market.samples import POOL
from market.tables import read_uploads
from market.units import Kilowatts, mw, price

ONE_IN = 14
HEADROOM = mw(5)
"""What the zone of the bidder's generator clears above its requirement."""


class Cast(NamedTuple):
    """Generators that de-list a fifth of their capacity, and so can both shed and acquire."""

    own: Resource
    """The bidder's, in an import-constrained zone. The others are the rival's."""
    near: Resource
    """In the same zone."""
    far: Resource
    farther: Resource


def choose_cast(sample: Auction, players: tuple[str, str]) -> Cast:
    units = [r for r in sample.resources.values() if r.type is ResourceType.GENERATOR]
    units = sorted((r for r in units if not r.is_new), key=lambda r: -r.qualified)
    own = next(r for r in units if r.participant == players[0] and sample.areas[r.zone].has_floor)
    rivals = [r for r in units if r.participant == players[1]]
    near = next(r for r in rivals if r.zone == own.zone)
    far, farther, *_ = (r for r in rivals if r.zone == POOL)
    return Cast(own, near, far, farther)


def reduced(sample: Auction, players: tuple[str, str], cast: Cast) -> Auction:
    """The players' resources and a share of the rest, with the limits and the curve to scale."""
    tight = sample.areas.inside(cast.own.zone)
    fleet = {
        name: _unchanging(each)
        for number, (name, each) in enumerate(sample.resources.items())
        if each.participant in players or each.type is ResourceType.IMPORT or number % ONE_IN == 0
        if not (each.replaces or each.yields_to)
        # Nothing is left that could make the tight zone's total vary.
        if each.zone not in tight or not (each.is_new or each.winter_qualified)
    }
    kept = {each.name: each.qualified * 4 // 5 for each in cast}
    bids = [Bid(name, BidKind.STATIC, price(15), left) for name, left in kept.items()]
    bids += [
        _for_one_period(bid, fleet[bid.resource])
        for bid in sample.bids
        if bid.resource in fleet and bid.resource not in kept
        if fleet[bid.resource].zone not in tight
    ]

    def scaled(amount: Kilowatts, area: str) -> Kilowatts:
        zones = sample.areas.inside(area)
        return amount * _size(fleet.values(), zones) // _size(sample.resources.values(), zones)

    limits = {name: scaled(area.limit, name) for name, area in sample.areas.items()}
    inside = (each for each in fleet.values() if each.zone in tight)
    limits[cast.own.zone] = sum(kept.get(r.name, r.qualified) for r in inside) - HEADROOM
    # Demand is a little under its share, so that the price falls below the cast's bids.
    curve = [(scaled(amount, POOL) * 92 // 100, at) for amount, at in sample.curve.points]
    return Auction(
        sample.settings,
        Areas(replace(area, limit=limits[name]) for name, area in sample.areas.items()),
        DemandCurve(curve),
        fleet,
        tuple(bids),
        end_prices=(0,),
    )


def _unchanging(resource: Resource) -> Resource:
    """The same fleet enters each period's auction, so only its imports are new."""
    if resource.type is ResourceType.IMPORT:
        return resource
    return replace(resource, status=Status.EXISTING, offer_floor=None, price_lock_periods=1)


def _for_one_period(bid: Bid, resource: Resource) -> Bid:
    """Return a bid that leaves an existing resource as it was for the next period."""
    if not resource.is_new and bid.kind in (BidKind.OFFER, *FOR_GOOD):
        return replace(bid, kind=BidKind.STATIC)
    return bid


def run_auction(case: Auction, period: int, people: People) -> None:
    """Run and finalise an auction in one round, with everyone bidding by proxy."""
    auctioneer = people["auctioneer"]
    files = case_files(replace(case, settings=replace(case.settings, period=period)))
    auction = import_case(actor=None, case=read_uploads(files, TABLES)).auction
    preparing.start_auction(actor=auctioneer, auction=auction)
    rounds.announce_round(actor=auctioneer, auction=auction, number=1)
    rounds.close_round(actor=auctioneer, auction=auction, number=1)
    outcomes.publish_round(actor=auctioneer, auction=auction, number=1)
    finalising.propose_result(actor=auctioneer, auction=auction)
    finalising.approve_result(actor=people["reviewer"], auction=auction)


def _size(resources: Iterable[Resource], zones: set[str]) -> Kilowatts:
    return sum(each.qualified for each in resources if each.zone in zones)
