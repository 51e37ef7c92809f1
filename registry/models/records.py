"""What happened, and who was told."""

import json

from django.db import models

from market.rulebook import Provenance, Rulebook
from registry.models.people import Participant, User


class AuditEntry(models.Model):
    """One action. Its hash covers the one before, so no entry can change unnoticed."""

    number = models.PositiveBigIntegerField(primary_key=True)
    at = models.DateTimeField()
    actor = models.CharField(max_length=150, blank=True, help_text="Blank for the system.")
    action = models.CharField(max_length=50)
    subject = models.CharField(max_length=250, db_index=True)
    details = models.TextField(help_text="Canonical JSON. It holds hashes of bids, never bids.")
    hash = models.CharField(max_length=64, unique=True)

    class Meta:
        ordering = ["number"]

    def __str__(self) -> str:
        return f"audit entry {self.number}"

    def provenance(self, rulebook: Rulebook) -> Provenance:
        """Return the edition and release that made the result which this entry records."""
        return Provenance.of(json.loads(self.details), rulebook)


class Notice(models.Model):
    """A message to a participant. It is shown on its pages and sent to its users."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="notices")
    key = models.CharField(max_length=300, help_text="The same key is never sent twice.")
    subject = models.CharField(max_length=300)
    body = models.TextField()
    created_at = models.DateTimeField()
    mailed_at = models.DateTimeField(null=True, db_index=True)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["participant", "key"], name="notice_once")]

    def __str__(self) -> str:
        return self.subject


class StoredResponse(models.Model):
    """The answer to a form, or to a request with an idempotency key, kept for a repeat."""

    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    key = models.CharField(max_length=100)
    request_digest = models.CharField(max_length=64)
    status = models.PositiveSmallIntegerField()
    body = models.TextField()
    created_at = models.DateTimeField()

    class Meta:
        constraints = [models.UniqueConstraint(fields=["user", "key"], name="one_answer_a_key")]

    def __str__(self) -> str:
        return self.key
