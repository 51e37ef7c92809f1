"""Supply as the clock holds it: each resource's entry, and the blocks in which it leaves."""

from collections.abc import Iterator
from fractions import Fraction
from typing import NamedTuple

from market.resources import Bid, Resource
from market.units import Kilowatts, Price


class Place(NamedTuple):
    """A resource in an area. Only an export through another zone gives a resource a second one."""

    resource: str
    area: str


class Entry(NamedTuple):
    """A resource and the MW with which it enters the auction in one area."""

    resource: Resource
    mw: Kilowatts


class Block(NamedTuple):
    """The capacity that leaves at one pair."""

    place: Place
    bid: Bid
    price: Price
    """The clock price at which it is gone. For emergency generation that can exceed the bid's."""
    size: Kilowatts
    rationable: bool
    at_offer_floor: bool = False

    @property
    def cost(self) -> Price:
        """The least that its owner would take for it."""
        return self.bid.price + 1

    @property
    def last_offered(self) -> Price:
        """The last clock price at which it was in: its cost, except for emergency generation."""
        return self.price + 1

    @property
    def retained(self) -> bool:
        """Whether its de-list bid was rejected for reliability (III.13.2.5.2.5)."""
        return self.bid.needed_for_reliability


class Stack(NamedTuple):
    """A resource's supply in one area once the clock has stopped: firm MW, and blocks on top."""

    resource: Resource
    entered: Kilowatts
    firm: Kilowatts
    """What it still offered at the end of its area's last round (III.13.2.7.6)."""
    blocks: tuple[Block, ...] = ()
    """What left in the rounds and may yet clear, cheapest first."""
    set_aside: tuple[Block, ...] = ()
    """What left at the starting price, or was retained for reliability and is part of `firm`."""
    unreached: tuple[Block, ...] = ()
    """What is part of `firm`, but was bid to leave below the area's last round. Dearest first."""

    def offered_at(self, rate: Price | Fraction) -> Kilowatts:
        """What its owner would supply for a rate, with whatever is retained for reliability."""
        mw = self.firm
        for block in self.blocks:
            mw += block.size if block.bid.price < rate else 0
        for block in self.unreached:
            mw -= block.size if block.bid.price >= rate and not block.retained else 0
        return mw

    def steps(self) -> Iterator[tuple[Block, Kilowatts, Kilowatts]]:
        """Each block, with the award beneath it and the award that includes it."""
        bottom = self.firm
        for block in self.blocks:
            yield block, bottom, bottom + block.size
            bottom += block.size

    @property
    def least_rationed(self) -> Kilowatts:
        """The smallest award that rationing may leave (III.13.2.6)."""
        return max(self.resource.eco_min, self.resource.rationing_minimum)
