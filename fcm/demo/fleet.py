"""The demo's resources: New England's capacity in fewer and larger ones, with a dozen owners."""

from dataclasses import replace
from itertools import cycle
from typing import NamedTuple

from fcm.demo.people import PLAYERS
from market.areas import Areas
from market.auction_inputs.inputs import Auction
from market.resources import Bid, BidKind, Resource, ResourceType
from market.samples import POOL, zonal_auction
from market.units import mw, price

FEWER = 12
OWNERS = (
    *PLAYERS,
    *("Imaginary Generation", "Mock Hydro", "Notional Renewables", "Pretend Electric"),
    *("Sample Demand Services", "Toy Power", "Example Renewables", "Fictional Generation"),
    *("Imaginary Energy", "Notional Hydro"),
)
TIGHT_ZONE, HEADROOM = "Connecticut", mw(5)
"""It clears this much above its requirement, so that trades out of it soon reach the limit."""
_CAST_SIZE = mw(200)


class Cast(NamedTuple):
    """Generators that de-list a fifth of their capacity, and so can both shed and acquire."""

    own: Resource
    """The bidder's, in the tight zone. The others are the rival's."""
    near: Resource
    """In the same zone."""
    far: Resource
    farther: Resource


class Fleet(NamedTuple):
    case: Auction
    """What the first auction opens with."""
    cast: Cast

    @property
    def tripping(self) -> Resource:
        """The bidder's largest generator, which trips in each scarcity event."""
        units = (r for r in self.case.resources.values() if r.type is ResourceType.GENERATOR)
        return max((r for r in units if r.participant == PLAYERS[0]), key=lambda r: r.qualified)


def make_fleet() -> Fleet:
    sample, owners = zonal_auction(fewer=FEWER), cycle(OWNERS)
    resources = {
        name: replace(each, participant=next(owners))
        for name, each in sample.resources.items()
        if not (each.replaces or each.yields_to)
        # Nothing is left that could make the tight zone's total vary.
        if each.zone != TIGHT_ZONE or not (each.is_new or each.winter_qualified)
    }
    bids = [b for b in sample.bids if b.resource in resources]
    bids = [b for b in bids if resources[b.resource].zone != TIGHT_ZONE]
    bidding = {bid.resource for bid in bids}
    cast = _choose_cast([each for name, each in resources.items() if name not in bidding])
    resources |= {each.name: each for each in cast}
    kept = {each.name: each.qualified * 4 // 5 for each in cast}
    bids += [Bid(name, BidKind.STATIC, price(15), left) for name, left in kept.items()]

    # The projects ask too much to clear, and so are still new when people play their owners.
    projects = {each.name: each for each in _choose_projects(list(resources.values()))}
    resources |= projects
    bids = [bid for bid in bids if bid.resource not in projects]
    bids += [Bid(name, BidKind.OFFER, price(16), 0) for name in projects]

    inside = (each for each in resources.values() if each.zone == TIGHT_ZONE)
    limit = sum(kept.get(each.name, each.qualified) for each in inside) - HEADROOM
    areas = (replace(a, limit=limit) if n == TIGHT_ZONE else a for n, a in sample.areas.items())
    case = replace(sample, areas=Areas(areas), resources=resources, bids=tuple(bids))
    return Fleet(case, cast)


def _choose_cast(resources: list[Resource]) -> Cast:
    units = [r for r in resources if r.type is ResourceType.GENERATOR]
    units = [r for r in units if not (r.is_new or r.self_supply or r.locked)]
    units.sort(key=lambda each: abs(each.qualified - _CAST_SIZE))
    own, near, *_ = (each for each in units if each.zone == TIGHT_ZONE)
    far, farther, *_ = (each for each in units if each.zone == POOL)
    rivals = (replace(each, participant=PLAYERS[1]) for each in (near, far, farther))
    return Cast(replace(own, participant=PLAYERS[0]), *rivals)


def _choose_projects(resources: list[Resource]) -> list[Resource]:
    """The two new generators that are nearest the cast in size, one for each player."""
    new = [r for r in resources if r.is_new and r.type is ResourceType.GENERATOR]
    new.sort(key=lambda each: abs(each.qualified - _CAST_SIZE))
    return [
        replace(each, participant=player, offer_floor=None)
        for each, player in zip(new, PLAYERS, strict=False)
    ]
