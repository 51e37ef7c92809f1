"""Adding and changing a record of any register. Each takes the text of the record's cells."""

from collections.abc import Mapping
from dataclasses import replace
from typing import Any

from fcm.registering.declarations import Dated, Edit, Register, Values
from market.faults import Conflict, Fault, Refusal
from market.tables import Case, Table
from market.tables.cells import read_cells, write_cells
from registry import audit
from registry.access import require
from registry.models import User

Cells = Mapping[str, str]
ADDED, CHANGED = "registry.added", "registry.changed"


def add_record(*, actor: User | None, register: Register, cells: Cells) -> Values:
    """Add a record, and return it as it is stored."""
    require(actor, *register.roles)
    typed, row = _read(register.new_table, cells)
    with audit.operation() as now:
        alike = {
            register.path(name) + ("__iexact" if isinstance(row[name], str) else ""): row[name]
            for name in register.table.key
        }
        if register.records().filter(**alike).exists():
            column = register.table.key[-1]
            raise Conflict([Fault("the registry has this already", column=column)])
        after = {name: text for name, text in write_cells(register.new_table, row).items() if text}
        entry = audit.record(now, actor, ADDED, register.subject(row), before={}, after=after)
        return _store(register, Edit(row, None, typed, entry))


def change_record(*, actor: User | None, register: Register, cells: Cells) -> Values:
    """Replace the record that has these cells' key, and return it as it is stored."""
    require(actor, *register.roles)
    typed, row = _read(register.table, cells)
    with audit.operation() as now:
        if (old := register.find(row)) is None:
            column = register.table.key[-1]
            raise Refusal([Fault("the registry does not have this", column=column)])
        before, after = (write_cells(register.table, each) for each in (old, row))
        if not (changed := [name for name in after if before[name] != after[name]]):
            return old
        before, after = ({name: each[name] for name in changed} for each in (before, after))
        entry = audit.record(now, actor, CHANGED, register.subject(row), before=before, after=after)
        return _store(register, Edit(row, old, typed, entry))


def change_from_date(*, actor: User | None, dated: Dated, cells: Cells) -> Values:
    """Make a change that holds from a date, and return it."""
    require(actor, *dated.roles)
    _, row = _read(dated.change, cells)
    dated.run(actor=actor, **row)
    return row


def _read(table: Table, cells: Cells) -> tuple[Case, dict[str, Any]]:
    typed = read_cells(table, [cells])
    if typed.faults:
        raise Refusal(map(_unplaced, typed.faults))
    if not typed.rows(table):
        raise Refusal("Nothing is filled in.")
    return typed, dict(typed.rows(table)[0].values)


def _store(register: Register, edit: Edit) -> Values:
    try:
        register.store(edit)
    except Refusal as refusal:
        raise type(refusal)(map(_unplaced, refusal.faults)) from None
    stored = register.find(edit.row)
    assert stored
    return stored


def _unplaced(fault: Fault) -> Fault:
    """Return a fault without its table and line, since no file was sent."""
    return replace(fault, table="", line=None)
