"""Holding the receipts for meter readings to the audit log. Billing replays the readings."""

from collections.abc import Iterator

from energy.models import Receipt
from registry.verification import entry_faults


def receipt_faults() -> Iterator[str]:
    receipts = Receipt.objects.select_related("entry", "participant").order_by("id")
    return entry_faults(
        "readings.submitted",
        ((each, f"readings of {each.participant}", each.logged()) for each in receipts.iterator()),
    )
