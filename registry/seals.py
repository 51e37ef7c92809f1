"""Hashes, taken at an upgrade, of the history that only a replay guards.

The log does not hash meter readings or ledger lines: changing one changes a replay. Once a release
has corrected a rule, a replay may differ for that reason too. So its migration seals those rows.
"""

import json
from collections.abc import Iterator, Sequence
from hashlib import sha256
from typing import Any

from django.apps import apps as installed
from django.apps.registry import Apps
from django.db import migrations
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.utils import timezone

from registry import audit
from registry.models import AuditEntry

SEALED = "history.sealed"


def seal(model: str, *columns: str) -> migrations.RunPython:
    """Return the migration step that logs a hash of some columns of an append-only model."""

    def log(apps: Apps, _editor: BaseDatabaseSchemaEditor) -> None:
        # A new market has nothing to seal. An empty table has, since rows could be slipped in.
        if AuditEntry.objects.exists():
            digest = rows_digest(apps.get_model(model)._base_manager.all(), ["entry", *columns])
            audit.record(timezone.now(), None, SEALED, model, columns=columns, digest=digest)

    return migrations.RunPython(log)


def seal_faults() -> Iterator[str]:
    """Yield a fault for each seal whose rows have changed, gone or been added to."""
    for entry in AuditEntry.objects.filter(action=SEALED):
        logged, model = json.loads(entry.details), installed.get_model(entry.subject)
        rows = model._base_manager.filter(entry__lt=entry.number)
        if rows_digest(rows, ["entry", *logged["columns"]]) != logged["digest"]:
            yield f"the rows of {model._meta.db_table} are not those that {entry} sealed"


def rows_digest(rows: Any, columns: Sequence[str]) -> str:
    """Return a hash of some columns of a query's rows. It is the same on either database."""
    whole = sha256()
    for row in rows.order_by("pk").values_list("pk", *columns).iterator(2_000):
        cells = [sha256(c).hexdigest() if isinstance(c, bytes | memoryview) else c for c in row]
        whole.update(audit.canonical(cells).encode())
    return whole.hexdigest()
