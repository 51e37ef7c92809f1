"""What a Forward Reserve Auction takes and gives. Prices are in cents a MW-month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from market.reasons import Reason
from market.units import Cents, Kilowatts

SYSTEM = "SYSTEM"


class Product(StrEnum):
    """Ten-Minute Non-Spinning Reserve, or Thirty-Minute Operating Reserve."""

    TMNSR = "tmnsr"
    TMOR = "tmor"


class Offer(NamedTuple):
    offer: str
    participant: str
    reserve_zone: str
    product: Product
    mw: Kilowatts
    price: Cents


class Zone(NamedTuple):
    """The requirements of a Reserve Zone, or of the system. The total includes the ten-minute."""

    ten_minute_mw: Kilowatts = 0
    total_mw: Kilowatts = 0
    parent: str | None = None


class Requirement(NamedTuple):
    """Names one of a zone's two requirements."""

    zone: str
    ten_minute: bool

    def __str__(self) -> str:
        whose = "the system" if self.zone == SYSTEM else self.zone
        return f"{whose}'s {'ten-minute' if self.ten_minute else 'total'} requirement"


@dataclass(frozen=True)
class Auction:
    start: date
    offers: Sequence[Offer]
    zones: Mapping[str, Zone]
    """With `SYSTEM`. A zone that has no requirement may be left out."""


class Price(NamedTuple):
    cents: Cents
    reason: Reason


class Award(NamedTuple):
    mw: Kilowatts
    reason: Reason


@dataclass(frozen=True)
class Clearing:
    auction: Auction
    awards: Mapping[str, Award]
    prices: Mapping[str, Mapping[Product, Price]]
    """By zone. Those of `SYSTEM` are for reserve that counts for no zone's requirement."""
    shortfalls: Mapping[Requirement, Kilowatts]


def enclosing(zones: Mapping[str, Zone], zone: str) -> list[str]:
    """Return a zone and each one that it lies in, ending with the system."""
    found = [zone]
    while found[-1] != SYSTEM:
        found.append(zones.get(found[-1], Zone()).parent or SYSTEM)
    return found
