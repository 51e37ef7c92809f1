"""Writing a table to a workbook, with text kept as text and no number rounded."""

from collections.abc import Mapping
from datetime import date
from decimal import Decimal
from typing import Any

SHEET_ROWS = 1_048_576
EXACT_DIGITS = 15
"""Excel rounds a longer number, so that is written as text."""


class Sheets:
    """A table that goes on to another sheet when one is full."""

    def __init__(self, book: Any, name: str, widths: Mapping[str, int]) -> None:
        self.book, self.name, self.widths, self.count = book, name, widths, 0
        self.head = book.add_format({"bold": True, "bottom": 1})
        self.day = book.add_format({"num_format": "yyyy-mm-dd", "align": "left"})
        self.text = book.add_format({"num_format": "@"})
        self.figures = {n: book.add_format({"num_format": "#,##0." + "0" * n}) for n in (2, 3, 6)}
        self._begin()

    def add(self, *cells: str | int | Decimal | date | None) -> None:
        if self.row == SHEET_ROWS:
            self._begin()
        for column, cell in enumerate(cells):
            if isinstance(cell, int):
                self.sheet.write_number(self.row, column, cell)
            elif isinstance(cell, date):
                self.sheet.write_datetime(self.row, column, cell, self.day)
            elif isinstance(cell, Decimal) and len(cell.as_tuple().digits) <= EXACT_DIGITS:
                style = self.figures[-int(cell.as_tuple().exponent)]
                self.sheet.write_number(self.row, column, cell, style)
            elif cell:
                self._write_text(column, str(cell))
        self.row += 1

    def _write_text(self, column: int, text: str) -> None:
        if text.startswith("<r>") and text.endswith("</r>"):
            # XlsxWriter would take it for its own markup, and not escape it.
            self.sheet.write_rich_string(self.row, column, *text[:2], text[2:], self.text)
        else:
            self.sheet.write_string(self.row, column, text, self.text)

    def _begin(self) -> None:
        self.count, self.row = self.count + 1, 1
        title = f"{self.name} {self.count}" if self.count > 1 else self.name
        self.sheet = self.book.add_worksheet(title)
        self.sheet.freeze_panes(1, 0)
        for column, (name, width) in enumerate(self.widths.items()):
            self.sheet.set_column(column, column, width)
            self.sheet.write_string(0, column, name, self.head)
