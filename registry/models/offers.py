"""Offers and the operators' flags, a unit's day at a time."""

from django.db import models

from market.grid.terms import EnergyMarket
from registry.models.capacity import choices
from registry.models.grid import Asset
from registry.models.records import AuditEntry


class UnitDay(models.Model):
    """Append-only. One table's rows for an asset, a market and a day. The latest holds."""

    table = models.CharField(max_length=30)
    asset = models.ForeignKey(Asset, models.PROTECT, related_name="+")
    market = models.CharField(max_length=2, choices=choices(EnergyMarket))
    day = models.DateField()
    rows = models.JSONField(help_text="Without defaults. An `hour` counts from the day's start.")
    entry = models.ForeignKey(AuditEntry, models.PROTECT, related_name="+")

    class Meta:
        indexes = [models.Index(fields=["day", "table", "asset"])]

    def __str__(self) -> str:
        return f"{self.asset}'s {self.table} for {self.day}"
