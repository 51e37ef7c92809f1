"""A statement as a workbook. It is built on disk, a row at a time."""

from collections.abc import Iterator, Mapping
from datetime import date
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from django.conf import settings

from billing.queries.statements import Statement, numbered
from market.calendar import hour_ending, operating_day
from market.grid.terms import MWH_PLACES
from market.units import fixed_text, money_text

if TYPE_CHECKING:
    import pyarrow as pa

SHEET_ROWS = 1_048_576
EXACT_DIGITS = 15
"""Excel rounds a longer number, so that is written as text."""

_TOTALS = {"Code": 30, "Charge": 34, "Rule": 22, "Amount ($)": 20, "Formula": 90}
_WHEN = {"Date": 12, "Hour ending": 12}
_LINES = {"Line": 8, "Code": 30, "Subject": 30, **_WHEN, "MWh": 16, "Amount ($)": 20}
_INPUTS = {"Line": 8, "Code": 30, "Subject": 30, "Input": 60, "Value": 40}


class _Sheets:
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


def xlsx_chunks(statement: Statement, lines: "pa.Table") -> Iterator[bytes]:
    from xlsxwriter import Workbook  # type: ignore[import-untyped]

    with TemporaryDirectory(dir=settings.FILE_UPLOAD_TEMP_DIR) as folder:
        path = Path(folder, "statement.xlsx")
        with Workbook(path, {"constant_memory": True, "tmpdir": folder}) as book:
            _add_totals(book, statement)
            _add_lines(book, statement, lines)
            _add_section(book, statement)
        with path.open("rb") as file:
            yield from iter(lambda: file.read(1 << 16), b"")


def _add_totals(book: Any, statement: Statement) -> None:
    totals = _Sheets(book, "Totals", _TOTALS)
    for code, cents in statement.totals.items():
        totals.add(code.name, code.label, code.rule, Decimal(money_text(cents)), code.formula)
    totals.add("Net", None, None, Decimal(money_text(statement.net)))
    totals.add()
    totals.add("Participant", statement.participant.name)
    totals.add("Statement", f"{statement.run}{'' if statement.run.is_published else ' (preview)'}")
    if statement.caveat:
        totals.add("Note", statement.caveat)
    totals.add("Settled under", str(statement.run.provenance))


def _add_section(book: Any, statement: Statement) -> None:
    if section := statement.calculator.section:
        own = section.sheets(statement.run.details, statement.participant.name)
        for name, headings, rows in own:
            sheets = _Sheets(book, name, dict.fromkeys(headings, 24))
            for row in rows:
                sheets.add(*row)


def _add_lines(book: Any, statement: Statement, lines: "pa.Table") -> None:
    details, inputs = _Sheets(book, "Lines", _LINES), _Sheets(book, "Inputs", _INPUTS)
    for n, line in numbered(lines):
        details.add(
            *(n, line.code, line.subject),
            operating_day(line.start),
            hour_ending(line.start) if statement.is_hourly(line) else None,
            None if line.mwh is None else Decimal(fixed_text(line.mwh, MWH_PLACES)),
            Decimal(money_text(line.cents)),
        )
        for label, value in (line.inputs or {}).items():
            inputs.add(n, line.code, line.subject, label, value)
