"""The registry's lists, whose columns come from each register's declaration."""

from collections.abc import Iterable
from typing import Any

from django.http import HttpRequest
from django.urls import reverse
from django.utils import timezone

from fcm.registering.declarations import Dated, Register, Values
from fcm.registering.history import ACTIONS, UPLOADED, differences
from market import tables
from market.calendar import operating_day
from registry.models import AuditEntry
from registry.pages.forms import label_of, words
from registry.pages.lists import Column, Day, Lines, ListTable, Moment, Number


class Cell(Column):
    """A value, written as a case's cell holds it. A keyword is shown in words."""

    def __init__(self, column: tables.Column, path: str, **options: Any) -> None:
        super().__init__(label_of(column), path, **options)
        self.declared = column

    def plain(self, value: Any) -> str:
        return self.declared.write(value)

    def show(self, value: Any) -> str:
        return in_words(self.declared, value)


def _differences(entry: AuditEntry) -> list[str]:
    lines = []
    for field, before, after in differences(entry):
        was = "" if before is None else f"{before or 'blank'} → "
        lines.append(f"{words(field)}: {was}{after or 'blank'}")
    return lines


class HistoryList(ListTable):
    caption = "History"
    empty = "Nobody has changed this by itself. An upload of many records is in the audit log."
    search = None

    at = Moment("Time")
    actor = Column("By", default="The system")
    action = Column("Action", lambda entry: ACTIONS.get(entry.action, UPLOADED))
    values = Lines("Values", _differences)


def in_words(column: tables.Column, value: Any) -> str:
    text = column.write(value)
    return words(text) if isinstance(column.kind, tables.Choice | tables.YesNo) else text


def record_address(register: Register, row: Values) -> str:
    key = {name: row[name] for name in register.table.key}
    return reverse("registry-record", args=[register.name], query=key)


def record_list(
    request: HttpRequest, register: Register, records: Iterable[Values], **options: Any
) -> ListTable:
    """Return a list of some of `register.stored()`, each linked to its page."""

    def address(record: Values) -> str:
        return record_address(register, register.row_of(record))

    heading = register.table.key[-1]
    shown = [c for c in register.table.columns if c.name in (register.listed or [c.name])]
    columns = [
        (c.name, _column(c, register.path(c.name), linkify=c.name == heading and address))
        for c in shown
    ]
    if register.owners:
        owners = register.owners(operating_day(timezone.now()))
        today = Column("Owner today", lambda record: owners.get(record[register.path(heading)]))
        columns.append(("owners", today))
    texts = [c for c in shown if isinstance(c.kind, tables.Text) or c.name in register.table.key]
    options = {"search": [register.path(c.name) for c in texts], **options}
    return ListTable(
        request,
        records,
        caption=register.title,
        row_heading=heading,
        extra_columns=columns,
        **options,
    )


def dated_list(request: HttpRequest, dated: Dated, record: str) -> ListTable:
    return ListTable(
        request,
        dated.rows(record),
        caption=dated.title,
        prefix=f"{dated.name}-",
        empty="There is none.",
        extra_columns=[(each.name, _column(each, each.name)) for each in dated.table.columns[1:]],
    )


def _column(column: tables.Column, path: str, **options: Any) -> Column:
    if isinstance(column.kind, tables.Date):
        return Day(label_of(column), path, **options)
    if column.kind == tables.MW:
        return Number(label_of(column), path, places=tables.MW.places, **options)
    return Cell(column, path, **options)
