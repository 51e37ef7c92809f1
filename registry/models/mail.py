"""The outbox."""

from django.db import models

from registry.models.people import User
from registry.models.records import Notice


class Mail(models.Model):
    """One message to one user. A link is made as it is sent, and never stored."""

    class Kind(models.TextChoices):
        NOTICE = "notice", "Notice"
        ACCOUNT = "account", "Change to an account"
        INVITATION = "invitation", "Invitation"
        RESET = "reset", "Password reset"

    class State(models.TextChoices):
        WAITING = "waiting", "Waiting"
        SENT = "sent", "Sent"
        FAILED = "failed", "Failed"

    user = models.ForeignKey(User, models.PROTECT, related_name="mail")
    address = models.CharField(max_length=254)
    kind = models.CharField(max_length=20, choices=Kind)
    notice = models.ForeignKey(Notice, models.PROTECT, null=True, related_name="mail")
    subject = models.CharField(max_length=300, blank=True, help_text="Blank for a notice.")
    body = models.TextField(blank=True, help_text="Blank for a notice, or a message with a link.")
    queued_at = models.DateTimeField()
    state = models.CharField(max_length=10, choices=State, default=State.WAITING, db_index=True)
    tried_at = models.DateTimeField(null=True)
    error = models.CharField(max_length=300, blank=True)

    class Meta:
        ordering = ["-id"]
        constraints = [models.UniqueConstraint(fields=["notice", "user"], name="mailed_once")]

    def __str__(self) -> str:
        return f"mail {self.pk}"
