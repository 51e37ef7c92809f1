"""A list's rows as HTML. A template would take several times as long over each cell."""

from collections.abc import Callable, Iterable
from typing import Any

from django.forms.utils import flatatt
from django.utils.html import conditional_escape
from django.utils.safestring import SafeString, mark_safe
from django_tables2.columns import BoundColumn
from django_tables2.rows import BoundRow

Writer = Callable[[Any], str]
"""Gives escaped HTML for a row."""


def rows_html(table: Any, records: Iterable[Any]) -> SafeString:
    """Return a `tr` for each record, with a cell for each of the list's visible columns."""
    heading = table.row_heading or next(iter(table.columns)).name
    cells = [_cell(table, each, heads_row=each.name == heading) for each in table.columns]
    rows = []
    for record in records:
        attributes = f" {BoundRow(record, table).attrs.as_html()}" if table.row_attrs else ""
        rows.append(f"<tr{attributes}>{''.join(cell(record) for cell in cells)}</tr>")
    return mark_safe("\n".join(rows))


def _cell(table: Any, bound: BoundColumn, *, heads_row: bool) -> Writer:
    """Return what writes a column's cell, with the columns that go under it."""
    # A `stacked` table's rows become cards on a small screen, so each cell carries its heading.
    is_labelled = "stacked" in table.css.split() and bound.column in table.listed and not heads_row
    tag = "th" if heads_row else "td"
    attributes = flatatt({"scope": "row" if heads_row else None})
    attributes += flatatt({"class": bound.column.css or None})
    attributes += flatatt({"data-label": bound.header if is_labelled else None})
    content = _content(table, bound)
    notes = [_content(table, e) for e in table.columns.iterall() if e.column.under == bound.name]

    def write(record: Any) -> str:
        under = "".join([f"<small>{text}</small>" for note in notes if (text := note(record))])
        return f"<{tag}{attributes}>{content(record)}{under}</{tag}>"

    return write


def _content(table: Any, bound: BoundColumn) -> Writer:
    # django-tables2 inspects a signature for every cell, so it draws only those that need it.
    if bound.link or hasattr(table, f"render_{bound.name}"):
        return lambda record: conditional_escape(BoundRow(record, table).get_cell(bound.name))
    column = bound.column
    return lambda record: conditional_escape(column.draw(record, column.read(record), table))
