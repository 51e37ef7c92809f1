"""How far obligations may cross each area's boundary (III.13.2.8)."""

from bisect import bisect_left
from collections.abc import Mapping
from typing import NamedTuple

from fca.rules.results import AreaResult
from market.auction_inputs.demand import UNLIMITED
from market.units import Kilowatts


class Room(NamedTuple):
    """The most that an area, with those inside it, may lose and may gain."""

    lose: Kilowatts
    gain: Kilowatts


def room_in(area: AreaResult, parent: AreaResult) -> Room | None:
    """Return an area's room, or None if it trades apart from its parent.

    Recalled: an obligation crosses only where congestion prices stay unchanged. Our reading: the
    congestion price must be zero, so that one primary price caps the price of all who trade.
    """
    held, curve = area.counted, area.curve
    if area.price != parent.price or (curve and curve.price(held)):
        return None
    if curve:
        quantities = range(UNLIMITED)
        first = bisect_left(quantities, True, key=lambda mw: curve.price(mw) <= 0)
        beyond = bisect_left(quantities, True, key=lambda mw: curve.price(mw) < 0)
        return Room(held - first, beyond - 1 - held)
    if area.area.has_floor:
        return Room(max(0, held - area.area.limit), UNLIMITED)
    return Room(held, max(0, area.area.limit - held))


def trading_groups(areas: Mapping[str, AreaResult]) -> list[dict[str, Room]]:
    """Return each group of areas that trade with one another, outermost first, with their room.

    The outermost has none, since the MW that are shed in a group equal those acquired.
    """
    groups: list[dict[str, Room]] = []
    for name, each in areas.items():
        parent = each.area.parent
        if parent and (room := room_in(each, areas[parent])):
            next(group for group in groups if parent in group)[name] = room
        else:
            groups.append({name: Room(0, 0)})
    return groups
