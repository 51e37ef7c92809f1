"""What annual reconfiguration auctions hand to their transactions and to settlement."""

from django.db import models

from market.calendar import period_label
from registry.models.capacity import CommitmentPeriod, Resource
from registry.models.records import AuditEntry


class AnnualAuction(models.Model):
    """The public terms of an annual reconfiguration auction that takes transactions."""

    period = models.ForeignKey(CommitmentPeriod, models.PROTECT, related_name="+")
    number = models.PositiveSmallIntegerField()
    basis = models.CharField(max_length=20, help_text="Its name in the ledger.")
    closes_at = models.DateTimeField()
    prices = models.JSONField(default=dict, help_text="By area, once the result is final.")

    class Meta:
        ordering = ["period", "number"]
        constraints = [
            models.UniqueConstraint(fields=["period", "number"], name="one_annual_auction")
        ]

    def __str__(self) -> str:
        return f"Annual reconfiguration auction {self.number} for {period_label(self.period_id)}"


class ReconfigurationTransaction(models.Model):
    """An approved Annual Reconfiguration Transaction."""

    bilateral = models.PositiveBigIntegerField(unique=True)
    auction = models.ForeignKey(AnnualAuction, models.PROTECT, related_name="transactions")
    transferring = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    acquiring = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    mw = models.PositiveBigIntegerField()
    price = models.PositiveIntegerField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"reconfiguration transaction {self.bilateral}"
