"""A request for a CLAIM10 or CLAIM30 audit and its outcome, as a form or the API takes them."""

from enum import StrEnum

from market.tables import Choice, Column, Fixed, Instant, Integer, Name, Table
from market.tables.columns import optional


class AuditedClaim(StrEnum):
    CLAIM10 = "claim10"
    CLAIM30 = "claim30"


class AuditStatus(StrEnum):
    OPEN = "open"
    """Never stored: it has no outcome yet."""
    CANCELLED = "cancelled"
    PERFORMED = "performed"
    FAILED = "failed"
    UNABLE = "unable"


class AuditResult(StrEnum):
    """The statuses that staff record."""

    PERFORMED = "performed"
    FAILED = "failed"
    UNABLE = "unable"


REQUEST = Table(
    "claim_audit",
    "A request for an audit.",
    [
        Column("asset", Name(), "A generator or Demand Response Resource."),
        Column("claim", Choice(AuditedClaim), "Whether it has 10 or 30 minutes."),
        Column("level_mw", Fixed(3, 1, 10**7, unit="MW"), "What it will try to reach."),
    ],
)
_NUMBER = Column("request", Integer(1, 10**9), "The number of the request.")
CANCELLATION = Table("claim_audit_cancellation", "A request to cancel.", [_NUMBER])
OUTCOME = Table(
    "claim_audit_outcome",
    "What came of a request.",
    [
        _NUMBER,
        Column(
            "status",
            Choice(AuditResult),
            "It `failed` if it did not start, tripped or became unavailable. Choose `unable` if "
            "the ISO cannot begin the audit in time.",
        ),
        optional(
            "instructed_at", Instant(), "When it was told to start, such as 2019-01-15 14:00."
        ),
        optional("reached_mw", Fixed(3, 0, 10**7, unit="MW"), "Its level in a `performed` audit."),
    ],
)
