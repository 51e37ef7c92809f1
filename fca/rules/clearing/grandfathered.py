"""Grandfathered imports at the margin of an interface (III.13.2.7.3A)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence

from fca.rules.clearing.margin import Margin
from fca.rules.clearing.prorata import Claim, ration
from fca.rules.offers import Place
from fca.rules.results import Terms
from market.areas import Area
from market.units import Kilowatts, Price


def grandfathered_first(
    margin: Margin, interface: Area, terms: Terms, awards: Mapping[Place, Kilowatts]
) -> dict[Place, Kilowatts]:
    """The awards on an interface that change when its grandfathered imports go first.

    If more than the limit is offered at its price, they take what they offer there from the blocks
    that other imports cleared. Firm capacity stays, and the total does not grow.
    """
    price = terms.pricing.price
    stacks = {p: stack for p, stack in margin.stacks.items() if p.area == interface.name}
    if (
        interface.name in margin.overflowed
        or sum(stack.offered_at(price) for stack in stacks.values()) <= interface.limit
    ):
        return {}
    offered = {p: s.offered_at(min(price, terms.rate_for(s.resource))) for p, s in stacks.items()}
    first = [place for place, stack in stacks.items() if stack.resource.grandfathered]
    others = [place for place in stacks if place not in first]

    after = {place: awards[place] for place in first}
    after |= {place: min(awards[place], stacks[place].firm) for place in others}
    room = sum(awards[place] - after[place] for place in others)
    left = _fill(margin, interface, first, offered, after, room)
    if left == room:
        return {}
    _fill(margin, interface, others, offered, after, left)
    return after


def _fill(
    margin: Margin,
    interface: Area,
    places: Sequence[Place],
    offered: Mapping[Place, Kilowatts],
    awards: dict[Place, Kilowatts],
    room: Kilowatts,
) -> Kilowatts:
    """Add blocks to `awards`, cheapest first and pro rata at one cost. Return the room left."""
    by_cost: dict[Price, list[tuple[Place, Kilowatts, Kilowatts]]] = defaultdict(list)
    for place in sorted(places, key=margin.precedence):
        for block, bottom, top in margin.stacks[place].steps():
            if top <= offered[place]:
                by_cost[block.cost].append((place, bottom, top))
    for _, blocks in sorted(by_cost.items()):
        claims = {
            place: Claim(
                interface.name,
                size=min(top, interface.limit) - awards[place],
                minimum=max(0, min(margin.stacks[place].least_rationed, top) - awards[place]),
            )
            for place, bottom, top in blocks
            if bottom <= awards[place] < min(top, interface.limit)
        }
        if claims and room:
            shares, proved = ration(room, list(claims.values()), interface.name)
            if not proved:
                margin.unproved.add(interface.name)
            for place, mw in zip(claims, shares, strict=True):
                awards[place] += mw
            room -= sum(shares)
    return room
