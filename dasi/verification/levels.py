"""Checking the market monitor's stored tables against the audit log."""

from collections.abc import Iterator

from dasi.loaders.levels import SUBJECT, revision_details
from dasi.models import LevelRevision
from registry.verification import Finding, entry_faults


def level_findings() -> Iterator[Finding]:
    """Yield a fault for each revision that was changed or removed."""
    records = (
        (each, SUBJECT, revision_details(each, each.parts.order_by("id").iterator()))
        for each in LevelRevision.objects.select_related("entry").order_by("id")
    )
    yield from entry_faults("reference_levels.", records)
