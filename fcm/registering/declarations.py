"""A kind of record, declared once. Its pages, endpoints, checks and history come from that."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import KW_ONLY, dataclass, field, replace
from datetime import date
from typing import Any, NamedTuple, TypeVar

from django.db.models import Model, QuerySet

from market.faults import Fault, Refusal
from market.tables import Case, Column, Table
from market.tables.spelling import Speller
from registry.models import AuditEntry, Role

M = TypeVar("M", bound=Model)
Values = Mapping[str, Any]
"""A row's typed values, by column."""


class Edit(NamedTuple):
    """A record as it is to be stored."""

    row: Values
    old: Values | None
    """None if the record is new."""
    typed: Case
    """The row as a case of one table, to be checked beside the stored rows."""
    entry: AuditEntry

    def changes(self, column: str) -> bool:
        return self.old is not None and self.old[column] != self.row[column]


@dataclass(frozen=True)
class Dated:
    """Something about a record that changes from a date, such as its owner."""

    name: str
    title: str
    table: Table
    """What holds, and when. Its first column names the record."""
    rows: Callable[[str | None], Sequence[Values]]
    """Those of one record, or of all."""
    verb: str
    change: Table
    """What a change gives. Its first column names the record."""
    run: Callable[..., object]
    """The operation, which takes `actor` and the change's columns."""
    roles: Sequence[Role]


@dataclass(frozen=True)
class Register:
    """The records of one kind."""

    name: str
    noun: str
    table: Table
    """Its key identifies a record, and never changes."""
    records: Callable[[], QuerySet[Any]]
    store: Callable[[Edit], None]
    """Checks and writes an edit, inside its operation. A refusal undoes what it wrote."""
    roles: Sequence[Role]
    _: KW_ONLY
    paths: Mapping[str, str] = field(default_factory=dict)
    """Where `records` has each column that is not a field of the same name."""
    listed: Sequence[str] = ()
    """The columns that a list shows, if not all."""
    when_new: Sequence[Column] = ()
    """What only a new record gives."""
    owners: Callable[[date], Mapping[str, str]] | None = None
    """Each record's owners on a day, in words."""
    dated: Sequence[Dated] = ()

    @property
    def title(self) -> str:
        return self.name.replace("-", " ").capitalize()

    @property
    def new_table(self) -> Table:
        return self.table.extended(*self.when_new)

    @property
    def key_table(self) -> Table:
        return replace(
            self.table, columns=[c for c in self.table.columns if c.name in self.table.key]
        )

    def path(self, column: str) -> str:
        return self.paths.get(column, column)

    def stored(self) -> QuerySet[Any, Any]:
        """Return every record as a dictionary by path. `row_of` renames its keys."""
        return self.records().values(*(self.path(each.name) for each in self.table.columns))

    def row_of(self, stored: Values) -> dict[str, Any]:
        return {each.name: stored[self.path(each.name)] for each in self.table.columns}

    def find(self, key: Values) -> dict[str, Any] | None:
        found = self.stored().filter(**{self.path(name): key[name] for name in self.table.key})
        return next(map(self.row_of, found), None)

    def subject(self, key: Values) -> str:
        """Return a record's name in the audit log."""
        return " ".join([self.noun, *(str(key[name]) for name in self.table.key)])


def unlinked(table: Table) -> Table:
    """Return a case's table without its links, so that one row can be read alone."""
    return replace(table, columns=[replace(each, refers_to=None) for each in table.columns])


def named(records: QuerySet[M], path: str, row: Values, column: str) -> M:
    """Return the record that a cell names, or refuse the cell."""
    if found := records.filter(**{path: row[column]}).first():
        return found
    text = str(row[column])
    hint = Speller(map(str, records.values_list(path, flat=True))).hint(text)
    message = f"there is no such {records.model._meta.verbose_name}{hint}"
    raise Refusal([Fault(message, column=column, value=text)])
