"""The bases of receipts. Each is append-only, and its number is its id.

Either kind has `received_at`, `submitted_by` and `digest`, which pages and the API show.
"""

from datetime import datetime

from django.db import models

from registry.models.people import User
from registry.models.records import AuditEntry


class BidReceipt(models.Model):
    """The receipt for a bid that is secret, so that the audit log holds only its hash."""

    user: User | None
    nonce = models.CharField(max_length=32, help_text="Keeps a bid from being guessed by its hash.")
    received_at = models.DateTimeField()
    digest = models.CharField(max_length=64, unique=True)

    class Meta:
        abstract = True

    @property
    def submitted_by(self) -> str | None:
        return self.user.username if self.user else None

    def content(self) -> dict[str, object]:
        """What its hash is of."""
        return {"user": self.submitted_by, "nonce": self.nonce, "received_at": self.received_at}


class LoggedReceipt(models.Model):
    """A receipt that takes its time and sender from its audit entry."""

    entry = models.OneToOneField(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        abstract = True

    @property
    def received_at(self) -> datetime:
        return self.entry.at

    @property
    def submitted_by(self) -> str | None:
        return self.entry.actor or None

    def logged(self) -> dict[str, object]:
        """What its audit entry must hold."""
        raise NotImplementedError
