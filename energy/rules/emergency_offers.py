"""Choosing among participants' offers of emergency energy (III.4.3(b))."""

from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from datetime import UTC, datetime
from typing import NamedTuple

from energy.rules.inputs import Emergency, EmergencyKind
from market.allocation import largest_remainder


class EmergencyOffer(NamedTuple):
    """One hour of an offer to sell emergency energy to the ISO."""

    participant: str
    location: str
    hour_start: datetime
    mwh: int
    price: int


def with_chosen(
    logged: Sequence[Emergency], offers: Sequence[EmergencyOffer], needs: Mapping[datetime, int]
) -> list[Emergency]:
    """Return the logged energy, and the cheapest offers that meet each hour's need.

    A logged purchase is what was delivered, so it stands in place of its seller's chosen offer.
    """
    delivered = {(e.participant, e.location, e.hour_start.astimezone(UTC)) for e in logged}
    by_hour = defaultdict(list)
    for each in offers:
        by_hour[each.hour_start.astimezone(UTC)].append(each)
    chosen = [
        Emergency(EmergencyKind.PURCHASE, e.location, hour, mwh, e.price, e.participant, e.mwh)
        for hour, need in sorted(needs.items())
        for e, mwh in _cheapest(by_hour[hour], need)
        if mwh and (e.participant, e.location, hour) not in delivered
    ]
    return [*logged, *chosen]


def _cheapest(offers: Sequence[EmergencyOffer], need: int) -> Iterator[tuple[EmergencyOffer, int]]:
    """Yield each offer with what is taken of it. Offers at one price share pro rata."""
    for price in sorted({each.price for each in offers}):
        tied = sorted(each for each in offers if each.price == price)
        taken = min(need, sum(each.mwh for each in tied))
        shares = largest_remainder(taken, {n: each.mwh for n, each in enumerate(tied)})
        yield from ((each, shares[n]) for n, each in enumerate(tied))
        need -= taken
