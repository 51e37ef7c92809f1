"""Locations, assets and their owners. A run copies them, so that it outlasts a change."""

from django.db import models

from market.grid.terms import AssetKind, LocationKind
from registry.models.capacity import choices
from registry.models.people import Participant
from registry.models.records import AuditEntry


class Location(models.Model):
    code = models.CharField(max_length=200, unique=True)
    kind = models.CharField(max_length=20, choices=choices(LocationKind))
    name = models.TextField(blank=True)
    region = models.CharField(max_length=200, blank=True)

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code


class Asset(models.Model):
    code = models.CharField(max_length=200, unique=True)
    kind = models.CharField(max_length=30, choices=choices(AssetKind))
    location = models.ForeignKey(Location, models.PROTECT, related_name="assets")
    domain = models.CharField(max_length=200, blank=True)
    from_domain = models.CharField(max_length=200, blank=True)
    paired_with = models.CharField(max_length=200, blank=True)
    net_supply = models.BooleanField(default=False)
    profiled = models.BooleanField(default=False)
    reader = models.ForeignKey(Participant, models.PROTECT, null=True, related_name="+")

    class Meta:
        ordering = ["code"]

    def __str__(self) -> str:
        return self.code


class Ownership(models.Model):
    """Append-only. The rows of an asset's latest entry are its whole history of owners."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="ownerships")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    share = models.PositiveIntegerField(help_text="In millionths.")
    start = models.DateField(null=True)
    end = models.DateField(null=True)
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.participant}'s share of {self.asset}"


class LeadDesignation(models.Model):
    """Append-only. From its start, it replaces the asset's earlier designations."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    start = models.DateField(null=True)
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.participant} as the lead of {self.asset}"


class ReaderAssignment(models.Model):
    """Append-only. From its start, it replaces the asset's `reader` and earlier assignments."""

    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")
    participant = models.ForeignKey(Participant, models.PROTECT, related_name="+")
    start = models.DateField()
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    def __str__(self) -> str:
        return f"{self.participant} as the meter reader of {self.asset}"
