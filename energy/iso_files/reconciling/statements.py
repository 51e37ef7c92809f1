"""Reading fcm's own statements, in each layout, and the lines that a settlement's --out writes."""

import json
import re
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction
from functools import cache
from typing import Any, NamedTuple

from energy.iso_files.reconciling.charges import MARKET_OF
from market.calendar import day_bounds, days_from, days_of_month, operating_day
from market.faults import MOST_FAULTS, Fault, Refusal
from market.iso_files.mis_reading import Document, Line, Numbers, hour_start, key
from market.iso_files.reconciliation import Figure
from market.tables import BadCell, Date, Instant, Month, limits
from market.tables.formulas import unguard
from market.tables.grid import INVISIBLE, Grid
from market.tables.style import Style

_REPORT = re.compile(r"SD_(CAPACITY|ENERGY|ANCILLARY|RESERVES)(STL|PRELIM)")
_OTHER_NAMES = {
    "chargecode": "code",
    "lineid": "line",
    "hourstart": "start",
    "tradingdate": "date",
    "tradinginterval": "hourending",
    "quantity": "mwh",
    "inputname": "input",
    "inputvalue": "value",
}
_FLAT = {"participant", "code", "subject", "amount"}
_Row = tuple[int, dict[str, str]]


class StatementLine(NamedTuple):
    number: int
    participant: str
    code: str
    subject: str
    start: datetime
    dollars: Fraction
    mwh: Fraction | None
    inputs: Mapping[str, str]


@dataclass
class Statement:
    name: str
    lines: list[StatementLine]
    totals: dict[tuple[str, str], Figure] = field(default_factory=dict)
    """By participant and code, in a layout that has them."""
    preliminary: bool = False
    days: Sequence[date] = ()
    """Those that it settles."""
    market: str = ""
    not_computed: Sequence[str] = ()
    is_result: bool = False
    """Whether it is the lines.csv of a settlement, which may hold any run of hours."""

    @property
    def participants(self) -> list[str]:
        return sorted({each.participant for each in self.lines})

    @property
    def kind(self) -> str:
        return " ".join(filter(None, ("preliminary" * self.preliminary, self.market, "statement")))


def statement_in_document(document: Document) -> Statement | None:
    """Return the statement in a report in the ISO's layout, or None if it is another report."""
    if not (named := _REPORT.fullmatch(document.code)):
        return None
    tables = [list(_rows(each.columns, each.rows)) for each in document.sections]
    totals, lines, inputs = (
        [row for table in tables for row in table if column in row[1]]
        for column in ("chargename", "subject", "input")
    )
    reader = _Reader(document.name, document.delimiter, [*totals, *lines], document.customer)
    found = reader.statement(lines, totals, inputs)
    found.market, found.preliminary = named[1].lower(), named[2] == "PRELIM"
    return _with_days(found, document.days[0] if document.days else None)


def statement_in_grids(name: str, grids: Mapping[str, Grid]) -> Statement | None:
    """Return the statement in a workbook or a plain table, or None if it holds no statement."""
    sheets: dict[str, list[_Row]] = {}
    for title, grid in grids.items():
        sheets.setdefault(key(title).rstrip("0123456789"), []).extend(table_rows(grid))
    if {"totals", "lines"} <= sheets.keys():
        totals = [row for row in sheets["totals"] if row[1].get("code") in MARKET_OF]
        notes = {cells.get("code"): cells.get("charge", "") for _, cells in sheets["totals"]}
        reader = _Reader(name, "", [*totals, *sheets["lines"]], notes.get("Participant", ""))
        found = reader.statement(sheets["lines"], totals, sheets.get("inputs", []))
        found.preliminary = notes.get("Statement", "").startswith("Preliminary")
        return _with_days(found, None)
    for grid in grids.values():
        for top, row in enumerate(grid.rows[: limits.HEADER_ROWS]):
            if (columns := set(_names(row))) >= _FLAT and columns & {"start", "month"}:
                table = Grid(grid.delimiter, grid.rows[top:], grid.lines[top:])
                return _flat(name, table, is_download="version" in columns)
    return None


def add_totals(statement: Statement, name: str, grid: Grid) -> None:
    """Give a result's lines the totals that were written beside them."""
    rows = list(table_rows(grid))
    statement.totals = _Reader(name, grid.delimiter, rows).statement([], rows, []).totals


def table_rows(grid: Grid) -> Iterator[_Row]:
    body = map(Line, grid.lines[1:], grid.rows[1:])
    return _rows(grid.rows[0] if grid.rows else [], list(body))


def _names(headings: Sequence[str]) -> list[str]:
    return [_OTHER_NAMES.get(name, name) for name in map(key, headings)]


def _rows(headings: Sequence[str], rows: Sequence[Line]) -> Iterator[_Row]:
    names = _names(headings)
    for number, cells in rows:
        yield number, {n: unguard(c.strip(INVISIBLE)) for n, c in zip(names, cells, strict=False)}


def _flat(name: str, grid: Grid, *, is_download: bool) -> Statement:
    rows = list(table_rows(grid))
    # There is no trailer, but the last column is one that every whole row fills.
    last = "release" if is_download else "rule"
    if rows and last in _names(grid.rows[0]):
        ending, whole = rows[-1][1].get(last, ""), rows[0][1].get(last, "")
        if not ending or (is_download and ending != whole and whole.startswith(ending)):
            message = "the file is cut short, or its last row is not a whole line"
            raise Refusal([Fault(message, name, rows[-1][0])])
    found = _Reader(name, grid.delimiter, rows).statement(rows, [], [])
    found.preliminary = bool(rows) and rows[0][1].get("version", "").startswith("preliminary")
    found.is_result = not is_download
    if is_download or found.market == "capacity" or not rows:
        return _with_days(found, None)
    starts = [each.start for each in found.lines if not is_monthly(each)] or [found.lines[0].start]
    found.days = days_from(operating_day(min(starts)), operating_day(max(starts)))
    return found


def is_monthly(line: StatementLine) -> bool:
    is_close = line.subject in ("proration", "year") and line.mwh is None
    return MARKET_OF[line.code] == "capacity" or (is_close and MARKET_OF[line.code] == "energy")


def _with_days(statement: Statement, first: date | None) -> Statement:
    days = {first} if first else {operating_day(each.start) for each in statement.lines}
    if not statement.preliminary:
        months = {day.replace(day=1) for day in days}
        days = {day for month in months for day in days_of_month(month)}
    statement.days = sorted(days)
    return statement


class _Reader:
    """Reads a file's cells in the number and date formats that the whole file shows."""

    def __init__(self, name: str, delimiter: str, rows: Sequence[_Row], whose: str = "") -> None:
        self.name, self.whose, self.faults = name, whose, list[Fault]()
        texts = (cells.get(column, "") for _, cells in rows for column in ("amount", "mwh"))
        numbers, style = Numbers(filter(None, texts), delimiter), Style(delimiter)
        dates = {cells.get(column, "") for _, cells in rows for column in ("start", "date")}
        Instant().survey(dates - {""}, style)
        number = cache(lambda text: Fraction(numbers.read(text)))
        self.readers: dict[str, Callable[[str], Any]] = {
            "amount": number,
            "mwh": lambda text: number(text) if text else None,
            "code": _code,
            "start": cache(lambda text: Instant().read(text, style)),
            "month": cache(lambda text: Month().read(text, style)),
            "date": cache(lambda text: _day(text, style)),
            "inputs": _inputs,
        }

    def statement(
        self, lines: Sequence[_Row], totals: Sequence[_Row], inputs: Sequence[_Row]
    ) -> Statement:
        workings: dict[str, dict[str, str]] = {}
        for _, cells in inputs:
            own = workings.setdefault(cells.get("line", ""), {})
            own[cells.get("input", "")] = cells.get("value", "")
        found = Statement(self.name, [])
        for rows, is_total in ((lines, False), (totals, True)):
            for row in rows:
                if len(self.faults) >= MOST_FAULTS:
                    break
                try:
                    if is_total:
                        self._add_total(found, row)
                    else:
                        found.lines.append(self._line(row, workings))
                except Refusal as refusal:
                    self.faults += refusal.faults
        markets = Counter(MARKET_OF[each.code] for each in found.lines)
        if len(markets) > 1:
            message = f"a statement is of one market, and this has {' and '.join(markets)}"
            self.faults.append(Fault(message, self.name))
        if self.faults:
            raise Refusal(self.faults)
        found.market = next(iter(markets), "")
        return found

    def _add_total(self, statement: Statement, row: _Row) -> None:
        whose, code = row[1].get("participant", self.whose), self._read(row, "code")
        amount = self._read(row, "amount")
        statement.totals[whose, code] = Figure(self.name, row[0], code, row[1]["amount"], amount)

    def _line(self, row: _Row, workings: Mapping[str, Mapping[str, str]]) -> StatementLine:
        number, cells = row
        if "start" in cells:
            start = self._read(row, "start")
        else:
            day = self._read(row, "date" if "date" in cells else "month")
            start = day_bounds(day)[0]
            if cells.get("hourending"):
                start = self._read(row, "hourending", lambda label: hour_start(day, label))
        return StatementLine(
            number,
            cells.get("participant", self.whose),
            self._read(row, "code"),
            cells.get("subject", ""),
            start,
            self._read(row, "amount"),
            self._read(row, "mwh"),
            workings.get(cells.get("line", "")) or self._read(row, "inputs"),
        )

    def _read(self, row: _Row, column: str, reader: Callable[[str], Any] | None = None) -> Any:
        text = row[1].get(column, "")
        try:
            return (reader or self.readers[column])(text)
        except BadCell as error:
            raise Refusal([Fault(error.message, self.name, row[0], column, text)]) from None


def _code(text: str) -> str:
    if text not in MARKET_OF:
        raise BadCell("this is not a charge code")
    return text


def _day(text: str, style: Style) -> date:
    # The ISO's layout always has the month first, though a day's lines cannot show that.
    if parts := re.fullmatch(r"([0-9]{1,2})/([0-9]{1,2})/([0-9]{4})", text):
        text = f"{parts[3]}-{parts[1]:0>2}-{parts[2]:0>2}"
    return Date().read(text, style)


def _inputs(text: str) -> dict[str, str]:
    """Read a line's inputs, which a download has as JSON and --out as a list."""
    if not text.startswith('{"'):
        pairs = (each.rpartition(": ") for each in text.split("; "))
        return {label: value for label, _, value in pairs if label}
    try:
        return {label: str(value) for label, value in json.loads(text).items()}
    except (ValueError, RecursionError):
        raise BadCell("these inputs are cut short or damaged") from None
