"""Checks on a prompt auction: that every offer was open to the clearing, at one price a zone."""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date

from fca.rules.offers import Place
from fca.rules.results import AuctionResult
from market.resources import Bid


def check_sealed(result: AuctionResult, curves: Mapping[str, Sequence[Bid]]) -> Iterator[str]:
    """Yield a finding for each way in which a result is not that of one sealed round (III.15)."""
    auction = result.auction
    after = date(auction.settings.period + 1, 6, 1)
    for name, resource in auction.resources.items():
        stack, notice = result.stacks[Place(name, resource.zone)], auction.deactivations.get(name)
        if notice and notice.deactivates_on < after:
            if stack.firm or stack.blocks or result.awards[name].cso:
                yield f"{name} deactivates, but took part"
            continue
        unoffered = min([resource.qualified, *(bid.mw for bid in curves.get(name, ()))])
        if stack.firm != (0 if resource.offer_floor else unoffered):
            yield f"{name}: capacity that it offered at a price was held firm"
    for name, area in result.areas.items():
        if not area.terms.new_rate == area.terms.existing_rate == area.price:
            yield f"{name} does not pay every award its price"
