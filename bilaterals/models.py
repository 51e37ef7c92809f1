"""Windows and trades. A `Trade` is where one stands now, and its `Event`s are its history."""

from datetime import datetime

from django.db import models
from django.db.models import F, Q

from bilaterals.tables.terms import Kind
from market.calendar import period_label
from market.rulebook import AUCTIONS, Provenance
from market.windows import Phase
from registry.models import AuditEntry, CommitmentPeriod, Participant, Resource, User
from registry.models.windows import TermWindow


class Window(TermWindow):
    """A submittal window for Capacity Supply Obligation Bilaterals."""

    noun = "window"
    period = models.ForeignKey(CommitmentPeriod, models.PROTECT, related_name="windows")
    month = models.DateField(null=True, help_text="Null for annual trades.")
    reviewed_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-closes_at", "id"]
        constraints = [
            models.CheckConstraint(
                condition=Q(opens_at__lt=F("closes_at")), name="window_opens_first"
            )
        ]

    def __str__(self) -> str:
        if self.month:
            return f"Bilaterals for {self.month:%B %Y}"
        return f"Annual bilaterals for {period_label(self.period_id)}"

    @property
    def subject(self) -> str:
        return f"window {self.pk}"

    @property
    def provenance(self) -> Provenance:
        """What made its review, or will."""
        if self.reviewed_at:
            return self.review.entry.provenance(AUCTIONS)
        return Provenance(self.period.rules)

    @property
    def result_phase(self) -> Phase | None:
        return Phase.REVIEWED if self.reviewed_at else None


class Status(models.TextChoices):
    PENDING = "pending", "Waiting for confirmation"
    CONFIRMED = "confirmed", "Waiting for review"
    APPROVED = "approved", "Approved"
    REJECTED = "rejected", "Rejected"
    DECLINED = "declined", "Declined"
    WITHDRAWN = "withdrawn", "Withdrawn"
    EXPIRED = "expired", "Expired"
    REVISED = "revised", "Replaced by a revision"


class Trade(models.Model):
    kind = models.CharField(max_length=20, choices=[(each.value, each.label) for each in Kind])
    status = models.CharField(max_length=20, choices=Status)
    version = models.PositiveIntegerField(help_text="It rises whenever the terms change.")
    terms = models.JSONField(help_text="The text of each column of its kind's table.")
    transferring = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    acquiring = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    proposer = models.ForeignKey(User, models.PROTECT, related_name="+")
    awaiting = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    window = models.ForeignKey(Window, models.PROTECT, null=True, related_name="trades")
    source = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+")
    sink = models.ForeignKey(Resource, models.PROTECT, null=True, related_name="+")
    mw = models.PositiveBigIntegerField()
    submitted_at = models.DateTimeField()
    deadline = models.DateTimeField(help_text="It expires unless it is confirmed before this.")
    confirmed_at = models.DateTimeField(null=True)
    local_need = models.TextField(blank=True, help_text="Staff's, until the review is committed.")
    reasons = models.JSONField(default=list, help_text="Some are private to one side.")

    NAMED = ("window", "source", "sink", "transferring", "acquiring")
    """What is read with a trade."""

    class Meta:
        indexes = [models.Index(fields=["status", "deadline"])]
        constraints = [
            models.UniqueConstraint(fields=["window", "confirmed_at"], name="strict_order")
        ]

    def __str__(self) -> str:
        return f"Trade {self.pk}"

    @property
    def subject(self) -> str:
        return f"trade {self.pk}"

    @property
    def parties(self) -> list[int]:
        return sorted({self.transferring_id, self.acquiring_id})

    def status_at(self, now: datetime) -> Status:
        """Return the status at a time. A trade past its deadline is expired, recorded so or not."""
        lapsed = self.status == Status.PENDING and now >= self.deadline
        return Status.EXPIRED if lapsed else Status(self.status)


class Event(models.Model):
    """What one party is told. Writers take turns, so ids rise in the order of commit."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+", db_index=False)
    trade = models.ForeignKey(Trade, models.PROTECT, related_name="events")
    action = models.CharField(max_length=20)
    status = models.CharField(max_length=20, choices=Status)
    version = models.PositiveIntegerField()
    terms = models.JSONField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["participant", "id"])]

    def __str__(self) -> str:
        return f"event {self.pk}"


class CommittedReview(models.Model):
    """The case that was reviewed. Running it again gives the decisions and the ledger's lines."""

    window = models.OneToOneField(Window, models.PROTECT, related_name="review")
    files = models.JSONField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"the review of window {self.window_id}"
