"""What is entered for the substitution auction, as it is stored and as the rules take it."""

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

from fca.models import Auction
from market.auction_inputs.inputs import Auction as AuctionInputs
from market.auction_inputs.substitution import Admission, OfferStep, Substitution
from market.units import Price


class Entry(NamedTuple):
    """One resource's bid to retire, or its sponsoring policy and offer. A blank one withdraws."""

    bid: Price | None = None
    policy: str = ""
    steps: Sequence[OfferStep] = ()
    rejection: str = ""
    """Why the ISO has taken the earlier entry out."""

    @property
    def takes_part(self) -> bool:
        return self.bid is not None or bool(self.policy)


def entries_json(entries: Mapping[str, Entry]) -> dict[str, Any]:
    return {
        name: each._asdict() | {"steps": sorted(map(list, each.steps))}
        for name, each in entries.items()
    }


def entries_from(stored: Mapping[str, Any]) -> dict[str, Entry]:
    return {
        name: Entry(**each | {"steps": tuple(OfferStep(*step) for step in each["steps"])})
        for name, each in sorted(stored.items())
    }


def entries_in(entered: Substitution) -> dict[str, Entry]:
    """Return a case's substitution tables as an entry for each resource."""
    return {name: Entry(bid) for name, bid in entered.bids.items()} | {
        name: Entry(None, policy, entered.offers.get(name, ()))
        for name, policy in entered.sponsored.items()
    }


def as_substitution(entries: Mapping[str, Entry]) -> Substitution:
    ordered = sorted(entries.items())
    return Substitution(
        {name: each.policy for name, each in ordered if each.policy},
        {name: each.steps for name, each in ordered if each.steps},
        {name: each.bid for name, each in ordered if each.bid is not None},
    )


def latest_entries(auction: Auction, opening: AuctionInputs) -> dict[str, Entry]:
    """Return each resource's entry: its latest receipt's, or else that of the opening case."""
    entries = entries_in(opening.substitution)
    if opening.settings.has_substitution:
        receipts = auction.substitution_receipts.order_by("received_at", "id")
        for stored in receipts.values_list("entries", flat=True):
            entries |= entries_from(stored)
    return entries


def admission_to(case: AuctionInputs) -> Admission:
    settings = case.settings
    return Admission(
        case.resources, case.bids, case.composites, settings.starting_price, settings.first_day
    )
