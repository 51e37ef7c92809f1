"""The child process of `workbooks`: a workbook on standard input, its cells as JSON on output."""

import io
import json
import sys
import zipfile
from collections.abc import Iterable
from contextlib import suppress
from datetime import datetime, timedelta
from decimal import Decimal
from typing import Any

from python_calamine import CalamineSheet, CalamineWorkbook, PasswordError

from market.tables import limits, percentages, valueless
from market.tables.archives import open_archive
from market.tables.grid import Grid, Unreadable
from market.tables.spelling import fold
from market.tables.workbooks import TOO_SPREAD, ZIP_MARK

_TIME_NOISE = timedelta(milliseconds=10)


def main(request: dict[str, Any]) -> None:
    _limit_memory()
    answer: dict[str, Any]
    try:
        answer = {"sheets": _sheets(sys.stdin.buffer.read(), **request)}
    except Unreadable as problem:
        answer = {"problem": problem.message}
    except PasswordError:
        answer = {"problem": "the workbook has a password: save a copy without one"}
    sys.stdout.write(json.dumps(answer))


def _limit_memory() -> None:
    if sys.platform != "win32":
        import resource

        with suppress(ValueError, OSError):  # a lower limit is already in force
            resource.setrlimit(resource.RLIMIT_CORE, (0, 0))
            resource.setrlimit(resource.RLIMIT_AS, (limits.WORKBOOK_MEMORY,) * 2)


def _sheets(
    content: bytes, tables: list[str], or_all: bool, top_only: bool
) -> list[dict[str, Any]]:
    archive = open_archive(content) if content.startswith(ZIP_MARK) else None
    if archive and sum(part.file_size for part in archive.infolist()) > limits.UNPACKED_BYTES:
        most = limits.UNPACKED_BYTES // limits.MEGABYTE
        raise Unreadable(f"a workbook may unpack to at most {most} MB")
    book = CalamineWorkbook.from_filelike(io.BytesIO(content))
    names = book.sheet_names
    wanted = [name for name in names if fold(name) in tables]
    if or_all and not wanted:
        wanted = names
    sheets: list[dict[str, Any]] = [{"name": name} for name in names]
    cells = characters = 0
    for place, sheet in enumerate(sheets):
        if (name := sheet["name"]) in wanted:
            try:
                found = book.get_sheet_by_name(name)
                sheet |= _top(found) if top_only else _read(found, content, archive, place)
            except Unreadable as problem:
                sheet |= {"problem": problem.message, "line": problem.line}
        cells += sum(map(len, sheet.get("rows", ())))
        characters += sum(len(cell) for row in sheet.get("rows", ()) for cell in row)
        if cells > limits.CELLS or characters > limits.WORKBOOK_TEXT:
            raise Unreadable(
                f"a workbook's tables may have at most {limits.CELLS:,} cells and "
                f"{limits.WORKBOOK_TEXT:,} characters in all: save them as CSV files"
            )
    return sheets


def _top(sheet: CalamineSheet) -> dict[str, Any]:
    top = sheet.to_python(nrows=limits.HEADER_ROWS)
    rows = [[*map(cell_text, row[: limits.COLUMNS])] for row in top]
    return {"rows": rows, "lines": [], "errors": []}


def _read(
    sheet: CalamineSheet, content: bytes, archive: zipfile.ZipFile | None, place: int
) -> dict[str, Any]:
    bottom, right = sheet.end or (0, 0)
    if (bottom + 1) * (right + 1) > limits.CELLS:
        raise Unreadable(TOO_SPREAD)
    values = sheet.to_python(skip_empty_area=False)
    rows = [[*map(cell_text, row)] for row in values]
    merged = sheet.merged_cell_ranges or []
    missing: Iterable[valueless.Valueless]
    in_percent: Iterable[tuple[int, int]]
    if archive is None:
        missing, in_percent = valueless.in_xls(content, place), percentages.in_xls(content, place)
    elif "content.xml" in archive.namelist():
        found = valueless.OdsSheet(archive, sheet.name)
        missing, merged, in_percent = found.valueless, found.merged, found.percentages
    elif "xl/workbook.xml" in archive.namelist():
        missing = valueless.in_xlsx(archive, sheet.name)
        in_percent = percentages.in_xlsx(archive, sheet.name)
    else:
        raise Unreadable("in this format an error cannot be told from a blank: save it as .xlsx")

    for down, across in in_percent:
        # A blank cell has a format too, and may lie beyond the last value.
        is_given = down < len(values) and across < len(values[down])
        if is_given and type(values[down][across]) in (int, float):
            rows[down][across] = f"{Decimal(rows[down][across]).scaleb(2):f}%"
    errors = []
    for down, across, shown, why in missing:
        if down >= limits.LINES or across >= limits.COLUMNS:
            raise Unreadable(TOO_SPREAD)
        rows += [[] for _ in range(down + 1 - len(rows))]
        rows[down] += [""] * (across + 1 - len(rows[down]))
        rows[down][across] = shown
        errors.append((down + 1, across, why))
    # A cell merged down several rows shows its value beside each of them.
    for (top, left), (last, _) in merged:
        for row in rows[top + 1 : last + 1]:
            if any(row) and left < min(len(row), len(rows[top])):
                row[left] = rows[top][left]

    grid = Grid("")
    for line, row in enumerate(rows, 1):
        grid.add(line, row)
    return {"rows": grid.rows, "lines": grid.lines, "errors": errors}


def cell_text(value: object) -> str:
    """A cell as a spreadsheet shows it at full precision, which is 15 digits.

    >>> cell_text(0.1 + 0.2), cell_text(123.0), cell_text(1e-7)
    ('0.3', '123', '0.0000001')
    """
    if isinstance(value, str):
        return value
    if isinstance(value, bool):
        return "TRUE" if value else "FALSE"
    if isinstance(value, float):
        text = f"{value + 0.0:.15g}"  # the sum turns -0.0 into 0.0
        return f"{Decimal(text):f}" if "e" in text else text
    if isinstance(value, datetime):
        # A time is a float too, so adding hours to it leaves 16:59:59.999.
        whole = (value + _TIME_NOISE).replace(microsecond=0)
        return (whole if abs(whole - value) <= _TIME_NOISE else value).isoformat(" ")
    return str(value)
