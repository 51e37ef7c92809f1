"""A reconfiguration auction's storage. Prices are ticks and capacity is kilowatts."""

from datetime import date

from django.db import models
from django.db.models import F, Q

from bilaterals.rules.transactions import takes_transactions
from market.calendar import operating_day, period_label
from market.rulebook import AUCTIONS, Provenance
from market.windows import Phase
from registry.models import AuditEntry, CommitmentPeriod, Participant, User
from registry.models.receipts import BidReceipt
from registry.models.windows import TermWindow

ORDINALS = ("First", "Second", "Third")


class ReconfigurationAuction(TermWindow):
    noun = "reconfiguration"
    period = models.ForeignKey(CommitmentPeriod, models.PROTECT, related_name="reconfigurations")
    number = models.PositiveSmallIntegerField(null=True, help_text="Of an annual auction.")
    month = models.DateField(null=True, help_text="Of a monthly auction.")
    price_cap = models.PositiveIntegerField()

    proposed_digest = models.CharField(max_length=64, blank=True)
    proposed_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    approved_by = models.ForeignKey(User, models.PROTECT, null=True, related_name="+")
    finalised_at = models.DateTimeField(null=True)

    class Meta:
        ordering = ["-id"]
        constraints = [
            models.UniqueConstraint(
                fields=["period", "number"],
                condition=Q(cancelled_at=None),
                name="one_annual_a_number",
            ),
            models.UniqueConstraint(
                fields=["month"], condition=Q(cancelled_at=None), name="one_reconfiguration_a_month"
            ),
            models.CheckConstraint(
                condition=Q(month=None, number__isnull=False, number__range=(1, len(ORDINALS)))
                | Q(number=None, month__isnull=False, month__day=1),
                name="three_annual_or_a_month",
            ),
            models.CheckConstraint(
                condition=Q(opens_at__lt=F("closes_at")), name="reconfiguration_opens_first"
            ),
            models.CheckConstraint(
                condition=Q(approved_by=None) | ~Q(approved_by=F("proposed_by")),
                name="reconfiguration_four_eyes",
            ),
        ]

    def __str__(self) -> str:
        if self.number is None:
            return f"Monthly reconfiguration auction for {self.month:%B %Y}"
        label = period_label(self.period_id)
        return f"{ORDINALS[self.number - 1]} annual reconfiguration auction for {label}"

    @property
    def subject(self) -> str:
        return f"reconfiguration {self.pk}"

    @property
    def provenance(self) -> Provenance:
        """What made its result, or will."""
        if self.finalised_at:
            return Provenance.of(self.result.record, AUCTIONS)
        return Provenance(self.period.rules)

    @property
    def basis(self) -> str:
        """Its name in the ledger."""
        return f"auction {self.pk}"

    @property
    def takes_transactions(self) -> bool:
        """Whether Annual Reconfiguration Transactions can be tied to it."""
        return bool(self.number) and takes_transactions(self.period.rules)

    @property
    def closing_day(self) -> date:
        """The day by which a new resource must be commercial."""
        return operating_day(self.closes_at)

    @property
    def result_phase(self) -> Phase | None:
        return Phase.FINAL if self.finalised_at else None

    def terms(self) -> dict[str, object]:
        """What the audit log holds of it."""
        fields = ("number", "opens_at", "closes_at", "price_cap")
        term = {"period": self.period_id, "month": self.month and f"{self.month:%Y-%m}"}
        return term | {field: getattr(self, field) for field in fields}


class SealedSubmission(BidReceipt):
    """What a receipt acknowledges.

    For each resource that it names, it supersedes those before. One with no participant holds
    the ISO's own steps, and names zones.
    """

    auction = models.ForeignKey(ReconfigurationAuction, models.PROTECT, related_name="submissions")
    participant = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    steps = models.JSONField(help_text="By resource or zone, [side, ticks, kilowatts] for each.")

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["auction", "participant"])]

    def __str__(self) -> str:
        return f"sealed submission {self.pk}"

    def content(self) -> dict[str, object]:
        return super().content() | {
            "reconfiguration": self.auction_id,
            "participant": self.participant.name if self.participant else None,
            "steps": self.steps,
        }


class ReconfigurationResult(models.Model):
    auction = models.OneToOneField(ReconfigurationAuction, models.PROTECT, related_name="result")
    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")
    files = models.JSONField(help_text="The case that was cleared, with its bids trimmed.")
    record = models.JSONField(help_text="The JSON of `fcm clear_reconfiguration`.")
    trims = models.JSONField(help_text="By resource, why less was counted than was submitted.")

    def __str__(self) -> str:
        return f"the result of reconfiguration {self.auction_id}"
