"""A filing's content: text as it was typed, and the typed rows that it reads as."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from typing import Any, TypeAlias

from market.faults import Fault, Refusal
from market.tables import Table
from market.tables.cells import read_cells, write_cells
from qualification.tables.filings.kinds import Kind
from registry.guards import LONGEST_TEXT

Cells: TypeAlias = Mapping[str, str]
Content: TypeAlias = Mapping[str, Sequence[Cells]]
"""For each section its rows, and in each row the text of each column."""
Parsed: TypeAlias = dict[str, list[dict[str, Any]]]


def check_shape(kind: Kind, content: Content) -> None:
    """Raise `Refusal` for an unknown section or field, or too many rows or characters.

    Even a draft must pass. A fault's table is its section, and its line its row.
    """
    sections = {each.name: each for each in kind.form.all_sections}
    faults = [Fault("there is no such section", name) for name in content if name not in sections]
    for name, section in sections.items():
        rows, known = content.get(name, ()), {column.name for column in section.table.columns}
        if len(rows) > section.most_rows:
            faults.append(Fault(f"this takes at most {section.most_rows} of these rows", name))
            continue
        for number, cells in enumerate(rows, start=1):
            for column, text in cells.items():
                if column not in known:
                    faults.append(Fault("there is no such field", name, number, column[:100]))
                elif len(text) > LONGEST_TEXT or "\0" in text:
                    message = f"give at most {LONGEST_TEXT:,} characters of text"
                    faults.append(Fault(message, name, number, column))
    if faults:
        raise Refusal(faults)


def parse(kind: Kind, content: Content) -> Parsed:
    """Return a filing's text as typed rows, each with its number as `line`, or raise `Refusal`."""
    check_shape(kind, content)
    parsed: Parsed = {}
    faults: list[Fault] = []
    for section in kind.form.all_sections:
        case = read_cells(section.table, content.get(section.name, ()))
        rows = case.rows(section.table)
        faults += case.faults
        if not rows and not section.table.optional:
            faults.append(Fault(f"{section.label.lower()} must be filled in", section.name))
        parsed[section.name] = [{**row.values, "line": row.line} for row in rows]
    if faults:
        raise Refusal(faults)
    return parsed


def clean(kind: Kind, parsed: Parsed) -> dict[str, list[dict[str, str]]]:
    """Return typed rows as text, in the one spelling in which a submission is stored."""
    return {
        section.name: [write_cells(section.table, row) for row in parsed[section.name]]
        for section in kind.form.all_sections
    }


def parse_terms(table: Table, cells: Cells) -> dict[str, Any]:
    """One row that a member of staff typed. If it is blank, each column takes its default."""
    case = read_cells(table, [cells])
    if case.faults:
        raise Refusal(replace(fault, line=None) for fault in case.faults)
    if rows := case.rows(table):
        return rows[0].values
    if needed := [column for column in table.columns if not column.may_be_blank]:
        raise Refusal(Fault("a value is needed here", table.name, column=c.name) for c in needed)
    return {column.name: column.default for column in table.columns}
