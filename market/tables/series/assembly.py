"""From a gathered table to a `Frame` or a `Series`, or to its faults."""

from collections.abc import Collection
from dataclasses import replace
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from market.faults import MOST_FAULTS
from market.frames import Batch, Frame, Lazy, Loaded, first_lines
from market.series import MISSING
from market.tables.case import Case
from market.tables.kinds import Name
from market.tables.layout import and_more
from market.tables.links import match_values
from market.tables.parsing import read_texts, survey
from market.tables.schema import SeriesTable
from market.tables.series.gathering import Gathered, Rows
from market.tables.series.spreading import refuse_off_step, spread

_Bad = dict[int, tuple[str, str]]
"""A message and its rule, by the code of the text."""


def assemble(gathered: Gathered, case: Case, absent: Collection[str]) -> None:
    """Give a case the table's contents or its faults, once the tables it refers to are read."""
    table, findings = gathered.table, gathered.findings
    values, bad = _read_vocabularies(gathered)
    if isinstance(table, SeriesTable):
        time = table.columns[1].name
        bad[time] |= refuse_off_step(values[time], table.step)
    sound = True
    for column in table.columns:
        name = column.name
        if column.refers_to:
            matched = match_values(values[name], column, case, absent)
            values[name], sound = matched.values, sound and matched.sound
            bad[name] |= {code: (message, "") for code, message in matched.faults.items()}
            findings.unlisted += matched.unlisted
        named = column.refers_to or isinstance(column.kind, Name)
        (_report_texts if named else _report_cells)(gathered, name, bad[name])
    frame = _frame(gathered, values, bad)
    if isinstance(table, SeriesTable):
        series = spread(frame, table, gathered)
        if series and sound and not findings.faults:
            case.arrays[table.name] = series
    elif sound and not findings.faults:
        case.frames[table.name] = frame
    case.faults += findings.faults
    case.warnings += findings.warnings
    case.unlisted += findings.unlisted


def _read_vocabularies(gathered: Gathered) -> tuple[dict[str, list[Any]], dict[str, _Bad]]:
    """Each column's values by code, with None for a text at fault, and those faults."""
    columns = [
        replace(column, kind=gathered.numbers.get(column.name, column.kind))
        for column in gathered.table.columns
    ]
    distinct = {column.name: dict.fromkeys(gathered.texts(column.name)) for column in columns}
    witnesses = dict.fromkeys(gathered.witnesses)
    evidence = distinct | {name: distinct[name] | witnesses for name in gathered.numbers}
    style = survey(columns, evidence, gathered.delimiter)
    values, faults = {}, {}
    for column in columns:
        name, known = column.name, distinct[column.name]
        bad = read_texts(column, known, gathered.errors.get(name, {}), style)
        values[name] = [None if text in bad else value for text, value in known.items()]
        faults[name] = {code: bad[text] for code, text in enumerate(known) if text in bad}
    return values, faults


def _report_texts(gathered: Gathered, column: str, bad: _Bad) -> None:
    """Record one fault for each bad text, however many lines it is on."""
    found = first_lines(gathered.places(column, list(bad)[:MOST_FAULTS]))
    gathered.findings.unlisted += len(bad) - len(found)
    gathered.findings.faults += [
        gathered.fault(column, code, line, bad[code][0] + and_more(count), bad[code][1])
        for code, (line, count) in found.items()
    ]


def _report_cells(gathered: Gathered, column: str, bad: _Bad) -> None:
    room = MOST_FAULTS
    for lines, codes in gathered.places(column, list(bad)):
        listed = zip(lines[:room].tolist(), codes[:room].tolist(), strict=True)
        gathered.findings.faults += [gathered.fault(column, c, n, *bad[c]) for n, c in listed]
        gathered.findings.unlisted += len(lines[room:])
        room -= len(lines[:room])


def _frame(gathered: Gathered, values: dict[str, list[Any]], bad: dict[str, _Bad]) -> Frame:
    """Build the frame from the gathered batches.

    A number that is at fault stands as 0, so that repeats can still be looked for.
    """
    columns, odd = {column.name: column for column in gathered.table.columns}, {}
    for name in gathered.numbers:
        odd[name] = np.array([MISSING if each is None else each for each in values[name]], np.int64)
        odd[name][list(bad[name])] = 0

    def cells(rows: Rows, name: str) -> NDArray[Any]:
        if name not in odd:
            return rows.codes[name]
        if name not in rows.values:
            default = columns[name].default
            return np.broadcast_to(
                np.int64(MISSING if default is None else default), len(rows.lines)
            )
        found = rows.values[name]
        if len(rows.odd_rows[name]):
            found = np.require(found, requirements="W")
            found[rows.odd_rows[name]] = odd[name][rows.codes[name]]
        return found

    def batch(rows: Rows) -> Batch:
        return Batch(rows.lines, Lazy(columns, partial(cells, rows)), rows.plain)

    return Frame(
        gathered.table.name,
        {name: each for name, each in values.items() if name not in gathered.numbers},
        Loaded(batch, gathered.batches),
    )
