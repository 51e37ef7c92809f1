"""CSV and its relatives, as a grid."""

import csv
import io
import re
from collections.abc import Sequence
from itertools import islice

from market.tables import limits
from market.tables.decoding import decode
from market.tables.grid import Grid, Unreadable
from market.tables.spelling import fold

_DELIMITERS = ",;\t|"
_DECLARED = re.compile(r'"?sep=([^\w\r\n"])"?[,;\t]*(?=[\r\n])', re.IGNORECASE)


def delimited_grid(content: bytes, names: Sequence[str], *, stored: bool = False) -> Grid:
    """Split a file by whichever delimiter makes a header of the most of `names`."""
    text, warnings = decode(content, stored=stored)
    grid = text_grid(text, names)
    grid.warnings += warnings
    return grid


def text_grid(text: str, names: Sequence[str]) -> Grid:
    if max(text.count("\n"), text.count("\r")) > limits.LINES:
        raise Unreadable(f"a table may have at most {limits.ROWS:,} rows")
    declared = _DECLARED.match(text)
    lines = split_lines(text[declared.end() :] if declared else text)
    grid = Grid(declared[1] if declared else _delimiter(lines, names))
    add_rows(grid, lines)
    return grid


def split_lines(text: str, first: int = 1) -> list[str]:
    lines = io.StringIO(text, newline="").readlines()
    if max(map(len, lines), default=0) > limits.LINE_LENGTH:
        line = next(n for n, each in enumerate(lines, first) if len(each) > limits.LINE_LENGTH)
        raise Unreadable(f"a line may have at most {limits.LINE_LENGTH:,} characters", line)
    return lines


def add_rows(grid: Grid, lines: list[str], first: int = 1) -> None:
    """Parse lines of delimited text into the grid. `first` is the first one's line number."""
    reader = csv.reader(lines, delimiter=grid.delimiter, skipinitialspace=True, strict=True)
    line = first
    while True:
        try:
            for cells in reader:
                grid.add(line, cells)
                line = reader.line_num + first
        except csv.Error as error:
            row = lines[line - first : reader.line_num]
            grid.add(line, _mend(row, grid.delimiter, error, line))
            line = reader.line_num + first
        else:
            return


def _delimiter(lines: list[str], names: Sequence[str]) -> str:
    wanted = set(map(fold, names))
    filled = (line[: limits.CELL_LENGTH] for line in lines if line.strip(_DELIMITERS + " \r\n"))
    top = list(islice(filled, limits.HEADER_ROWS))

    def headers(delimiter: str) -> int:
        rows = (line.split(delimiter)[: limits.COLUMNS] for line in top if delimiter in line)
        return max((len(wanted.intersection(map(fold, row))) for row in rows), default=0)

    # A table of one column has no delimiter to find.
    return max(_DELIMITERS, key=headers)


def _mend(lines: list[str], delimiter: str, error: csv.Error, line: int) -> list[str]:
    """Read a row with text after a closing quote, if that cannot have swallowed other rows."""
    if len(lines) == 1 and "limit" in str(error):
        raise Unreadable(f"a cell may have at most {limits.CELL_LENGTH:,} characters", line)
    if len(lines) == 1 and lines[0].count('"') % 2 == 0:
        try:
            return next(csv.reader(lines, delimiter=delimiter, skipinitialspace=True))
        except csv.Error:
            pass
    raise Unreadable('a quotation mark (") in this row is not closed at the end of its cell', line)
