"""Storage and its constraints. Prices are ticks and capacity is kilowatts, as in `market.units`."""

from registry.models.capacity import (
    AcceptedBid,
    CommitmentPeriod,
    Obligation,
    QualifiedCapacity,
    Resource,
    Zone,
)
from registry.models.people import Participant, Role, TokenGrant, User
from registry.models.records import AuditEntry, Notice, StoredResponse

__all__ = [
    "AcceptedBid",
    "AuditEntry",
    "CommitmentPeriod",
    "Notice",
    "Obligation",
    "Participant",
    "QualifiedCapacity",
    "Resource",
    "Role",
    "StoredResponse",
    "TokenGrant",
    "User",
    "Zone",
]
