"""The descending clock (III.13.2.3), as a step function: a state and one round's bids in, the next
state out. A case and a live auction drive it in the same way.
"""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import groupby

from fca.rules.book import Book
from fca.rules.cover import find_cover
from fca.rules.offers import Block, Place, Stack
from fca.rules.results import Cover, Round, SupplyStep
from fca.rules.tally import Tally
from market.auction_inputs import admission
from market.auction_inputs.admission import Breach
from market.auction_inputs.demand import UNLIMITED
from market.auction_inputs.inputs import Auction
from market.faults import Fault, Refusal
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
        for price in sorted(leaving, reverse=True):
            for block in leaving[price]:
                tally.change(block.place, -block.size)
            for area, curve in steps.items():
                supply = tally.total if area == book.areas.root.name else tally.supply[area]
                if not curve or supply != curve[-1].supply:
                    curve.append(SupplyStep(price, supply))
        return steps

    def stack(self, place: Place) -> Stack:
        """What a place still offers, and the blocks on either side of that."""
        entry, firm, name = self.book.entries[place], self.offered[place], place.resource
        if name not in self.waiting:
            return Stack(entry.resource, entry.mw, firm)
        start = self.book.settings.starting_price
        passed = [block for block in self.passed.get(name, ()) if block.place == place]
        return Stack(
            entry.resource,
            entry.mw,
            firm,
            blocks=tuple(b for b in reversed(passed) if not b.retained and b.price < start),
            set_aside=tuple(b for b in passed if b.retained or b.price >= start),
            unreached=tuple(block for block in self.waiting[name] if block.place == place),
        )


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
    return _descend(clock, start, start)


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


def advance(clock: Clock, end_price: Price, bids: Sequence[Bid]) -> Clock:
    """Return the clock after one more round (III.13.2.3). A resource with no bid keeps its MW."""
    book = clock.book
    if clock.finished:
        raise Refusal("the auction has concluded in every area")
    if not book.settings.lowest_price <= end_price < clock.price:
        low, high = show_price(book.settings.lowest_price), show_price(clock.price)
        message = f"the End-of-Round Price must be below {high} and at least {low}"
        raise Refusal([Fault(message, rule="III.13.2.3.1")])
    if breaches := list(round_breaches(clock, end_price, bids)):
        raise Refusal(Fault(f"{b.subject.resource}: {b.message}", rule=b.rule) for b in breaches)

    after = _cover_zones(_descend(enter_bids(clock, bids), clock.price - 1, end_price))
    outcome = _outcome(clock, Tally(book, after.offered, after.covers), end_price)
    return replace(
        after,
        price=end_price,
        rounds=(*clock.rounds, outcome),
        closed_in={**clock.closed_in, **dict.fromkeys(outcome.closed, outcome)},
    )


def enter_bids(clock: Clock, bids: Iterable[Bid]) -> Clock:
    """Add pairs to their resources' curves, where they wait for the clock to reach them."""
    curves, waiting = dict(clock.curves), dict(clock.waiting)
    for name, pairs in by_resource(bids).items():
        curves[name] = [*curves.get(name, ()), *pairs]
        passed = {block.bid for block in clock.passed.get(name, ())}
        blocks = clock.book.blocks(clock.book.auction.resources[name], curves[name])
        waiting[name] = [block for block in blocks if block.bid not in passed]
    return replace(clock, curves=curves, waiting=waiting)


def _descend(clock: Clock, high: Price, low: Price) -> Clock:
    """Take out the blocks that leave from one price down to another."""
    offered, waiting, passed = dict(clock.offered), dict(clock.waiting), dict(clock.passed)
    for block in _leaving(clock, high, low):
        name = block.place.resource
        waiting[name] = [other for other in waiting[name] if other.bid is not block.bid]
        passed[name] = (*passed.get(name, ()), block)
        if not block.retained:
            offered[block.place] -= block.size
    return replace(clock, offered=offered, waiting=waiting, passed=passed)


def _cover_zones(clock: Clock) -> Clock:
    """Find the cover of each open zone that has come down to its requirement, innermost first."""
    book, covers = clock.book, dict(clock.covers)
    tally = Tally(book, clock.offered, covers)
    for area in book.areas.bottom_up():
        if area.has_floor and clock.is_open(area.name) and tally.supply[area.name] <= area.limit:
            inside = book.areas.inside(area.name)
            stacks = {place: clock.stack(place) for place in book.entries if place.area in inside}
            if cover := find_cover(area, stacks, tally):
                covers[area.name] = cover
                tally = Tally(book, clock.offered, covers)
    return replace(clock, covers=covers)


def _leaving(clock: Clock, high: Price, low: Price) -> list[Block]:
    leaving, emergency = [], []
    for name, blocks in clock.waiting.items():
        if clock.book.auction.resources[name].is_emergency_generation:
            emergency += [block for block in blocks if clock.is_open(block.place.area)]
        else:
            leaving += [b for b in blocks if b.price >= low and clock.is_open(b.place.area)]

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


def _outcome(clock: Clock, tally: Tally, end_price: Price) -> Round:
    """Which areas close, and what the auctioneer publishes (III.13.2.3.3)."""
    book = clock.book
    demand = book.auction.curve.demand(end_price)
    closed = set(clock.closed_in)
    for name, area in book.areas.items():
        within = tally.supply[name] <= area.limit
        if area.parent is None:
            closes = tally.total <= demand
        elif area.has_floor:
            closes = within or area.parent in closed
        else:
            closes = within and area.parent in closed
        if closes or end_price == book.settings.lowest_price:
            closed.add(name)

    demand_resources: Counter[str] = Counter()
    for place, kind in book.demand_resources.items():
        demand_resources[kind] += tally.quantities[place]
    return Round(
        number=len(clock.rounds) + 1,
        start_price=clock.price,
        end_price=end_price,
        supply=tally.total,
        demand=tally.total if demand == UNLIMITED else demand,
        area_excess={
            name: tally.supply[name] - area.limit
            for name, area in book.areas.items()
            if area.has_ceiling and clock.is_open(name)
        },
        demand_resources=dict(sorted(demand_resources.items())),
        closed=tuple(name for name in book.areas if name in closed and clock.is_open(name)),
    )
