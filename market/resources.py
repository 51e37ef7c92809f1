"""The kinds of capacity resource, and of their offers and bids."""

from enum import StrEnum


class ResourceType(StrEnum):
    GENERATOR = "generator"
    INTERMITTENT = "intermittent"
    IMPORT = "import"
    EMERGENCY_GENERATION = "emergency_generation"
    ON_PEAK_DEMAND = "on_peak_demand"
    SEASONAL_PEAK_DEMAND = "seasonal_peak_demand"
    REAL_TIME_DEMAND_RESPONSE = "real_time_demand_response"

    @property
    def is_generating(self) -> bool:
        return self in (ResourceType.GENERATOR, ResourceType.INTERMITTENT)

    @property
    def is_demand(self) -> bool:
        return not self.is_generating and self is not ResourceType.IMPORT


class Status(StrEnum):
    EXISTING = "existing"
    NEW = "new"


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
        """The others are accepted in qualification, and the auctioneer enters them."""
        return self in (BidKind.OFFER, BidKind.DYNAMIC)

    @property
    def has_price(self) -> bool:
        """The others leave at the starting price."""
        return self not in (BidKind.ADMINISTRATIVE_EXPORT, BidKind.RETIREMENT)

    @property
    def is_export(self) -> bool:
        return self in (BidKind.EXPORT, BidKind.ADMINISTRATIVE_EXPORT)

    @property
    def label(self) -> str:
        return {
            BidKind.OFFER: "New Capacity Offer",
            BidKind.EXPORT: "Export Bid",
            BidKind.RETIREMENT: "Non-Price Retirement Request",
        }.get(self, f"{self.replace('_', ' ').title()} De-List Bid")
