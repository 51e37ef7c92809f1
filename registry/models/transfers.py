"""Approved load, supplemental and score trades, for settlement. A revision adds reversing rows."""

from django.db import models

from registry.models.capacity import Resource
from registry.models.people import Participant
from registry.models.records import AuditEntry


class LoadTransfer(models.Model):
    bilateral = models.PositiveBigIntegerField(db_index=True)
    transferring = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    acquiring = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    zone = models.CharField(max_length=200)
    month = models.DateField(db_index=True)
    mw = models.BigIntegerField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"load bilateral {self.bilateral} in {self.month:%Y-%m}"


class ScoreTransfer(models.Model):
    bilateral = models.PositiveBigIntegerField(db_index=True)
    seller = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    buyer = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    interval_start = models.DateTimeField()
    month = models.DateField(db_index=True)
    mw = models.BigIntegerField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"score bilateral {self.bilateral}"


class SupplementalDesignation(models.Model):
    """A resource's designated capacity on a day is the sum of its rows. A removal is negative."""

    resource = models.ForeignKey(Resource, models.PROTECT, related_name="designations")
    day = models.DateField(db_index=True)
    mw = models.BigIntegerField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.resource} designated on {self.day}"


class SupplementalAssignment(models.Model):
    bilateral = models.PositiveBigIntegerField(db_index=True)
    supplemental = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    supplemented = models.ForeignKey(Resource, models.PROTECT, related_name="+")
    start = models.DateTimeField(db_index=True)
    end = models.DateTimeField()
    mw = models.BigIntegerField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"supplemental bilateral {self.bilateral}"
