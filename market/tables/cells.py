"""Rows that were typed into a form or sent as JSON, read as a file's rows are."""

from collections.abc import Iterable, Mapping
from typing import Any

from market.faults import Fault
from market.tables.case import Case
from market.tables.grid import Grid, Unreadable
from market.tables.links import check_links
from market.tables.parsing import parse_grid
from market.tables.schema import Table, header_names
from market.tables.style import Style


def read_cells(table: Table, rows: Iterable[Mapping[str, str]]) -> Case:
    """Read rows of typed text, as from a form, as a case of one table.

    A fault's line is its row, counted from 1. Blank rows are skipped.
    """
    case, grid, names = Case([table]), Grid(""), header_names(table)
    try:
        grid.add(0, list(names))
        for number, cells in enumerate(rows, start=1):
            for name in sorted(cells.keys() - names):
                case.faults.append(Fault("there is no such field", table.name, number, name))
            grid.add(number, [cells.get(name, "") for name in names])
        case.read[table.name] = parse_grid(grid, table, case)
    except Unreadable as problem:
        case.faults.append(Fault(problem.message, table.name, problem.line))
    check_links(case)
    return case


def write_cells(table: Table, row: Mapping[str, Any]) -> dict[str, str]:
    return {c.name: c.write(row.get(c.name, c.default)) for c in table.columns}


def typed_cells(table: Table, cells: Mapping[str, str]) -> dict[str, Any]:
    """Read back what `write_cells` wrote."""
    style = Style("")
    return {
        c.name: c.kind.read(cells[c.name], style) if cells.get(c.name) else c.default
        for c in table.columns
    }
