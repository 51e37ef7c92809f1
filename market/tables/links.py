"""Checks between rows: references to other rows, and keys that repeat."""

from collections.abc import Collection, Sequence
from dataclasses import dataclass
from operator import itemgetter
from typing import Any

from market.faults import MOST_FAULTS
from market.tables.case import Case, Origin, Row
from market.tables.schema import Column, Table
from market.tables.spelling import Speller


def check_links(case: Case, absent: Collection[str] = ()) -> None:
    """Record a fault for each reference to an unknown row, and for each repeated key.

    `absent` names the optional tables that were left out.
    """
    # References come first, since settling their letter case can make two keys the same.
    for name, rows in case.read.items():
        for column in case.tables[name].columns:
            target = column.refers_to
            if target and target[0] in case.read and target not in case.unusable:
                check_references(rows, column, *target, absent, case)
    for name, rows in case.read.items():
        table = case.tables[name]
        if isinstance(table, Table) and table.key:
            _check_keys(rows, table, case)


def check_references(
    rows: list[Row], column: Column, table: str, target: str, absent: Collection[str], case: Case
) -> None:
    name, targets = column.name, case.read[table]
    given = [row for row in rows if row.values[name] is not None]
    known = {row.values[target] for row in targets} if given else set()
    strays = [row for row in given if row.values[name] not in known]
    if not strays:
        return
    if table in absent:
        case.faults.append(strays[0].fault(name, f"this needs the table {table}, which is missing"))
        for row in strays:
            row.spoil(name)
        return
    # A name whose own cell is at fault has been reported where it stands.
    excused = {row.text(target) for row in targets if target in row.spoiled}
    names = [value for value in known if isinstance(value, str)]
    by_case: dict[str, list[str]] = {}
    for each in names:
        by_case.setdefault(each.casefold(), []).append(each)
    speller: Speller | None = None
    hints: dict[str, str] = {}
    count = 0
    for row in strays:
        text = str(row.values[name])
        matches = by_case.get(text.casefold(), ())
        if len(matches) == 1:
            row.values[name] = matches[0]
            continue
        if row.text(name) not in excused:
            count += 1
            if count > MOST_FAULTS:
                case.unlisted += 1
            else:
                speller = speller or Speller(names)
                if text not in hints:
                    hints[text] = speller.hint(text)
                message = f"there is no such {target} in {table}{hints[text]}"
                case.faults.append(row.fault(name, message))
        row.spoil(name)


@dataclass(frozen=True, slots=True)
class Matched:
    values: list[Any]
    """As their own table spells them, or None if it lacks them."""
    faults: dict[int, str]
    """By place among the values."""
    unlisted: int = 0
    sound: bool = True


def match_values(
    values: Sequence[Any], column: Column, case: Case, absent: Collection[str] = ()
) -> Matched:
    """`check_references` for the distinct values of a long table's column."""
    name, target = column.name, column.refers_to
    if not target or target[0] not in case.read or target in case.unusable:
        return Matched(list(values), {})
    # One row stands for each value, with its code in place of a line.
    origin = Origin("", {name: 0})
    rows = [Row({name: each}, n, [column.write(each)], origin) for n, each in enumerate(values)]
    found = Case([])
    found.read = case.read
    check_references(rows, column, *target, absent, found)
    faults = {fault.line or 0: fault.message for fault in found.faults}
    return Matched([row[name] for row in rows], faults, found.unlisted, all(r.ok for r in rows))


def _check_keys(rows: list[Row], table: Table, case: Case) -> None:
    key_of = itemgetter(*table.key)
    first: dict[Any, Row] = {}
    count = 0
    for row in rows:
        if row.spoiled and any(name in row.spoiled for name in table.key):
            continue
        earlier = first.setdefault(key_of(row.values), row)
        if earlier is not row:
            row.ok = False
            count += 1
            if count > MOST_FAULTS:
                case.unlisted += 1
            else:
                message = f"line {earlier.line} has the same {' and '.join(table.key)}"
                case.faults.append(row.fault(table.key[0], message))
