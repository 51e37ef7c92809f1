"""Holding readings' receipts and claim audits to the audit log. Billing replays the readings."""

from collections.abc import Iterator

from energy.models import ClaimAudit, ClaimAuditOutcome, Receipt
from registry.verification import entry_faults


def receipt_faults() -> Iterator[str]:
    receipts = Receipt.objects.select_related("entry", "participant").order_by("id")
    return entry_faults(
        "readings.submitted",
        ((each, f"readings of {each.participant}", each.logged()) for each in receipts.iterator()),
    )


def claim_audit_faults() -> Iterator[str]:
    requests = ClaimAudit.objects.select_related("entry", "asset", "participant").order_by("id")
    outcomes = ClaimAuditOutcome.objects.select_related("entry", "request__asset").order_by("id")
    yield from entry_faults(
        "claim_audit.requested", ((e, f"asset {e.asset.code}", e.logged()) for e in requests)
    )
    yield from entry_faults(
        "claim_audit.closed", ((e, f"asset {e.request.asset.code}", e.logged()) for e in outcomes)
    )
