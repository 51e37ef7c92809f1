"""Which tables a market has, as of any set of migrations, and how their rows become text."""

import json
from base64 import b64decode, b64encode
from collections.abc import Callable, Collection, Iterator
from datetime import date, datetime
from typing import Any

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.db.models import Field, Model, TextField
from django.db.models.functions import Cast

Migration = tuple[str, str]

# Django makes its content types and permissions anew, and people sign in again.
_LEFT_OUT = ("auth", "contenttypes", "sessions")
_LARGE = {"BinaryField", "JSONField", "TextField"}
_WRITERS: dict[str, Callable[[Any], str]] = {
    "BinaryField": lambda value: b64encode(value).decode(),
    "DateField": date.isoformat,
    "DateTimeField": datetime.isoformat,
}
_READERS: dict[str, Callable[[str], Any]] = {
    "BinaryField": b64decode,
    "DateField": date.fromisoformat,
    "DateTimeField": datetime.fromisoformat,
}


class StoredTable:
    """A JSON column travels as the database's own text, so that no number in it is parsed."""

    def __init__(self, model: type[Model]) -> None:
        self.model, self.name = model, model._meta.db_table
        self.fields: list[Field[Any, Any]] = list(model._meta.concrete_fields)
        self.kinds = [field.get_internal_type() for field in self.fields]
        self.columns = [str(field.column) for field in self.fields]

    def lines(self) -> Iterator[bytes]:
        selected = [
            Cast(field.attname, TextField()) if kind == "JSONField" else field.attname
            for field, kind in zip(self.fields, self.kinds, strict=True)
        ]
        rows = self.model._base_manager.order_by("pk").values_list(*selected)
        for row in rows.iterator(50 if _LARGE.intersection(self.kinds) else 5_000):
            yield json.dumps(self._converted(row, _WRITERS)).encode() + b"\n"

    def values(self, line: bytes) -> list[Any]:
        row = zip(self.fields, self.kinds, self._converted(json.loads(line), _READERS), strict=True)
        return [
            field.get_db_prep_save(value, connection) if kind in _READERS else value
            for field, kind, value in row
        ]

    def _converted(self, row: Collection[Any], ways: dict[str, Callable[[Any], Any]]) -> list[Any]:
        return [
            ways[kind](value) if value is not None and kind in ways else value
            for kind, value in zip(self.kinds, row, strict=True)
        ]


def tables_after(loader: MigrationLoader, migrations: Collection[Migration]) -> list[StoredTable]:
    """Return the tables that exist after some migrations, which may be an older release's."""
    if not migrations:
        return []
    apps = loader.project_state(list(migrations)).apps
    models = apps.get_models(include_auto_created=True)
    tables = (StoredTable(model) for model in models if model._meta.app_label not in _LEFT_OUT)
    return sorted(tables, key=lambda table: table.name)
