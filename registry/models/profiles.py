"""What the ISO has recorded of resources and participants. Append-only: the latest row holds."""

from django.db import models

from registry.models.capacity import Resource
from registry.models.people import Participant
from registry.models.records import AuditEntry


class ResourceProfile(models.Model):
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="profiles")
    cnr_capability = models.PositiveBigIntegerField(null=True)
    reserve_zone = models.CharField(
        max_length=200, blank=True, help_text="Blank if it has no locational requirement."
    )
    settlement_only = models.BooleanField(default=False)
    poorly_performing = models.BooleanField(default=False)
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"the profile of {self.resource}"


class Outage(models.Model):
    resource = models.ForeignKey(Resource, models.PROTECT, related_name="outages")
    month = models.DateField()
    approved = models.BooleanField(help_text="False cancels an earlier row.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.resource} out in {self.month:%Y-%m}"


class Assurance(models.Model):
    """Standing under the Financial Assurance Policy. A participant with no row complies."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="assurances")
    compliant = models.BooleanField()
    reason = models.TextField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"the financial assurance of {self.participant}"
