"""The hash of a published qualification's capacity, which a migration logs: `registry.seals`."""

from django.apps.registry import Apps

from registry.audit import digest
from registry.seals import rows_digest

SEALED = "qualification.sealed"
_CAPACITY = (
    *("resource", "zone", "status", "qualified", "winter_qualified", "eco_min", "rationable"),
    *("rationing_minimum", "offer_floor", "offer_cap", "grandfathered", "replaces", "yields_to"),
    *("self_supply", "price_lock_periods", "locked", "locked_rate"),
)
_BIDS = ("capacity", "kind", "price", "mw", "needed_for_reliability", "interface")


def capacity_digest(apps: Apps, period: int) -> str:
    """Return one hash of a period's qualified resources and accepted bids."""
    capacity = apps.get_model("registry.QualifiedCapacity").objects.filter(period=period)
    bids = apps.get_model("registry.AcceptedBid").objects.filter(capacity__period=period)
    return digest([rows_digest(capacity, _CAPACITY), rows_digest(bids, _BIDS)])
