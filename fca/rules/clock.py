"""The state of the descending clock (III.13.2.3), and the bids that it can take."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from fca.rules.book import Book
from fca.rules.offers import Block, Place, Stack
from fca.rules.results import Cover, Round, SupplyStep
from fca.rules.tally import Tally
from market.auction_inputs import admission
from market.auction_inputs.admission import Breach
from market.auction_inputs.inputs import Auction
from market.resources import Bid, Resource, by_resource
from market.units import Kilowatts, Price, show_price


@dataclass(frozen=True)
class Clock:
    """The state of the descending clock between two rounds (III.13.2.3)."""

    book: Book
    price: Price
    """The next round's Start-of-Round Price."""
    rounds: tuple[Round, ...]
    closed_in: Mapping[str, Round]
    offered: Mapping[Place, Kilowatts]
    curves: Mapping[str, Sequence[Bid]]
    """Every pair that has been entered or submitted."""
    waiting: Mapping[str, Sequence[Block]]
    passed: Mapping[str, Sequence[Block]]
    """The blocks whose price the clock has reached, dearest first."""
    covers: Mapping[str, Cover]
    """For each zone that has come down to its requirement, and can meet it."""

    @property
    def finished(self) -> bool:
        """Whether every area has closed."""
        return len(self.closed_in) == len(self.book.areas)

    @cached_property
    def emergency_generation(self) -> Kilowatts:
        """The MW of emergency generation that are still offered."""
        return sum(self.offered[place] for place in self.book.emergency_generation)

    def is_open(self, area: str) -> bool:
        """Whether an area takes part in the next round."""
        return area not in self.closed_in

    @cached_property
    def steps(self) -> Mapping[str, Sequence[SupplyStep]]:
        """Each area's aggregate supply curve so far. The root's is Total System Capacity."""
        book = self.book
        tally = Tally(book, {place: entry.mw for place, entry in book.entries.items()}, self.covers)
        leaving: dict[Price, list[Block]] = {book.settings.starting_price: []}
        for blocks in self.passed.values():
            for block in blocks:
                if not block.retained:
                    leaving.setdefault(block.price, []).append(block)
        steps: dict[str, list[SupplyStep]] = {area: [] for area in book.areas}
        root = book.areas.root.name
        for price in sorted(leaving, reverse=True):
            for block in leaving[price]:
                tally.change(block.place, -block.size)
            for area, curve in steps.items():
                supply = tally.total if area == root else tally.supply[area]
                if not curve or supply != curve[-1].supply:
                    curve.append(SupplyStep(price, supply))
        return steps

    def stack(self, place: Place) -> Stack:
        """What a place still offers, and the blocks on either side of that."""
        entry, firm, name = self.book.entries[place], self.offered[place], place.resource
        if name not in self.waiting:
            return Stack(entry.resource, entry.mw, firm)
        start = self.book.settings.starting_price
        blocks: tuple[Block, ...] = ()
        set_aside: tuple[Block, ...] = ()
        for block in self.passed.get(name, ()):
            if block.place != place:
                continue
            if block.retained or block.price >= start:
                set_aside += (block,)
            else:
                blocks = (block, *blocks)
        unreached = tuple([block for block in self.waiting[name] if block.place == place])
        return Stack(entry.resource, entry.mw, firm, blocks, set_aside, unreached)


def open_clock(auction: Auction) -> Clock:
    """The state before the first round, with the bids accepted in qualification entered."""
    book, start = Book(auction), auction.settings.starting_price
    clock = Clock(
        book=book,
        price=start,
        rounds=(),
        closed_in={},
        offered={place: entry.mw for place, entry in book.entries.items()},
        curves=book.qualified_bids,
        waiting={
            name: book.blocks(resource, book.qualified_bids.get(name, ()))
            for name, resource in sorted(auction.resources.items())
            if resource.offer_floor or name in book.qualified_bids
        },
        passed={},
        covers={},
    )
    return descend(clock, start, start)


def lowest_bid(clock: Clock, resource: Resource, end_price: Price) -> Price:
    """The lowest pair that a round can reach. Emergency generation meets its bid sooner."""
    if not resource.is_emergency_generation:
        return end_price
    cap = clock.book.settings.emergency_generation_cap
    return -(-end_price * cap // max(clock.emergency_generation, cap))


def ceiling(clock: Clock, resource: Resource) -> Price:
    """The price that a resource's next pair must be below."""
    passed = (block.bid.price for block in clock.passed.get(resource.name, ()))
    submitted = (
        bid.price for bid in clock.curves.get(resource.name, ()) if bid.kind.made_in_rounds
    )
    return min([clock.price, *passed, *submitted])


def bids_due(clock: Clock, end_price: Price, curves: Iterable[Bid]) -> list[Bid]:
    """The pairs that bidders who know their whole curves would submit in a round."""
    resources = clock.book.auction.resources
    return [
        bid
        for bid in curves
        if bid.kind.made_in_rounds
        and clock.is_open((resource := resources[bid.resource]).zone)
        and lowest_bid(clock, resource, end_price) <= bid.price < ceiling(clock, resource)
    ]


def round_breaches(clock: Clock, end_price: Price, bids: Iterable[Bid]) -> Iterator[Breach[Bid]]:
    """Yield each rule that some bids break, and that would keep the next round from running.

    How many pairs a bidder may give is checked when they are submitted, or when a case is read.
    """
    book, rule = clock.book, "III.13.2.3.2(a)(i)"
    for name, pairs in by_resource(bids).items():
        resource = book.auction.resources[name]
        # A pair of emergency generation that the round does not reach waits for one that does.
        lowest = 0 if resource.is_emergency_generation else end_price
        below = ceiling(clock, resource)
        for bid in pairs:
            if not bid.kind.made_in_rounds:
                message = f"this {bid.kind.label} must be accepted in qualification"
                yield Breach(bid, "kind", message, "III.13.2.3.2(b)")
            elif not clock.is_open(resource.zone):
                yield Breach(bid, "resource", f"{resource.zone} has closed", "III.13.2.3.3")
            elif not lowest <= bid.price < below:
                message = f"must be below {show_price(below)} and at least {show_price(lowest)}"
                yield Breach(bid, "price", message, rule)
        curve = [*clock.curves.get(name, ()), *pairs]
        has_rivals = Place(name, resource.zone) in book.sites
        yield from admission.curve_breaches(resource, curve, book.settings)
        yield from admission.export_breaches(resource, curve, book.areas, has_rivals=has_rivals)


def enter_bids(clock: Clock, bids: Iterable[Bid]) -> Clock:
    """Add pairs to their resources' curves, where they wait for the clock to reach them."""
    curves, waiting = dict(clock.curves), dict(clock.waiting)
    for name, pairs in by_resource(bids).items():
        curves[name] = [*curves.get(name, ()), *pairs]
        passed = {block.bid for block in clock.passed.get(name, ())}
        blocks = clock.book.blocks(clock.book.auction.resources[name], curves[name])
        waiting[name] = [block for block in blocks if block.bid not in passed]
    return replace(clock, curves=curves, waiting=waiting)


def descend(clock: Clock, high: Price, low: Price) -> Clock:
    """Take out the blocks that leave from one price down to another."""
    offered, waiting, passed = dict(clock.offered), dict(clock.waiting), dict(clock.passed)
    for block in _leaving(clock, high, low):
        name = block.place.resource
        waiting[name] = [other for other in waiting[name] if other.bid is not block.bid]
        passed[name] = (*passed.get(name, ()), block)
        if not block.retained:
            offered[block.place] -= block.size
    return replace(clock, offered=offered, waiting=waiting, passed=passed)


def _leaving(clock: Clock, high: Price, low: Price) -> list[Block]:
    leaving, emergency = [], []
    for name, blocks in clock.waiting.items():
        if not blocks:
            continue
        if clock.book.auction.resources[name].is_emergency_generation:
            emergency += [block for block in blocks if clock.is_open(block.place.area)]
        else:
            for block in blocks:
                if block.price >= low and clock.is_open(block.place.area):
                    leaving.append(block)

    # Emergency generation is paid the price times cap ÷ total, and that is what its bids are
    # compared with (III.13.2.3.3(f)). Each departure raises the ratio for those that remain.
    cap, total = clock.book.settings.emergency_generation_cap, clock.emergency_generation
    emergency.sort(key=lambda block: -block.price)
    for bid_price, group in groupby(emergency, key=lambda block: block.price):
        at = min(high, bid_price * max(total, cap) // cap)
        if at < low:
            break
        for block in group:
            leaving.append(block._replace(price=at))
            total -= 0 if block.retained else block.size
    return sorted(leaving, key=lambda block: -block.price)
