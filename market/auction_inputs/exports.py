"""Export bids that name their interface: its cap, and exports through another zone."""

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from dataclasses import replace
from itertools import groupby
from typing import NamedTuple

from market.allocation import largest_remainder
from market.areas import AreaKind, Areas
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Auction
from market.resources import Bid, BidKind
from market.units import Kilowatts

Move = tuple[str, str, Kilowatts]


class Export(NamedTuple):
    """How an export bid enters the auction."""

    included: Kilowatts
    left_out: Kilowatts
    area: str
    interface_binds: bool


def place_exports(auction: Auction, sizes: Mapping[Bid, Kilowatts]) -> dict[Bid, Export]:
    """Return how much of each export bid fits on its interface, and where (III.13.2.3.2(b)).

    Each interface fills from the highest bid down. What does not fit stays in at any price.
    """
    by_interface: dict[str, list[Bid]] = defaultdict(list)
    for bid in sizes:
        if bid.interface:
            by_interface[bid.interface].append(bid)

    exports = {}
    for interface, bids in by_interface.items():
        room = auction.export_limits.get(interface, auction.areas[interface].limit)
        binds = sum(sizes[bid] for bid in bids) >= room
        for _, group in groupby(sorted(bids, key=_precedence), key=_precedence):
            tied = {bid.resource: bid for bid in group}
            asked = {name: sizes[bid] for name, bid in tied.items()}
            wanted = sum(asked.values())
            administrative = next(iter(tied.values())).kind is BidKind.ADMINISTRATIVE_EXPORT
            granted = wanted if administrative else min(wanted, max(room, 0))
            room -= granted
            for name, included in largest_remainder(granted, asked).items():
                area = modelled_in(auction.areas, auction.resources[name].zone, interface)
                exports[tied[name]] = Export(included, asked[name] - included, area, binds)
    return exports


def modelled_in(areas: Areas, home: str, interface: str) -> str:
    """The zone against whose price an export clears (III.13.2.3.3(e))."""
    zone = next(area for area in areas.enclosing(interface) if area.kind is not AreaKind.INTERFACE)
    into_import_zone = zone.has_floor and zone not in areas.enclosing(home)
    out_of_export_zone = zone is areas.root and areas[home].has_ceiling
    return zone.name if into_import_zone or out_of_export_zone else home


def limits_with_exports(areas: Areas, moves: Iterable[Move]) -> Areas:
    """Return the areas with limits adjusted for each (home, zone, MW) exported through a zone.

    The MW cross the same constraints whether they are sold abroad or stay. So they add to the
    requirement of each zone that they enter, and use up the limit of each that they leave.
    """
    shifts = _shifts(areas, moves)
    return Areas(
        replace(area, limit=max(0, area.limit + shifts[name])) if area.has_limit else area
        for name, area in areas.items()
    )


def curves_with_exports(auction: Auction, moves: Iterable[Move]) -> dict[str, DemandCurve]:
    """Return the zones' demand curves, each moved as `limits_with_exports` would move a limit."""
    shifts = _shifts(auction.areas, moves)
    return {
        name: curve.shifted(shifts[name]) if shifts[name] else curve
        for name, curve in auction.zone_curves.items()
    }


def _shifts(areas: Areas, moves: Iterable[Move]) -> Counter[str]:
    shifts: Counter[str] = Counter()
    for home, zone, mw in moves:
        leaves, enters = set(areas.enclosing(home)), set(areas.enclosing(zone))
        shifts.update({area.name: mw for area in enters - leaves if area.has_floor})
        shifts.subtract({area.name: mw for area in leaves - enters if area.has_ceiling})
    return shifts


def _precedence(bid: Bid) -> tuple[bool, int]:
    return bid.kind is not BidKind.ADMINISTRATIVE_EXPORT, -bid.price
