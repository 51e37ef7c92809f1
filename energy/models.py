"""What participants send in. The quantities that are settled are kept in `registry`'s series."""

from datetime import datetime

from django.db import models
from django.db.models import F, Q

from energy.rules.inputs import TradeKind
from energy.tables.claim_audits import AuditedClaim, AuditStatus
from market.calendar import HOUR
from market.grid.terms import EnergyMarket
from registry.audit import digest
from registry.models import Asset, AuditEntry, Location, Participant
from registry.models.capacity import choices
from registry.models.receipts import LoggedReceipt


class Receipt(LoggedReceipt):
    """Append-only. Its old and new values are the stored days before and at its audit entry."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    first_day = models.DateField()
    last_day = models.DateField()
    assets = models.JSONField(help_text="The codes of those whose readings changed.")
    added = models.PositiveIntegerField()
    corrected = models.PositiveIntegerField()
    unchanged = models.PositiveIntegerField()
    warnings = models.JSONField()

    def __str__(self) -> str:
        return f"Receipt {self.pk}"

    @property
    def digest(self) -> str:
        """Its entry's hash, which covers the readings' own."""
        return self.entry.hash

    def logged(self) -> dict[str, object]:
        return {"added": self.added, "corrected": self.corrected, "unchanged": self.unchanged}


class Status(models.TextChoices):
    PENDING = "pending"
    CONFIRMED = "confirmed"
    DECLINED = "declined"
    WITHDRAWN = "withdrawn"
    LAPSED = "lapsed"
    """Never stored: it follows from the deadline."""
    ENDED = "ended"
    REPLACED = "replaced"


class InternalBilateral(models.Model):
    """Its terms never change. One that `replaces` another and has no hours only ends it."""

    reference = models.CharField(max_length=40, unique=True, help_text="Its name in settlement.")
    label = models.CharField(max_length=200, blank=True)
    kind = models.CharField(max_length=20, choices=choices(TradeKind))
    market = models.CharField(max_length=2, choices=choices(EnergyMarket))
    seller = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    submitter = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    location = models.ForeignKey(Location, models.PROTECT, related_name="+")
    start = models.DateTimeField()
    end = models.DateTimeField()
    schedule = models.JSONField(help_text="Millionths of a MWh, or null, for each hour in turn.")
    total = models.BigIntegerField(help_text="The sum of the schedule.")
    replaces = models.ForeignKey("self", models.PROTECT, null=True, related_name="changes")
    status = models.CharField(max_length=10, choices=Status, default=Status.PENDING)
    deadline = models.DateTimeField()
    ended_from = models.DateTimeField(null=True, help_text="No hour from then on is settled.")
    submitted_at = models.DateTimeField()
    answered_at = models.DateTimeField(null=True)

    current_status: str
    """The status at a moment, which `queries.trades` adds."""

    class Meta:
        constraints = [
            models.CheckConstraint(condition=~Q(seller=F("buyer")), name="internal_two_parties"),
            models.CheckConstraint(
                condition=Q(submitter=F("seller")) | Q(submitter=F("buyer")),
                name="internal_submitted_by_a_party",
            ),
        ]

    def __str__(self) -> str:
        return f"Internal bilateral {self.pk}"

    @property
    def is_ending(self) -> bool:
        return self.start == self.end

    @property
    def hours(self) -> dict[datetime, int]:
        return {
            self.start + n * HOUR: mwh for n, mwh in enumerate(self.schedule) if mwh is not None
        }

    @property
    def settled_until(self) -> datetime:
        """Its start, if none of it is settled."""
        if self.status == Status.CONFIRMED:
            return self.end
        return max(self.start, self.ended_from or self.start)


class ClaimAudit(models.Model):
    """A request for a CLAIM10 or CLAIM30 audit. Append-only."""

    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    claim = models.CharField(max_length=7, choices=choices(AuditedClaim))
    level = models.PositiveIntegerField(help_text="The kilowatts that it will try to reach.")
    due = models.DateField()

    status: str
    reached: int | None
    instructed_at: datetime | None
    """Those of its latest outcome, which `queries.claim_audits` adds."""

    def __str__(self) -> str:
        return f"Audit request {self.pk}"

    def logged(self) -> dict[str, object]:
        terms = (self.asset.code, self.participant.name, self.claim, self.level, self.due)
        return {"request": digest(terms)}


class ClaimAuditOutcome(models.Model):
    """What came of a request. Append-only: the latest counts."""

    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")
    request = models.ForeignKey(ClaimAudit, models.PROTECT, related_name="outcomes")
    status = models.CharField(max_length=10, choices=choices(AuditStatus))
    instructed_at = models.DateTimeField(null=True)
    reached = models.PositiveIntegerField(null=True, help_text="In kilowatts.")

    def __str__(self) -> str:
        return f"Outcome of audit request {self.request_id}"

    def logged(self) -> dict[str, object]:
        return {"outcome": digest((self.request_id, self.status, self.instructed_at, self.reached))}
