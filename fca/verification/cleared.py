"""Holding each final auction's rates, price locks and cleared bids to the audit log."""

import json
from collections.abc import Iterator

from fca.loaders.early_results import early_cleared
from fca.models import Auction
from market.calendar import period_label
from market.units import price
from registry.audit import digest
from registry.loaders.cleared import load_cleared
from registry.models import AuditEntry, ClearedBid, PriceLock, StartingPrice, ZonePrice


def cleared_faults() -> Iterator[str]:
    """Yield a fault for each period whose stored rows are not those of its approved result."""
    approved, starting = {}, {}
    for auction in Auction.objects.filter(is_mock=False, result__isnull=False):
        entries = AuditEntry.objects.filter(subject=auction.subject, action="result.approved")
        if approval := entries.first():
            logged = json.loads(approval.details).get("cleared")
            approved[auction.period_id] = logged or digest(early_cleared(auction))
            starting[auction.period_id] = price(auction.result.record["starting_price"])
    stored = {
        *ZonePrice.objects.values_list("zone__period", flat=True),
        *PriceLock.objects.values_list("first_period", flat=True),
        *ClearedBid.objects.values_list("period", flat=True),
    }
    for period in sorted(stored | approved.keys()):
        if digest(load_cleared(period)) != approved.get(period):
            yield (
                f"the zones' prices, price locks or cleared bids for {period_label(period)} are "
                "not those of an approved result"
            )
    recorded = StartingPrice.objects.values_list("period", "price")
    for period in sorted({period for period, _ in starting.items() ^ set(recorded)}):
        yield f"the starting price for {period_label(period)} is not that of an approved result"
