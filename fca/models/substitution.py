"""The substitution auction's receipts. Its result is stored with the primary auction's."""

from django.db import models

from fca.models.forward import Auction
from registry.models import Participant, User
from registry.models.receipts import BidReceipt

SUBMITTED, REJECTED = "substitution.submitted", "substitution.rejected"
"""The actions that log a receipt."""


class SubstitutionReceipt(BidReceipt):
    """A participant's entries, or a reviewer's rejection of one.

    For each resource that it names, it supersedes those before and any imported entry.
    """

    auction = models.ForeignKey(Auction, models.PROTECT, related_name="substitution_receipts")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    user = models.ForeignKey(User, models.PROTECT, related_name="+")
    entries = models.JSONField(help_text="By resource, its bid, policy, steps and rejection.")

    class Meta:
        ordering = ["id"]

    def __str__(self) -> str:
        return f"substitution receipt {self.pk}"

    def content(self) -> dict[str, object]:
        return super().content() | {
            "auction": self.auction_id,
            "participant": self.participant.name,
            "entries": self.entries,
        }
