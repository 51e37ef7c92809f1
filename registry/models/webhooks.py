"""Where a participant has its events sent, and how each try went."""

from django.db import models

from registry.models.events import FeedEvent
from registry.models.people import Participant

LONGEST_URL = 500


class Webhook(models.Model):
    """An address that follows its participant's feed, one event at a time and in order."""

    participant = models.ForeignKey(Participant, models.PROTECT, related_name="webhooks")
    url = models.CharField(max_length=LONGEST_URL)
    secret = models.CharField(max_length=200, help_text="Encrypted.")
    old_secret = models.CharField(max_length=200, blank=True, help_text="Encrypted.")
    old_secret_until = models.DateTimeField(null=True)
    created_at = models.DateTimeField()
    delivered = models.PositiveBigIntegerField(help_text="The row number of the last event taken.")
    failures = models.PositiveSmallIntegerField(default=0, help_text="Of the next event.")
    retry_at = models.DateTimeField(null=True)
    disabled_because = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["id"]
        constraints = [models.UniqueConstraint(fields=["participant", "url"], name="webhook_once")]

    def __str__(self) -> str:
        return f"webhook {self.pk}"

    @property
    def status(self) -> str:
        return "disabled" if self.disabled_because else "retrying" if self.failures else "active"


class WebhookDelivery(models.Model):
    """One try. Nothing of the answer is kept but its status."""

    webhook = models.ForeignKey(Webhook, models.CASCADE, related_name="deliveries")
    event = models.ForeignKey(FeedEvent, models.PROTECT, related_name="+")
    at = models.DateTimeField(db_index=True)
    status = models.PositiveSmallIntegerField(null=True, help_text="None if nothing answered.")
    error = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["-id"]

    def __str__(self) -> str:
        return f"delivery {self.pk}"
