"""A round of the descending clock (III.13.2.3), as a step function: a state and the round's bids
in, the next state out. A case and a live auction drive it in the same way.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import replace

from fca.rules.clock import Clock, descend, enter_bids, round_breaches
from fca.rules.closing import closing_areas
from fca.rules.cover import find_cover
from fca.rules.results import Round
from fca.rules.tally import Tally
from market.auction_inputs.demand import UNLIMITED
from market.faults import Fault, Refusal
from market.resources import Bid
from market.units import Kilowatts, Price, show_price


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

    after = replace(descend(enter_bids(clock, bids), clock.price - 1, end_price), price=end_price)
    tally = Tally(book, after.offered, after.covers)
    if not book.settings.is_zonal:
        after, tally = _cover_zones(after, tally)
    outcome = _outcome(after, tally, clock.price)
    return replace(
        after,
        rounds=(*clock.rounds, outcome),
        closed_in={**clock.closed_in, **dict.fromkeys(outcome.closed, outcome)},
    )


def _cover_zones(clock: Clock, tally: Tally) -> tuple[Clock, Tally]:
    """Find the cover of each open zone that has come down to its requirement, innermost first."""
    book, covers = clock.book, dict(clock.covers)
    for area in book.areas.bottom_up():
        if area.has_floor and clock.is_open(area.name) and tally.supply[area.name] <= area.limit:
            inside = book.areas.inside(area.name)
            stacks = {place: clock.stack(place) for place in book.entries if place.area in inside}
            if cover := find_cover(area, stacks, tally):
                covers[area.name] = cover
                tally = Tally(book, clock.offered, covers)
    return replace(clock, covers=covers), tally


def _outcome(clock: Clock, tally: Tally, start_price: Price) -> Round:
    """Which areas close at the clock's price, and what the auctioneer publishes (III.13.2.3.3)."""
    book = clock.book
    demand = book.auction.curve.demand(clock.price)
    if clock.price == book.settings.lowest_price:
        closed = set(book.areas)
    elif book.settings.is_zonal:
        closed = closing_areas(clock, tally)
    else:
        closed = _within_limits(clock, tally, demand)

    demand_resources: defaultdict[str, int] = defaultdict(int)
    for place, kind in book.demand_resources.items():
        demand_resources[kind] += tally.quantities[place]
    return Round(
        number=len(clock.rounds) + 1,
        start_price=start_price,
        end_price=clock.price,
        supply=tally.total,
        demand=tally.total if demand == UNLIMITED else demand,
        area_excess={name: tally.supply[name] - room for name, room in _ceilings(clock)},
        demand_resources=dict(sorted(demand_resources.items())),
        closed=tuple(name for name in book.areas if name in closed and clock.is_open(name)),
    )


def _within_limits(clock: Clock, tally: Tally, demand: Kilowatts) -> set[str]:
    """The areas that are closed after a round, under one demand curve and zonal limits."""
    closed = set(clock.closed_in)
    for name, area in clock.book.areas.items():
        within = tally.supply[name] <= area.limit
        if area.parent is None:
            closes = tally.total <= demand
        elif area.has_floor:
            closes = within or area.parent in closed
        else:
            closes = within and area.parent in closed
        if closes:
            closed.add(name)
    return closed


def _ceilings(clock: Clock) -> Iterator[tuple[str, Kilowatts]]:
    """Yield each open area's ceiling: its limit, or the MW past which its curve is below zero."""
    for name, area in clock.book.areas.items():
        curve = clock.book.zone_curves.get(name)
        room = curve.level(0)[1] if curve else area.limit
        if area.has_ceiling and clock.is_open(name) and room < UNLIMITED:
            yield name, room
