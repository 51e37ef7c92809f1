"""A file or sheet as rows of text, which is all that the formats have in common."""

from dataclasses import dataclass, field

from market.faults import Fault
from market.tables import limits

INVISIBLE = " \t\r\n\u00a0\u2007\u2009\u202f\u3000\u200b\u200e\u200f\u2060\ufeff"


class Unreadable(Exception):
    """A file or sheet that cannot be read at all."""

    def __init__(self, message: str, line: int | None = None) -> None:
        super().__init__(message)
        self.message = message
        self.line = line


@dataclass(slots=True)
class Grid:
    """The rows that are not blank, and the physical line on which each starts."""

    delimiter: str
    """Empty for a workbook."""
    rows: list[list[str]] = field(default_factory=list)
    lines: list[int] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    errors: dict[tuple[int, int], str] = field(default_factory=dict)
    """What is wrong with a workbook's cells that have no value, by line and position."""
    size: int = 0

    def add(self, line: int, cells: list[str]) -> None:
        text = "".join(cells)
        if not text.strip(INVISIBLE):
            return
        if len(cells) > limits.COLUMNS:
            if "".join(cells[limits.COLUMNS :]).strip():
                raise Unreadable(f"a table may have at most {limits.COLUMNS} columns", line)
            del cells[limits.COLUMNS :]
        if len(text) > limits.CELL_LENGTH and max(map(len, cells)) > limits.CELL_LENGTH:
            raise Unreadable(f"a cell may have at most {limits.CELL_LENGTH:,} characters", line)
        if len(self.rows) > limits.ROWS:  # the header is one more
            raise Unreadable(f"a table may have at most {limits.ROWS:,} rows", line)
        self.size += len(cells)
        if self.size > limits.CELLS:
            raise Unreadable(f"a table may have at most {limits.CELLS:,} cells", line)
        self.rows.append(cells)
        self.lines.append(line)
