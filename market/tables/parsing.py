"""From a grid's text to typed rows.

The work goes column by column, so that each distinct text is read only once.
"""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from itertools import repeat
from typing import Any

from market.faults import MOST_FAULTS, Fault
from market.tables.case import Case, Origin, Row
from market.tables.formulas import unguard
from market.tables.grid import INVISIBLE, Grid
from market.tables.kinds import Fixed, Text
from market.tables.layout import Layout, find_layout
from market.tables.schema import Column, Settings, Table
from market.tables.spelling import fold, lookalike, near_miss
from market.tables.style import BadCell, Style

_DASHES = frozenset("-−–—")


def parse_grid(grid: Grid, table: Table | Settings, case: Case) -> list[Row]:
    case.warnings += [replace(warning, table=table.name) for warning in grid.warnings]
    layout = find_layout(grid, table, case)
    if isinstance(table, Settings):
        return [_settings_row(grid, layout, table, case)]
    case.unusable |= {(table.name, name) for name in layout.unusable}
    origin = Origin(table.name, layout.positions)
    rows = [
        Row({}, line, cells, origin) for line, cells in zip(layout.lines, layout.rows, strict=True)
    ]
    sound = [row for row in rows if row.line not in layout.uneven]
    across = list(zip(*(row.cells for row in sound), strict=False))
    texts = {
        name: across[position]
        for name, position in layout.positions.items()
        if sound and name not in layout.unusable
    }
    errors: dict[str, dict[str, str]] = {}
    if grid.errors:
        for row in sound:
            for name, position in layout.positions.items():
                if why := grid.errors.get((row.line, position)):
                    errors.setdefault(name, {})[row.cells[position]] = why
    _fill(sound, table.columns, texts, errors, grid.delimiter, case)
    for row in rows:
        for name in [c.name for c in table.columns] if not row.values else layout.unusable:
            row.spoil(name)
    return rows


def absent_rows(table: Table | Settings) -> list[Row]:
    """What an optional table holds when it is left out."""
    if isinstance(table, Table):
        return []
    defaults = {column.name: column.default for column in table.columns}
    return [Row(defaults, 1, (), Origin(table.name, {}, {}))]


def _settings_row(grid: Grid, layout: Layout, table: Settings, case: Case) -> Row:
    """Turn the settings on their side, into one row with a cell for each."""
    if layout.unusable:
        return case.settings
    declared = {fold(column.name): column.name for column in table.columns}
    removed = {fold(name): why for name, why in table.removed.items()}
    name_at, value_at = layout.positions["name"], layout.positions["value"]
    given = {fold(cells[name_at]) for cells in layout.rows}
    defaulted = [c.name for c in table.columns if c.optional and not isinstance(c.kind, Text)]
    absent = [name for name in defaulted if fold(name) not in given]
    lines: dict[str, int] = {}
    written: dict[str, str] = {}
    errors: dict[str, dict[str, str]] = {}
    spoiled: set[str] = set()
    unknown: list[str] = []
    for cells, line in zip(layout.rows, layout.lines, strict=True):
        label, text = cells[name_at].strip(), cells[value_at]
        name = declared.get(fold(label))
        if fold(label) in removed:
            message = f"this setting has been removed, and is not read: {removed[fold(label)]}"
            case.warnings.append(Fault(message, table.name, line, "name", label))
        elif name is None:
            if len(unknown) < MOST_FAULTS:
                unknown.append(label)
                fault = Fault("this setting is not known", table.name, line, "name", label)
                case.note_unknown(fault, near_miss(label, absent))
        elif name in lines:
            message = f"this setting is already given on line {lines[name]}"
            case.faults.append(Fault(message, table.name, line, name, text.strip()))
            spoiled.add(name)
        else:
            lines[name], written[name] = line, text
            if line in layout.uneven:
                spoiled.add(name)
            if why := grid.errors.get((line, value_at)):
                errors[name] = {text: why}

    origin = Origin(table.name, {name: place for place, name in enumerate(written)}, lines)
    row = Row({}, layout.header_line, list(written.values()), origin)
    texts = {name: (text,) for name, text in written.items() if name not in spoiled}
    _fill([row], table.columns, texts, errors, grid.delimiter, case)
    for column in table.columns:
        if column.name not in written and not column.optional:
            near = lookalike(column.name, unknown)
            hint = f"; is {near!r} meant to be it?" if near else ""
            case.faults.append(Fault(f"the setting {column.name} is missing{hint}", table.name))
            row.spoil(column.name)
        elif column.name in spoiled:
            row.spoil(column.name)
    return row


def _fill(
    rows: list[Row],
    columns: Sequence[Column],
    texts: Mapping[str, Sequence[str]],
    errors: Mapping[str, Mapping[str, str]],
    delimiter: str,
    case: Case,
) -> None:
    """Give rows their values. A column that is not in `texts` takes its default."""
    distinct = {name: dict.fromkeys(cells) for name, cells in texts.items()}
    present = [column for column in columns if column.name in texts]
    style = survey(present, distinct, delimiter)
    values: dict[str, Any] = {c.name: repeat(c.default) for c in columns}
    findings = []
    for column in present:
        known = distinct[column.name]
        bad = read_texts(column, known, errors.get(column.name, {}), style)
        values[column.name] = map(known.__getitem__, texts[column.name])
        findings.append((column.name, bad))
    names = list(values)
    for row, typed in zip(rows, zip(*values.values(), strict=False), strict=False):
        row.values = dict(zip(names, typed, strict=False))

    for name, bad in findings:
        if bad:
            faulty = [
                (r, bad[text]) for r, text in zip(rows, texts[name], strict=True) if text in bad
            ]
            case.faults += [row.fault(name, *why) for row, why in faulty[:MOST_FAULTS]]
            case.unlisted += len(faulty[MOST_FAULTS:])
            for row, _ in faulty:
                row.spoil(name)


def survey(
    columns: Sequence[Column], distinct: Mapping[str, Mapping[str, Any]], delimiter: str
) -> Style:
    style = Style(delimiter)
    numbers = [column for column in columns if isinstance(column.kind, Fixed)]
    # With no comma in any number and no semicolons between them, a point is a decimal point.
    plain = delimiter != ";" and not any("," in "".join(distinct[c.name]) for c in numbers)
    for column in columns:
        if not (plain and column in numbers):
            column.kind.survey(distinct[column.name], style)
    return style


def read_texts(
    column: Column, known: dict[str, Any], errors: Mapping[str, str], style: Style
) -> dict[str, tuple[str, str]]:
    """Set the value of each text in `known`, and return the faults by text."""
    bad = {text: (why, "") for text, why in errors.items()}
    style.suggest = True
    read, guarded = column.kind.read, bool(style.delimiter)
    blank_is_not_zero = (
        isinstance(column.kind, Fixed) and column.may_be_blank and column.default != 0
    )
    filled = list(filter(None, known))
    plain = column.kind.read_plain(filled, style)
    if plain is not None:
        known.update(zip(filled, plain, strict=True))
    for written in known if plain is None else known.keys() & {""}:
        text = written.strip(INVISIBLE)
        if not text:
            if column.may_be_blank:
                known[written] = column.default
            else:
                bad[written] = ("a value is needed here", "")
            continue
        # An accounting format pads its zero. A dash that was typed may stand for a blank.
        if written in _DASHES and blank_is_not_zero:
            bad[written] = ("this could be zero or blank: write 0, or leave it empty", "")
            continue
        if guarded and text[0] == "'":
            text = unguard(text)
        try:
            known[written] = read(text, style)
        except BadCell as error:
            bad.setdefault(written, (error.message, error.rule))
            style.suggest = len(bad) < MOST_FAULTS
    return bad
