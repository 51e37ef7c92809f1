"""Stored records as a case. They are typed already, so nothing is written or parsed."""

import re
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from market.faults import Fault
from market.tables.case import Case, Origin, Row
from market.tables.links import check_links
from market.tables.schema import Settings, Table

Records = Mapping[str, Iterable[Mapping[str, Any]]]
"""Typed rows, by the name of their table."""

_FIRST_LINE = 10**8
"""Stored rows are numbered from here, so that none is taken for a line of a file."""
_STORED_LINE = re.compile(r"line 1\d{8}\b")


class RecordCase(Case):
    """A case that holds stored rows. A fault in one names its record, since it has no line."""

    def __init__(self, tables: Sequence[Table | Settings], records: Records) -> None:
        super().__init__(tables)
        self._rows = {name: _rows(table, records.get(name)) for name, table in self.tables.items()}
        self.read = dict(self._rows)

    def raise_faults(self) -> None:
        self.faults[:] = dict.fromkeys(map(self.locate, self.faults))
        self.warnings[:] = map(self.locate, self.warnings)
        super().raise_faults()

    def locate(self, fault: Fault) -> Fault:
        """Return a fault, reworded if it is in a stored row or mentions one."""
        message = _STORED_LINE.sub("a stored row", fault.message)
        if fault.line is None or fault.line < _FIRST_LINE:
            return fault.saying(message)
        row = self._rows[fault.table][fault.line - _FIRST_LINE]
        first = next(iter(row.values.values()))
        name = first if isinstance(first, str) and fault.table != Settings.name else "this table"
        return replace(fault, line=None, message=f"in what is stored for {name}, {message}")


def read_records(records: Records, tables: Sequence[Table | Settings]) -> Case:
    """Return typed rows as a case. A value that is absent, or None, takes its column's default."""
    case = RecordCase(tables, records)
    check_links(case)
    return case


def _rows(table: Table | Settings, records: Iterable[Mapping[str, Any]] | None) -> list[Row]:
    origin, defaults = Origin(table.name, {}), {c.name: c.default for c in table.columns}
    if isinstance(table, Settings) and not records:
        records = [{}]
    return [
        Row(defaults | {k: v for k, v in record.items() if v is not None}, line, (), origin)
        for line, record in enumerate(records or (), _FIRST_LINE)
    ]
