"""When a de-list bid comes up for its reliability review (III.13.2.5.2.5)."""

from collections.abc import Iterator

from fca.rules.clock import Clock
from fca.rules.offers import Block
from fca.rules.results import AuctionResult
from market.resources import BidKind


def reviewable(clock: Clock) -> Iterator[Block]:
    """The de-list bids that the clock has reached.

    Those of a unit that is being repowered wait until that offer has left (III.13.2.3.2(e)).
    """
    for blocks in clock.passed.values():
        for block in blocks:
            rivals = clock.book.sites.get(block.place, (block.place,))
            ahead = rivals[: rivals.index(block.place)]
            if block.bid.kind is not BidKind.OFFER and not any(clock.offered[r] for r in ahead):
                yield block


def reviewable_at_rates(clock: Clock, result: AuctionResult) -> Iterator[Block]:
    """The de-list bids that no round reached, but that clear at their rates (III.13.2.5.2.7)."""
    for block in result.reached_by_rate:
        rivals = clock.book.sites.get(block.place, (block.place,))
        ahead = rivals[: rivals.index(block.place)]
        if block.bid.kind is not BidKind.OFFER and not any(result.obliged[r] for r in ahead):
            yield block
