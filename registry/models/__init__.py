"""Storage and its constraints. Prices are ticks and capacity is kilowatts, as in `market.units`."""

from registry.models.capacity import (
    AcceptedBid,
    ClearedBid,
    CommercialOperation,
    CommitmentPeriod,
    CompositeShare,
    Obligation,
    OwnerChange,
    PriceLock,
    QualifiedCapacity,
    Resource,
    Retirement,
    StartingPrice,
    Zone,
    ZonePrice,
)
from registry.models.events import FeedEvent
from registry.models.grid import Asset, LeadDesignation, Location, Ownership, ReaderAssignment
from registry.models.mail import Mail
from registry.models.offers import UnitDay
from registry.models.people import AccountRequest, Participant, Role, TokenGrant, User
from registry.models.profiles import Assurance, Outage, ResourceProfile
from registry.models.reconfiguration import AnnualAuction, ReconfigurationTransaction
from registry.models.records import AuditEntry, Notice, StoredResponse
from registry.models.series import IntervalDay
from registry.models.transfers import (
    LoadTransfer,
    ScoreTransfer,
    SupplementalAssignment,
    SupplementalDesignation,
)
from registry.models.webhooks import Webhook, WebhookDelivery
from registry.models.work import Attempt

__all__ = [
    "AcceptedBid",
    "AccountRequest",
    "AnnualAuction",
    "Asset",
    "Assurance",
    "Attempt",
    "AuditEntry",
    "ClearedBid",
    "CommercialOperation",
    "CommitmentPeriod",
    "CompositeShare",
    "FeedEvent",
    "IntervalDay",
    "LeadDesignation",
    "LoadTransfer",
    "Location",
    "Mail",
    "Notice",
    "Obligation",
    "Outage",
    "OwnerChange",
    "Ownership",
    "Participant",
    "PriceLock",
    "QualifiedCapacity",
    "ReaderAssignment",
    "ReconfigurationTransaction",
    "Resource",
    "ResourceProfile",
    "Retirement",
    "Role",
    "ScoreTransfer",
    "StartingPrice",
    "StoredResponse",
    "SupplementalAssignment",
    "SupplementalDesignation",
    "TokenGrant",
    "UnitDay",
    "User",
    "Webhook",
    "WebhookDelivery",
    "Zone",
    "ZonePrice",
]
