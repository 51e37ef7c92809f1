"""What an import-constrained zone carries into the next auction (III.13.2.7.9.1(c))."""

from collections.abc import Iterator

from fca.rules.next_period.results import Change, ChangeKind
from fca.rules.results import AreaResult, AuctionResult
from market.reasons import Reason
from market.units import Kilowatts, show_mw


def carried_forward(result: AuctionResult) -> Iterator[Change]:
    """Yield what each zone bought above its requirement because a block could not be rationed.

    Capacity that clears at the price of the area around the zone would have cleared anyway.
    """
    for name, zone in sorted(result.areas.items()):
        if zone.area.has_floor:
            limit = zone.area.limit
            mw = min(zone.counted - limit, _bought_for_the_requirement(result, zone))
            if mw > 0:
                text = (
                    f"{name} bought {show_mw(zone.counted)} against a requirement of "
                    f"{show_mw(limit)}, and {show_mw(mw)} of the excess could not be rationed away"
                )
                reason = Reason(text, "III.13.2.7.9.1(c)")
                yield Change(name, ChangeKind.CARRIED_FORWARD, mw, reason)


def _bought_for_the_requirement(result: AuctionResult, zone: AreaResult) -> Kilowatts:
    """The MW that cost more than the parent's price, but for those that an inner zone needed."""
    assert zone.area.parent
    outside = result.areas[zone.area.parent].price
    inside = result.auction.areas.inside(zone.area.name)
    return sum(
        max(0, min(top, result.obliged[place]) - bottom)
        for place, stack in result.stacks.items()
        if place.area in inside and result.areas[place.area].price <= zone.price
        for block, bottom, top in stack.steps()
        if block.cost > outside
    )
