"""The auctioneer's book: where each resource is entered, and how its pairs become blocks."""

from collections.abc import Iterable, Iterator, Mapping

from fca.rules.offers import Block, Entry, Place
from market.areas import Area, Areas
from market.auction_inputs import exports, sites
from market.auction_inputs.inputs import Auction
from market.resources import Bid, BidKind, Resource, ResourceType, by_resource, descending
from market.units import Kilowatts


class Book:
    """Everything about an auction that is settled before its first round (III.13.2.3.2)."""

    def __init__(self, auction: Auction) -> None:
        self.auction, self.settings = auction, auction.settings
        self.qualified_bids = by_resource(b for b in auction.bids if not b.kind.made_in_rounds)
        # A deactivation is entered as the retirement that it replaces (III.15).
        for name in auction.deactivated:
            start = self.settings.starting_price
            self.qualified_bids[name] = [Bid(name, BidKind.RETIREMENT, start, 0)]
        self.exports = exports.place_exports(
            auction,
            {
                bid: size
                for name, bids in self.qualified_bids.items()
                if any(bid.interface for bid in bids)
                for bid, size in self._steps(auction.resources[name], bids)
            },
        )

        self.entries = {
            Place(name, resource.zone): Entry(resource, resource.qualified)
            for name, resource in sorted(auction.resources.items())
        }
        moves = []
        for bid, export in sorted(self.exports.items(), key=lambda item: item[1].area):
            resource = auction.resources[bid.resource]
            if export.area != resource.zone and export.included:
                moves.append((resource.zone, export.area, export.included))
                for area, change in ((resource.zone, -1), (export.area, 1)):
                    place = Place(resource.name, area)
                    held = self.entries[place].mw if place in self.entries else 0
                    self.entries[place] = Entry(resource, held + change * export.included)
        self.zone_curves = exports.curves_with_exports(auction, moves)
        # A zone's curve takes the place of its limit (III.13.2.2).
        areas = Areas(
            Area.of(name, area.kind, area.parent, None) if name in self.zone_curves else area
            for name, area in auction.areas.items()
        )
        self.areas = exports.limits_with_exports(areas, moves)

        self.demand_resources = {
            place: entry.resource.type
            for place, entry in self.entries.items()
            if entry.resource.type.is_demand
        }
        self.emergency_generation = {
            place
            for place, kind in self.demand_resources.items()
            if kind is ResourceType.EMERGENCY_GENERATION
        }

        self.sites: Mapping[Place, tuple[Place, ...]] = {
            place: site
            for group in sites.rival_groups(auction.resources.values())
            for site in [tuple(Place(n, auction.resources[n].zone) for n in sites.queue(group))]
            for place in site
        }
        """For each place that has rivals, all of them in order of priority."""

    def blocks(self, resource: Resource, bids: Iterable[Bid]) -> list[Block]:
        """Return a resource's curve as blocks, dearest first, cut off at its offer floor."""
        floor = None
        if resource.offer_floor:
            floor = Bid(resource.name, BidKind.OFFER, resource.offer_floor - 1, 0)
            bids = [*(bid for bid in bids if bid.price >= resource.offer_floor), floor]
        always_rationable = resource.rationable or resource.type is ResourceType.IMPORT

        blocks = []
        for bid, size in self._steps(resource, bids):
            area, rationable = resource.zone, always_rationable or bid.kind is BidKind.DYNAMIC
            if bid.interface and (export := self.exports.get(bid)):
                size, area = export.included, export.area
                rationable |= export.interface_binds
            if size:
                price = min(bid.price, self.settings.starting_price)
                place = Place(resource.name, area)
                blocks.append(Block(place, bid, price, size, rationable, bid is floor))
        return blocks

    def _steps(self, resource: Resource, bids: Iterable[Bid]) -> Iterator[tuple[Bid, Kilowatts]]:
        offered = resource.qualified
        for bid in descending(bids, self.settings.starting_price):
            yield bid, offered - bid.mw
            offered = bid.mw
