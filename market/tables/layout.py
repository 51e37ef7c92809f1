"""Finding a table in a grid: its header, its columns and its rows."""

from dataclasses import dataclass, field

from market.faults import Fault
from market.tables import limits
from market.tables.case import Case
from market.tables.grid import INVISIBLE, Grid, Unreadable
from market.tables.schema import Settings, Table, header_names
from market.tables.spelling import Speller, fold, lookalike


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
    overfull: set[int] = field(default_factory=set)
    """The lines of rows whose cells cannot be matched to the columns."""


def find_layout(grid: Grid, table: Table | Settings, case: Case) -> Layout:
    top = _header_index(grid, header_names(table))
    for cells, line in zip(grid.rows[:top], grid.lines, strict=False):
        # One cell is a title. More could be data that was sorted above its header.
        if sum(1 for cell in cells if cell.strip()) > 1 or len(header_names(table)) == 1:
            message = f"what is above the header, on line {grid.lines[top]}, is not read"
            case.warnings.append(Fault(message, table.name, line))
            break
    layout = _match_columns(grid, top, table, case)
    _take_rows(grid, top, layout, table.name, case)
    return layout


def has_header(grid: Grid, table: Table | Settings) -> bool:
    """Whether one of the top rows names every column that a table needs."""
    needed = set(map(fold, header_names(table)))
    needed -= set(map(fold, _optional_names(table)))
    return any(needed <= set(map(fold, row)) for row in grid.rows[: limits.HEADER_ROWS])


def _optional_names(table: Table | Settings) -> set[str]:
    return {c.name for c in table.columns if c.optional} if isinstance(table, Table) else set()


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
    unknown = []
    for position, cell in enumerate(grid.rows[top]):
        name = declared.get(fold(cell))
        if name is None and cell.strip(INVISIBLE):
            unknown.append(cell.strip())
        elif name is None:
            _warn_of_headless(grid, top, position, table.name, case)
        elif name not in layout.positions:
            layout.positions[name] = position
        elif name not in layout.unusable:
            layout.unusable.append(name)
            case.faults.append(Fault("the header has this column twice", table.name, line, name))

    absent = [name for name in names if name not in layout.positions]
    optional = _optional_names(table)
    for name in absent:
        if name not in optional:
            near = lookalike(name, unknown)
            hint = f"; is {near!r} meant to be it?" if near else ""
            layout.unusable.append(name)
            case.faults.append(Fault(f"the column is missing{hint}", table.name, line, name))
    speller = Speller(absent, cutoff=0.7)
    for heading in unknown:
        message = f"this column is not known, and is not read{speller.hint(heading)}"
        case.warnings.append(Fault(message, table.name, line, value=heading))
    return layout


def _warn_of_headless(grid: Grid, top: int, position: int, table: str, case: Case) -> None:
    for index in range(top + 1, len(grid.rows)):
        cells = grid.rows[index]
        if position < len(cells) and (text := cells[position].strip()):
            message = f"column {position + 1} has no header, and is not read"
            case.warnings.append(Fault(message, table, grid.lines[index], value=text))
            return


def _take_rows(grid: Grid, top: int, layout: Layout, table: str, case: Case) -> None:
    header = grid.rows[top]
    width = len(header)
    if width * len(grid.rows) > limits.CELLS:  # short rows are about to be filled out
        raise Unreadable(f"a table may have at most {limits.CELLS:,} cells")
    uneven: list[tuple[int, int]] = []
    repeats: list[int] = []
    for cells, line in zip(grid.rows[top + 1 :], grid.lines[top + 1 :], strict=True):
        if len(cells) != width:
            extra = grid.delimiter.join(cells[width:]).strip(grid.delimiter + INVISIBLE)
            if extra and grid.delimiter:
                layout.overfull.add(line)
                if len(layout.overfull) > limits.FAULTS:
                    case.unlisted += 1
                else:
                    message = (
                        f"the row has {len(cells)} cells and the header {width}: put quotation "
                        f"marks around any value that holds {grid.delimiter!r}"
                    )
                    case.faults.append(Fault(message, table, line, value=extra))
            elif grid.delimiter:
                uneven.append((line, len(cells)))
            cells += [""] * (width - len(cells))
        elif cells == header and width > 1:
            repeats.append(line)
            continue
        layout.rows.append(cells)
        layout.lines.append(line)
    if uneven:
        line, count = uneven[0]
        message = f"the header has {width} cells and this row {count}: check that none has shifted"
        case.warnings.append(Fault(message + and_more(len(uneven)), table, line))
    if repeats:
        message = "the header is repeated here, and is skipped" + and_more(len(repeats))
        case.warnings.append(Fault(message, table, repeats[0]))


def and_more(count: int) -> str:
    """The end of one warning that stands for `count` rows."""
    return f" (and {count - 1:,} more like it)" if count > 1 else ""
