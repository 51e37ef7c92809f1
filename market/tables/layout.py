"""Finding a table in a grid: its header, its columns and its rows."""

import re
from dataclasses import dataclass, field
from itertools import pairwise

from market.faults import MOST_FAULTS, Fault
from market.tables import limits
from market.tables.case import Case
from market.tables.grid import INVISIBLE, Grid, Unreadable
from market.tables.kinds import Name, Text
from market.tables.schema import Column, Settings, Table, header_names, needed_names
from market.tables.spelling import fold, lookalike, near_miss
from market.tables.style import BadCell, Style

_FIGURE = re.compile(r"[-+($ ]*[0-9.][-0-9.,:/ ]*[%)]?|yes|no|true|false", re.IGNORECASE)
_SPLIT_NUMBER = re.compile(r"[-($]*[1-9][0-9]{0,2},[0-9]{3}(?:\.[0-9]+)?\)?")


@dataclass(slots=True)
class Layout:
    header_line: int
    positions: dict[str, int]
    """Where each declared column that is present lies."""
    unusable: list[str]
    """Declared columns that are missing but needed, or that are there twice."""
    rows: list[list[str]] = field(default_factory=list)
    """The rows below the header, each at least as wide as it."""
    lines: list[int] = field(default_factory=list)
    uneven: set[int] = field(default_factory=set)
    """The lines of rows whose cells cannot be matched to the columns."""


def find_layout(grid: Grid, table: Table | Settings, case: Case) -> Layout:
    top = _header_index(grid, header_names(table))
    layout = _match_columns(grid, top, table, case)
    _check_titles(grid, top, layout, table, case)
    _take_rows(grid, top, layout, table, case)
    return layout


def has_header(grid: Grid, table: Table | Settings) -> bool:
    """Whether one of the top rows names every column that a table needs."""
    needed = set(map(fold, needed_names(table)))
    return any(needed <= set(map(fold, row)) for row in grid.rows[: limits.HEADER_ROWS])


def _check_titles(
    grid: Grid, top: int, layout: Layout, table: Table | Settings, case: Case
) -> None:
    """Refuse a row of data that was sorted or pasted above its header."""
    for cells, line in zip(grid.rows[:top], grid.lines, strict=False):
        texts = {name: "".join(cells[at : at + 1]) for name, at in layout.positions.items()}
        if isinstance(table, Settings):
            is_data = fold(texts.get("name", "")) in {fold(c.name) for c in table.columns}
        else:
            needed = [column for column in table.columns if not column.may_be_blank]
            is_data = bool(needed) and all(_fits(c, texts.get(c.name, ""), grid) for c in needed)
            # Any title would do as a lone name. Sorting and pasting leave no gap below it.
            is_data &= len(needed) > 1 or not _has_gap(grid, top)
        if is_data:
            message = f"this row is above the header, on line {layout.header_line}: "
            case.faults.append(Fault(f"{message}move it below, or remove it", table.name, line))


def _has_gap(grid: Grid, top: int) -> bool:
    """Whether an empty row stands right above the header."""
    return grid.lines[top] > grid.lines[top - 1] + 1 or not "".join(grid.rows[top - 1]).strip()


def _fits(column: Column, text: str, grid: Grid) -> bool:
    if not (text := text.strip(INVISIBLE)):
        return False
    mark = "," if grid.delimiter == ";" and "," in text else "."
    try:
        column.kind.read(text, Style(decimal_marks={mark}, day_first={False}))
    except BadCell:
        return False
    return True


def _header_index(grid: Grid, names: list[str]) -> int:
    """The first of the top rows that names the most columns."""
    expected = f"a header row with the columns {', '.join(names)}"
    if not grid.rows:
        raise Unreadable(f"the table is empty: it needs {expected}")
    wanted = set(map(fold, names))
    counts = [len(wanted.intersection(map(fold, row))) for row in grid.rows[: limits.HEADER_ROWS]]
    if not max(counts):
        raise Unreadable(f"the table must start with {expected}", grid.lines[0])
    return counts.index(max(counts))


def _match_columns(grid: Grid, top: int, table: Table | Settings, case: Case) -> Layout:
    names = header_names(table)
    declared = {fold(name): name for name in names}
    line = grid.lines[top]
    layout = Layout(line, {}, [])
    unknown, headless = [], []
    for position, cell in enumerate(grid.rows[top]):
        name = declared.get(fold(cell))
        if name is None and cell.strip(INVISIBLE):
            unknown.append(cell.strip())
        elif name is None:
            headless.append(position)
        elif name not in layout.positions:
            layout.positions[name] = position
        elif name not in layout.unusable:
            layout.unusable.append(name)
            case.faults.append(Fault("the header has this column twice", table.name, line, name))

    absent = [name for name in names if name not in layout.positions]
    for name in absent:
        if name in needed_names(table):
            near = lookalike(name, unknown)
            hint = f"; is {near!r} meant to be it?" if near else ""
            layout.unusable.append(name)
            case.faults.append(Fault(f"the column is missing{hint}", table.name, line, name))
    # Text is for people, so no result depends on it.
    defaulted = [
        column.name
        for column in (table.columns if isinstance(table, Table) else ())
        if column.optional and column.name in absent and not isinstance(column.kind, Text)
    ]
    for heading in unknown:
        fault = Fault("this column is not known", table.name, line, value=heading)
        case.note_unknown(fault, near_miss(heading, defaulted))
    for position in headless:
        # To the left of the table are row numbers, which pandas writes under no heading.
        _check_headless(grid, top, position, position > min(layout.positions.values()), table, case)
    return layout


def _check_headless(
    grid: Grid, top: int, position: int, is_inside: bool, table: Table | Settings, case: Case
) -> None:
    """Warn of notes in a column with no heading, and refuse figures."""
    below = zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True)
    filled = [(n, text) for row, n in below if (text := "".join(row[position:][:1]).strip())]
    figures = (each for each in filled if is_inside and _FIGURE.fullmatch(each[1]))
    if figure := next(figures, None):
        message = f"column {position + 1} has no header: give it one, or empty it"
        case.faults.append(Fault(message, table.name, figure[0], value=figure[1]))
    elif filled:
        message = f"column {position + 1} has no header, and is not read"
        case.warnings.append(Fault(message, table.name, filled[0][0], value=filled[0][1]))


def _take_rows(grid: Grid, top: int, layout: Layout, table: Table | Settings, case: Case) -> None:
    header = grid.rows[top]
    width = len(header)
    if width * len(grid.rows) > limits.CELLS:  # short rows are about to be filled out
        raise Unreadable(f"a table may have at most {limits.CELLS:,} cells")
    declared = table.columns if isinstance(table, Table) else ()
    columns = {layout.positions[c.name]: c for c in declared if c.name in layout.positions}
    repeats: list[int] = []
    for cells, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True):
        if len(cells) != width:
            if grid.delimiter and (misfit := _misfit(cells, width, columns, grid)):
                layout.uneven.add(line)
                if len(layout.uneven) > MOST_FAULTS:
                    case.unlisted += 1
                else:
                    message = f"the row has {len(cells)} cells and the header {width}: {misfit[1]}"
                    case.faults.append(Fault(message, table.name, line, value=misfit[0]))
            cells += [""] * (width - len(cells))
        elif cells == header and width > 1:
            repeats.append(line)
            continue
        layout.rows.append(cells)
        layout.lines.append(line)
    if repeats:
        message = "the header is repeated here, and is skipped" + and_more(len(repeats))
        case.warnings.append(Fault(message, table.name, repeats[0]))


def _misfit(
    cells: list[str], width: int, columns: dict[int, Column], grid: Grid
) -> tuple[str, str] | None:
    """Return a value of a long or short row that may be in the wrong column, and what to do."""
    delimiter = grid.delimiter
    if len(cells) > width:
        advice = f"put quotation marks around any value that holds {delimiter!r}"
        if extra := delimiter.join(cells[width:]).strip(delimiter + INVISIBLE):
            return extra, advice
        for at, pair in enumerate(map(delimiter.join, pairwise(cells)), 1):
            if at in columns and columns[at].may_be_blank and _SPLIT_NUMBER.fullmatch(pair):
                return pair, advice
        return None
    # The cells that were left out may be blanks from the middle, and not from the end.
    last = max(at for at, text in enumerate(cells) if text.strip(INVISIBLE))
    if any(column.may_be_blank for at, column in columns.items() if at <= last):
        for at in range(last + 1, last + 1 + width - len(cells)):
            column = columns.get(at)
            is_typed = column and not isinstance(column.kind, Name | Text)
            if column and is_typed and _fits(column, cells[last], grid):
                advice = "give every cell, even if it is blank"
                return cells[last], f"this value could belong under {column.name}, so {advice}"
    return None


def and_more(count: int) -> str:
    """The end of one warning that stands for `count` rows."""
    return f" (and {count - 1:,} more like it)" if count > 1 else ""
