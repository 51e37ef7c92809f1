"""An asset's shares after one owner transfers some to another participant."""

from collections import Counter
from collections.abc import Sequence
from datetime import date
from itertools import pairwise

from market.faults import Fault, Refusal
from market.grid.leads import owners_on
from market.grid.terms import SHARE_PLACES, Share
from market.units import trimmed_text


def transferred(
    shares: Sequence[Share], seller: str, buyer: str, share: int | None, start: date
) -> list[Share]:
    """Return one asset's shares with `share` moved from `start` on: by default, all the seller's.

    Raises `Refusal` if the seller would have too little on any day that the asset is in service.
    """
    if seller == buyer:
        raise Refusal([Fault("the buyer and the seller must differ", column="buyer")])
    if not (owned := _held(shares, start)[seller]):
        raise Refusal([Fault(f"this owns none of the asset on {start}", column="seller")])
    moved, asset = share or owned, shares[0].asset
    days = {day for each in shares for day in (each.start or date.min, each.end or date.max)}
    found: list[Share] = []
    for first, after in pairwise(sorted({start, *days})):
        held = _held(shares, first)
        if held and first >= start:
            if held[seller] < moved:
                left = trimmed_text(held[seller], SHARE_PLACES - 2)
                raise Refusal([Fault(f"{seller} owns only {left}% on {first}", column="share")])
            held.update({seller: -moved, buyer: moved})
            if not held[seller]:
                del held[seller]
        for name, part in sorted(held.items()):
            _extend(found, Share(asset, name, part, _open(first), _open(after)))
    return found


def _held(shares: Sequence[Share], day: date) -> Counter[str]:
    """Return each owner's share on a day. An agent that leads the asset has one of 0."""
    return owners_on(shares, day).get(shares[0].asset, Counter())


def _open(day: date) -> date | None:
    return None if day in (date.min, date.max) else day


def _extend(shares: list[Share], new: Share) -> None:
    """Add a share, or lengthen the equal one that ends as it starts."""
    for place, old in enumerate(shares):
        if (old.participant, old.share, old.end) == (new.participant, new.share, new.start):
            shares[place] = old._replace(end=new.end)
            return
    shares.append(new)
