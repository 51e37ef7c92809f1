"""Rows of a wide table as text."""

from collections.abc import Iterable, Mapping
from typing import Any

from market.tables import Table, csv_text


def narrow_text(table: Table, rows: Iterable[Mapping[str, Any]]) -> str:
    """Return rows as CSV, without the optional columns that no row has."""
    rows = list(rows)
    used = set[str]().union(*rows)
    columns = [each for each in table.columns if each.name in used or not each.optional]
    cells = ([c.write(row[c.name]) if c.name in row else "" for c in columns] for row in rows)
    return csv_text([each.name for each in columns], cells)
