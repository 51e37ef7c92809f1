"""Capacity resources as qualified for an auction, and their offers and bids."""

from collections import defaultdict
from collections.abc import Iterable
from dataclasses import dataclass, replace
from enum import StrEnum

from market.units import Kilowatts, Price


class ResourceType(StrEnum):
    GENERATOR = "generator"
    INTERMITTENT = "intermittent"
    IMPORT = "import"
    EMERGENCY_GENERATION = "emergency_generation"
    ON_PEAK_DEMAND = "on_peak_demand"
    SEASONAL_PEAK_DEMAND = "seasonal_peak_demand"
    REAL_TIME_DEMAND_RESPONSE = "real_time_demand_response"
    DEMAND_RESPONSE_CAPACITY = "demand_response_capacity"

    @property
    def is_generating(self) -> bool:
        return self in _GENERATING

    @property
    def is_demand(self) -> bool:
        return self not in _SUPPLYING


class Status(StrEnum):
    EXISTING = "existing"
    NEW = "new"


class Condition(StrEnum):
    """How a zone's auction went."""

    COMPETITIVE = "competitive"
    INADEQUATE_SUPPLY = "inadequate_supply"
    INSUFFICIENT_COMPETITION = "insufficient_competition"
    CARRY_FORWARD = "carry_forward"


class BidKind(StrEnum):
    OFFER = "offer"
    STATIC = "static"
    PERMANENT = "permanent"
    DYNAMIC = "dynamic"
    EXPORT = "export"
    ADMINISTRATIVE_EXPORT = "administrative_export"
    RETIREMENT = "retirement"

    @property
    def made_in_rounds(self) -> bool:
        """Whether a bidder makes it in a round. The others are accepted in qualification."""
        return self in _MADE_IN_ROUNDS

    @property
    def has_price(self) -> bool:
        """The others leave at the starting price."""
        return self not in _UNPRICED

    @property
    def is_export(self) -> bool:
        return self in _EXPORTS

    @property
    def label(self) -> str:
        return {
            BidKind.OFFER: "New Capacity Offer",
            BidKind.EXPORT: "Export Bid",
            BidKind.RETIREMENT: "Non-Price Retirement Request",
        }.get(self, f"{self.replace('_', ' ').title()} De-List Bid")


# Looking a member up on its enum is slow, and an auction asks these of every resource many times.
_NEW, _EMERGENCY = Status.NEW, ResourceType.EMERGENCY_GENERATION
_GENERATING = (ResourceType.GENERATOR, ResourceType.INTERMITTENT)
_SUPPLYING = (*_GENERATING, ResourceType.IMPORT)
_MADE_IN_ROUNDS = (BidKind.OFFER, BidKind.DYNAMIC)
_UNPRICED = (BidKind.ADMINISTRATIVE_EXPORT, BidKind.RETIREMENT)
_EXPORTS = (BidKind.EXPORT, BidKind.ADMINISTRATIVE_EXPORT)


@dataclass(frozen=True, slots=True)
class Bid:
    """One pair: `mw` is still offered at `price` and below, until the next pair."""

    resource: str
    kind: BidKind
    price: Price
    mw: Kilowatts
    needed_for_reliability: bool = False
    interface: str | None = None


@dataclass(frozen=True, slots=True)
class Resource:
    name: str
    participant: str
    zone: str
    type: ResourceType
    status: Status
    qualified: Kilowatts
    label: str = ""
    winter_qualified: Kilowatts | None = None
    eco_min: Kilowatts = 0
    rationable: bool = False
    rationing_minimum: Kilowatts = 0
    offer_floor: Price | None = None
    offer_cap: Price | None = None
    """An ordinary new import may leave only below this price."""
    grandfathered: bool = False
    replaces: str | None = None
    yields_to: str | None = None
    self_supply: Kilowatts = 0
    price_lock_periods: int = 1
    locked: Kilowatts = 0
    """Capacity still under a multi-year election from an earlier auction."""
    locked_rate: Price | None = None
    locked_through: int | None = None
    """The last period of that election, if it is known."""
    load_entity: str | None = None
    """Whose load its self-supply serves, if not its own participant's."""

    @property
    def is_new(self) -> bool:
        return self.status is _NEW

    @property
    def unlabelled(self) -> "Resource":
        return replace(self, label="")

    @property
    def is_emergency_generation(self) -> bool:
        return self.type is _EMERGENCY


@dataclass(frozen=True, slots=True, order=True)
class Composite:
    """Winter capacity that another resource lends, to make up a resource's summer figure."""

    resource: str
    winter_resource: str
    mw: Kilowatts


def by_resource(bids: Iterable[Bid]) -> dict[str, list[Bid]]:
    curves: dict[str, list[Bid]] = defaultdict(list)
    for bid in bids:
        curves[bid.resource].append(bid)
    return dict(curves)


def descending(bids: Iterable[Bid], starting_price: Price) -> list[Bid]:
    """Sort bids into the order in which the descending clock meets them."""
    ordered = list(bids)
    if len(ordered) > 1:
        ordered.sort(key=lambda bid: (-min(bid.price, starting_price), -bid.mw, bid.kind))
    return ordered
