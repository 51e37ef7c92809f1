"""The event feed."""

from django.db import models

from registry.models.people import Participant


class FeedEvent(models.Model):
    """Something that a program can react to. It names its subject, and holds none of its data.

    Only `registry.events` writes it, so that ids rise in the order of commit.
    """

    code = models.CharField(
        max_length=32,
        unique=True,
        help_text="Its public id. Unlike a row's number, no other event has it after a restore.",
    )
    type = models.CharField(max_length=50)
    at = models.DateTimeField()
    participant = models.ForeignKey(
        Participant, models.PROTECT, null=True, related_name="+", db_index=False
    )
    """None if the event is public."""
    ids = models.JSONField(help_text="Its subject's, named as in the API's paths.")

    class Meta:
        ordering = ["id"]
        indexes = [models.Index(fields=["participant", "id"])]

    def __str__(self) -> str:
        return f"event {self.code}"
