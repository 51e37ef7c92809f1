"""The table of scenarios: what each one changes in a case."""

import re
from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from enum import StrEnum
from pathlib import Path
from typing import Any, NamedTuple

from market.faults import Fault, Refusal
from market.iso_files.mis_reading import naming
from market.tables import (
    BadCell,
    Choice,
    Column,
    Fixed,
    Name,
    Row,
    Settings,
    Table,
    Text,
    read_table,
)
from market.tables.dates import survey_dates
from market.tables.loading import load
from market.tables.numerals import read_number, survey_numbers
from market.tables.spelling import Speller, fold
from market.tables.style import Style

BASE = "base"
"""The name under which the unchanged case is run."""
MOST_SCENARIOS = 10_000


class Action(StrEnum):
    SET = "set"
    SCALE = "scale"
    ADD = "add"
    DROP = "drop"
    INSERT = "insert"


class Written(str):
    """Text that knows how its table writes numbers and dates."""

    style: Style


@dataclass(frozen=True)
class _Cells(Text):
    """Text for another table's cells, which is read once their column is known."""

    def read(self, text: str, style: Style) -> Written:
        written = Written(super().read(text, style))
        written.style = style
        return written

    def read_plain(self, texts: list[str], style: Style) -> None:
        return None

    def survey(self, texts: Collection[str], style: Style) -> None:
        values = [part.rpartition("=")[2].strip(" %") for each in texts for part in _parts(each)]
        survey_numbers(filter(None, values), style)
        survey_dates(values, style)


SCENARIOS = Table(
    "scenarios",
    "Changes to a case. Rows with one name are one scenario, and apply in order.",
    [
        Column("scenario", Name(), "Its name."),
        Column("action", Choice(Action), "What to do."),
        Column("table", Name(), "The table to change."),
        Column("rows", _Cells(), "Which rows, or the cells of a new one.", blank=True),
        Column("column", Name(), "The column or setting to change.", blank=True),
        Column("value", _Cells(), "The new value, the factor, or the amount to add.", blank=True),
    ],
)
_NEEDS = {
    Action.SET: ("column",),
    Action.SCALE: ("column", "value"),
    Action.ADD: ("column", "value"),
    Action.DROP: (),
    Action.INSERT: ("rows",),
}


class Change(NamedTuple):
    """A row of the table, with every name and value as fcm writes it."""

    line: int
    action: str
    table: str
    rows: dict[str, list[str]]
    """By column, the values that select a row."""
    column: str
    value: str
    """A cell, or a fraction: the factor, or the amount in the column's last place."""

    def refusal(self, column: str, message: str) -> Refusal:
        return Refusal([Fault(message, SCENARIOS.name, self.line, column)])


@dataclass
class Scenario:
    """It holds only what JSON can, since that is how it reaches a worker."""

    name: str
    changes: list[Change] = field(default_factory=list)
    tables: dict[str, str] = field(default_factory=dict)
    """The CSV text of each table that it replaces, by file name."""
    faults: list[str] = field(default_factory=list)
    """Why it cannot be run."""
    warnings: list[str] = field(default_factory=list)

    @classmethod
    def from_record(cls, record: Mapping[str, Any]) -> "Scenario":
        return cls(**{**record, "changes": [Change(*each) for each in record["changes"]]})


def read_scenarios(
    path: Path, tables: Sequence[Table | Settings], warnings: list[Fault]
) -> list[Scenario]:
    """Return the scenarios for a market's tables. One that does not fit them carries its faults."""
    with naming(str(path)):
        case = read_table(load(path), path.name, SCENARIOS)
    case.raise_faults()
    warnings += case.warnings
    scenarios: dict[str, Scenario] = {}
    for row in case.rows(SCENARIOS):
        scenario = scenarios.setdefault(row["scenario"], Scenario(row["scenario"]))
        try:
            scenario.changes.append(_change(row, tables))
        except Refusal as refusal:
            scenario.faults.append(str(refusal))
    return list(scenarios.values())


def check_scenarios(scenarios: Sequence[Scenario]) -> None:
    """Refuse a list that is empty or too long, or whose names cannot be told apart."""
    if not 0 < len(scenarios) <= MOST_SCENARIOS:
        raise Refusal(f"A sweep takes from 1 to {MOST_SCENARIOS:,} scenarios.")
    seen: dict[str, str] = {}
    for name in (each.name for each in scenarios):
        key = " ".join(name.casefold().split())
        if key == BASE:
            raise Refusal(
                f"The unchanged case is run as {BASE!r}: give that scenario another name."
            )
        if key in seen:
            raise Refusal(f"The scenarios {seen[key]!r} and {name!r} are named too alike.")
        seen[key] = name


def _change(row: Row, tables: Sequence[Table | Settings]) -> Change:
    action, table = row["action"], _named(row, "table", row["table"], tables, "table")
    for name in _NEEDS[action]:
        if row[name] is None:
            raise Refusal([row.fault(name, f"{action} needs this")])
    unused = [] if "column" in _NEEDS[action] else ["column", "value"]
    if isinstance(table, Settings):
        if unused:
            raise Refusal([row.fault("action", "a setting takes set, scale or add")])
        unused = ["rows"]
    for name in unused:
        if row[name] is not None:
            raise Refusal([row.fault(name, f"this must be blank, to {action} in {table.name}")])
    rows = _selection(row, table)
    if action is Action.INSERT and any(len(values) > 1 for values in rows.values()):
        raise Refusal([row.fault("rows", "a new row has one value for each column")])
    if row["column"] is None:
        return Change(row.line, action, table.name, rows, "", "")
    column = _named(row, "column", row["column"], table.columns, f"column in {table.name}")
    try:
        value = _value(action, column, row["value"], row["value"].style) if row["value"] else ""
    except BadCell as error:
        raise Refusal([row.fault("value", error.message, error.rule)]) from None
    return Change(row.line, action, table.name, rows, column.name, value)


def _value(action: Action, column: Column, text: str, style: Style) -> str:
    if action is Action.SET:
        return column.write(column.kind.read(text, style))
    if not isinstance(column.kind, Fixed):
        raise BadCell(f"{column.name} is not a number, so it can only be set")
    if action is Action.ADD:
        return str(Fixed(column.kind.places, unit=column.kind.unit).read(text, style))
    return str(read_number(text.removesuffix("%"), style) / (100 if text.endswith("%") else 1))


def _selection(row: Row, table: Table | Settings) -> dict[str, list[str]]:
    selection: dict[str, list[str]] = {}
    for part in _parts(row["rows"]) if row["rows"] else ():
        name, has_name, text = map(str.strip, part.partition("="))
        if not has_name:
            name, text = table.columns[0].name, name
        column = _named(row, "rows", name, table.columns, f"column in {table.name}")
        try:
            value = column.kind.read(text, row["rows"].style) if text else None
        except BadCell as error:
            raise Refusal([row.fault("rows", f"{name}: {error.message}", error.rule)]) from None
        selection.setdefault(column.name, []).append(column.write(value))
    if row["rows"] and not selection:
        raise Refusal([row.fault("rows", "this names no row. For every row, leave it blank")])
    return selection


def _parts(text: str) -> list[str]:
    """
    >>> _parts("zone=CT; type = generator;")
    ['zone=CT', 'type = generator']
    """
    return list(filter(None, map(str.strip, re.split("[;\n]", text))))


def _named(row: Row, place: str, name: str, known: Sequence[Any], what: str) -> Any:
    for each in known:
        if fold(each.name) == fold(name):
            return each
    hint = Speller(each.name for each in known).hint(name)
    raise Refusal([row.fault(place, f"there is no {what} named {name!r}{hint}")])
