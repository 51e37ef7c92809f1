"""Who last changed each of a market's input tables, so that a colleague's change is noticed."""

import json
from collections.abc import Collection

from django.db.models import Q

from registry.access import SignedIn
from registry.models import AuditEntry
from registry.pages.posting import last_changes, watch

_SINGLE_RECORDS = {
    ("asset", "asset.transferred"): "ownership",
    ("asset", "asset.lead_designated"): "lead_participants",
    ("asset", "registry.changed"): "assets",
    ("location", "registry.changed"): "locations",
}
"""The table whose upload would undo a change in the registry, by its record and action."""


def watch_inputs(request: SignedIn, market: str, only: Collection[str]) -> None:
    """Notice a change, in any month, to the tables that a form replaces or clears."""
    loads = Q(action__in=("inputs.loaded", "inputs.cleared"), subject__startswith=market)
    entries = AuditEntry.objects.filter(loads | Q(action__in={a for _, a in _SINGLE_RECORDS}))
    watch(request, "Inputs", lambda: last_changes(entries.all(), _tables), only)


def _tables(entry: AuditEntry) -> list[str]:
    if not entry.action.startswith("inputs."):
        table = _SINGLE_RECORDS.get((entry.subject.partition(" ")[0], entry.action))
        return [table] if table else []
    details = json.loads(entry.details)
    return [details["table"]] if "table" in details else details["tables"]
