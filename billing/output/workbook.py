"""A statement as a workbook. It is built on disk, a row at a time."""

from collections.abc import Iterator
from decimal import Decimal
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from django.conf import settings

from billing.queries.statements import Statement, numbered
from market.calendar import hour_ending, operating_day
from market.grid.terms import MWH_PLACES
from market.tables.workbook_output import Sheets
from market.units import fixed_text, money_text

if TYPE_CHECKING:
    import pyarrow as pa

_TOTALS = {"Code": 30, "Charge": 34, "Rule": 22, "Amount ($)": 20, "Formula": 90}
_WHEN = {"Date": 12, "Hour ending": 12}
_LINES = {"Line": 8, "Code": 30, "Subject": 30, **_WHEN, "MWh": 16, "Amount ($)": 20}
_INPUTS = {"Line": 8, "Code": 30, "Subject": 30, "Input": 60, "Value": 40}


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
    totals = Sheets(book, "Totals", _TOTALS)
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
            sheets = Sheets(book, name, dict.fromkeys(headings, 24))
            for row in rows:
                sheets.add(*row)


def _add_lines(book: Any, statement: Statement, lines: "pa.Table") -> None:
    details, inputs = Sheets(book, "Lines", _LINES), Sheets(book, "Inputs", _INPUTS)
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
