"""What a final auction hands to settlement, to trading and to later auctions, beside its ledger."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from market.resources import BidKind, Condition
from market.units import Kilowatts, Price

LOCK_RULE = "III.13.7.2.1.1(a)"
LASTING_KINDS = (
    BidKind.EXPORT,
    BidKind.ADMINISTRATIVE_EXPORT,
    BidKind.PERMANENT,
    BidKind.RETIREMENT,
)
"""Capacity that leaves by one of these bids cannot take on an obligation in the period."""


class ZoneRates(NamedTuple):
    """One zone's or interface's result, before and after proration at the floor."""

    price: Price
    existing_rate: Price
    condition: Condition
    prorated_price: Price
    prorated_existing_rate: Price
    penalty_rate: Price
    """For availability: the rate that III.13.2.8 fixes, or else the prorated price."""
    emergency_generation: Kilowatts
    """What cleared of it here."""


class Lock(NamedTuple):
    """A new resource's election to keep its obligation and rate (III.13.7.2.1.1(a))."""

    first_period: int
    last_period: int
    mw: Kilowatts
    rate: Price


class ClearedBid(NamedTuple):
    """The MW that left the auction by a resource's bids of one kind.

    Only an export has an interface.
    """

    resource: str
    kind: BidKind
    interface: str
    mw: Kilowatts


class Cleared(NamedTuple):
    """A final auction's rates by zone, its price locks and its cleared bids."""

    zones: Mapping[str, ZoneRates]
    locks: Mapping[str, Lock]
    bids: Sequence[ClearedBid]
    """Sorted, and only of the `LASTING_KINDS`."""
