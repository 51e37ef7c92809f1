"""The input to the final clearing: firm capacity, and the blocks that may still clear."""

from collections import defaultdict
from collections.abc import Mapping
from functools import cached_property

from fca.rules.clearing.overflow import ration_overflow
from fca.rules.clock import Clock
from fca.rules.offers import Block, Place
from fca.rules.tally import Tally
from fca.rules.units import contests
from market.areas import Area
from market.units import Kilowatts, Price


class Margin:
    """A stopped clock's firm MW, the blocks that may still clear, and each area's clock price."""

    def __init__(self, clock: Clock) -> None:
        self.clock, self.book, self.areas = clock, clock.book, clock.book.areas
        self.stacks = {place: clock.stack(place) for place in self.book.entries}

        self._shares: defaultdict[str, int] = defaultdict(int)
        for resource in self.book.auction.resources.values():
            self._shares[resource.participant] += resource.qualified
        tally = Tally(self.book, clock.offered)
        self.firm = {**clock.offered, **{place: tally.counted(place) for place in self.book.sites}}
        """What clears if no block does."""
        overflowed, unproved = ration_overflow(self.areas, self.stacks, self.firm, self.precedence)
        self.overflowed = overflowed
        """The areas that were rationed to their limits, and those inside them."""
        self.unproved = unproved
        """The areas in whose rationing, here or after the clearing, the solver ran out of work."""

    @cached_property
    def clock_prices(self) -> dict[str, Price]:
        """The highest price at which each area met its closing condition, under zonal limits."""
        return {name: self._clock_price(area) for name, area in self.areas.items()}

    def precedence(self, place: Place) -> tuple[Kilowatts, Place]:
        """Return the sort key for ties: the sponsor's qualified MW, then name (III.13.2.7.7(d))."""
        return self._shares[self.stacks[place].resource.participant], place

    @cached_property
    def contests(self) -> list[tuple[Place, ...]]:
        """Each site with a block that may clear: its rivals, down to the first that is firm."""
        places = [p for p, s in self.stacks.items() if s.blocks and p.area not in self.overflowed]
        return contests(self.book, self.stacks, places)

    def top_blocks(self, cleared: Mapping[Place, Kilowatts]) -> list[tuple[Block, Kilowatts]]:
        """Return `top_block` for each place that cleared more than its firm capacity."""
        return [
            self.top_block(place, cleared[place])
            for rivals in self.contests
            for place in rivals
            if cleared[place] > self.stacks[place].firm
        ]

    def top_block(self, place: Place, award: Kilowatts) -> tuple[Block, Kilowatts]:
        """Return the dearest block in an award, and the fewest MW lost by cutting it back."""
        stack = self.stacks[place]
        block, bottom, _ = next(step for step in stack.steps() if award <= step[2])
        left = award - 1 if block.rationable and award > stack.least_rationed else bottom
        if left == 0:
            # With the site empty, the stand-in's firm capacity would return.
            left = sum(self.firm[rival] for rival in self.book.sites.get(place, ()))
        return block, award - left

    def next_block(self, place: Place, award: Kilowatts) -> tuple[Block, Kilowatts] | None:
        """Return the block that an award would grow by, and the fewest MW that it could add."""
        stack = self.stacks[place]
        for block, _, top in stack.steps():
            if award < top:
                least = min(top, max(award + 1, stack.least_rationed))
                return block, (least if block.rationable else top) - award
        return None

    def _clock_price(self, area: Area) -> Price:
        """Return the price up to which an area's closing condition holds, from its last round.

        A stand-in can lift supply as the price falls. A price from before that rise would not be
        the lowest cost (III.13.2.7.5), so the climb stops at the first failure.
        """
        curve = self.book.auction.curve
        found = self.book.settings.lowest_price
        lowest = self.clock.closed_in[area.name].end_price
        for price, supply in reversed(self.clock.steps[area.name]):
            if price < lowest:
                continue
            if area.parent is None:
                highest = min(price, curve.highest_price(supply)) if supply else price
            else:
                highest = price if supply <= area.limit else -1
            if highest >= lowest:
                found = highest
            if highest < price:
                break
            lowest = price + 1
        return found
