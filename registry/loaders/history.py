"""Reading a table in which a later row supersedes an earlier one."""

from typing import Any

from django.db.models import Max, OuterRef, Subquery


def latest(rows: Any, *key: str) -> Any:
    """Return the last row for each key of an append-only queryset. An index must serve the key.

    Each row looks up its own key. Given one list of all the last rows, PostgreSQL works it out
    again for every row whenever it expects few, as it does of days that have just been loaded.
    """
    alike = rows.filter(**{name: OuterRef(name) for name in key}).order_by().values(*key)
    return rows.filter(pk=Subquery(alike.annotate(last=Max("pk")).values("last")))
