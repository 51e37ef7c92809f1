"""Checks on the clock: that the blocks are the bids, and that each area closed when it should."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence

from fca.rules.checker.arithmetic import Arithmetic
from fca.rules.offers import Block
from market.resources import Bid, BidKind, Resource, ResourceType


def check_blocks(sums: Arithmetic, curves: Mapping[str, Sequence[Bid]]) -> Iterator[str]:
    """Yield a finding for each resource whose blocks do not match its capacity and its bids."""
    entered: defaultdict[str, int] = defaultdict(int)
    blocks: dict[str, list[Block]] = {}
    for place, stack in sums.stacks.items():
        entered[place.resource] += stack.entered
        every = stack.blocks + stack.set_aside + stack.unreached
        if not every and 0 <= stack.firm == stack.entered:  # as for most: nothing more to check
            continue
        gone = 0
        for block in stack.blocks:
            gone += block.size
            if block.price >= sums.settings.starting_price:
                yield f"{place.resource}: capacity that left at the starting price could clear"
        for block in stack.set_aside:
            gone += 0 if block.retained else block.size
        if stack.firm < 0 or stack.firm + gone != stack.entered:
            yield f"{place.resource}: its blocks and firm capacity are not what it entered"
        for block in stack.unreached:
            if block.price >= sums.last_price[place.area]:
                yield f"{place.resource}: a pair that the clock reached was ignored"
        if every:
            blocks.setdefault(place.resource, []).extend(every)
    for name, resource in sums.result.auction.resources.items():
        if entered[name] != resource.qualified:
            yield f"{name}: not entered at its qualified capacity"
        if name in blocks or name in curves or resource.offer_floor:
            yield from _check_curve(sums, resource, curves.get(name, ()), blocks.get(name, []))


def _check_curve(
    sums: Arithmetic, resource: Resource, bids: Sequence[Bid], blocks: list[Block]
) -> Iterator[str]:
    start, floor = sums.settings.starting_price, resource.offer_floor or 0
    pairs = [bid for bid in bids if bid.price >= floor]
    if floor > 0:
        pairs.append(Bid(resource.name, BidKind.OFFER, floor - 1, 0))
    found = {block.bid: block for block in blocks}
    offered = resource.qualified
    for bid in sorted(pairs, key=lambda bid: (-min(bid.price, start), -bid.mw, bid.kind)):
        size, offered = offered - bid.mw, bid.mw
        block = found.pop(bid, None)
        if block is None:
            # An export may have been left off a full interface, or be modelled in another zone.
            if size and not bid.interface:
                yield f"{resource.name}: its pair at {bid.price} was ignored"
            continue
        rationable = resource.rationable or resource.type is ResourceType.IMPORT
        rationable |= bid.kind is BidKind.DYNAMIC
        reached = block not in sums.stacks[block.place].unreached
        if (
            block.price < min(bid.price, start)
            or (reached and block.price < sums.last_price[block.place.area])
            or (block.price > bid.price and not resource.is_emergency_generation)
            or block.size > size
            or (not bid.interface and (block.size, block.rationable) != (size, rationable))
        ):
            yield f"{resource.name}: its block at {block.price} is not its bid"
    if found:
        yield f"{resource.name}: it has a block that it never bid"


def check_rounds(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each round that does not follow, or that published the wrong excess."""
    price = sums.settings.starting_price
    last = max(area.closed_in for area in sums.result.areas.values())
    for each in sums.result.rounds:
        if each.start_price != price or each.end_price >= price or each.number > last:
            yield f"round {each.number} does not follow from the one before"
        price = each.end_price
        supply = sums.supplies_at(price)
        enough = sums.wanted(supply[sums.root], price)
        if each.supply != supply[sums.root] or enough != (each.excess <= 0):
            yield f"round {each.number} published the wrong excess"


def check_closings(sums: Arithmetic) -> Iterator[str]:
    """Yield a finding for each area that closed in the wrong round, under zonal limits."""
    closed: dict[str, int] = {}
    for each in sums.result.rounds:
        price = each.end_price
        supply = sums.supplies_at(price)
        enough = sums.wanted(supply[sums.root], price)
        for name in sums.top_down:
            area = sums.areas[name]
            tests = [supply[name] <= area.limit, area.parent in closed]
            closes = (any(tests) if area.has_floor else all(tests)) if area.parent else enough
            if closes or price == sums.settings.lowest_price:
                closed.setdefault(name, each.number)
    for name, area_result in sums.result.areas.items():
        if closed.get(name) != area_result.closed_in:
            yield f"{name} closed in the wrong round"
