"""Reading the ISO's layout of C, H, D and T rows, as published or as a spreadsheet saved it."""

import re
from collections.abc import Iterable, Iterator
from contextlib import contextmanager
from dataclasses import dataclass, field
from datetime import date, datetime
from decimal import Context, Decimal
from functools import lru_cache
from pathlib import PurePath
from typing import NamedTuple
from unicodedata import normalize

from market.calendar import day_hours, hour_ending
from market.faults import Fault, Refusal
from market.tables.decoding import decode
from market.tables.delimited import delimited_grid, text_grid
from market.tables.formulas import unguard
from market.tables.grid import INVISIBLE, Grid, Unreadable
from market.tables.loading import File, load
from market.tables.numerals import read_number, survey_numbers
from market.tables.style import BadCell, Style
from market.tables.workbooks import is_workbook, read_sheets

_LANDMARKS = ("H", "Date", "Location ID", "Trading Interval", "DA_LMP", "RT_LMP", "amount")
_TOP = re.compile(r"(?:[^\r\n]*[\r\n]+){1,60}")
_FIRST_MARK = re.compile(r'"?C"?[,;\t]')
_FILE_NAME = re.compile(r"([A-Z]{2}_[A-Z0-9]+)_([0-9]+)_[0-9]{8,10}_[0-9]{14}\w*\.CSV", re.I)
_DAYS = re.compile(r"(?:date|report for): *([0-9/]+)(?: *- *([0-9/]+))?", re.I)
_FORMULA_LETTERS = re.compile(r"\([A-Z](?:=[A-Z+]+)?\)|\b[A-Z]=\([A-Z+]+\)")
_PLAIN = re.compile(r"-?[0-9]{1,12}(?:\.[0-9]{1,18})?")
_EXACT = Context(prec=100)


class Line(NamedTuple):
    number: int
    cells: list[str]


@dataclass
class Section:
    line: int
    columns: list[str]
    units: list[str] | None = None
    """The second H row."""
    rows: list[Line] = field(default_factory=list)


@dataclass
class Document:
    name: str
    delimiter: str
    comments: list[str] = field(default_factory=list)
    sections: list[Section] = field(default_factory=list)
    warnings: list[Fault] = field(default_factory=list)
    code: str = ""
    """Such as SR_DALOCSUM, from the file name in the header."""
    customer: str = ""
    days: tuple[date, date] | None = None
    """The first and last day that the report covers, according to its header."""


class Numbers:
    """Reads cells as exact decimals, in the number format detected for the whole file."""

    def __init__(self, cells: Iterable[str], delimiter: str) -> None:
        self.style = Style(delimiter)
        texts = set(cells)
        plain = delimiter != ";" and not any("," in text for text in texts)
        if plain:
            self.style.decimal_marks.add(".")
        else:
            survey_numbers(texts, self.style)
        self.points = self.style.decimal_marks == {"."}

    def read(self, text: str) -> Decimal:
        if self.points and _PLAIN.fullmatch(text):
            return Decimal(text)
        if not text:
            raise BadCell("a number is needed here")
        value = read_number(text, self.style)
        return _EXACT.divide(value.numerator, value.denominator)


def key(column: str) -> str:
    """A column's name without its spacing, its case or the letters of its formula.

    >>> key("Day Ahead Generation Obligation D=(A+B+C)"), key("Loss Charge / Credit (L)")
    ('dayaheadgenerationobligation', 'losschargecredit')
    """
    return re.sub(r"[\W_]", "", _FORMULA_LETTERS.sub("", normalize("NFKC", column)).lower())


@lru_cache(maxsize=20_000)
def hour_start(day: date, label: str) -> datetime:
    """Return the start of the hour with an hour-ending label.

    On the day of the spring clock change, reports label the second hour either 02 or 03.
    """
    hours = _labelled_hours(day)
    wanted = label.upper().replace(" ", "").removesuffix(".0").removesuffix(":00").lstrip("0")
    if found := hours.get("2" if wanted == "3" and len(hours) == 23 else wanted):
        return found
    raise BadCell(f"{day} has no such hour ending")


@lru_cache(maxsize=1_000)
def _labelled_hours(day: date) -> dict[str, datetime]:
    return {hour_ending(hour).lstrip("0"): hour for hour in day_hours(day)}


@contextmanager
def naming(name: str) -> Iterator[None]:
    try:
        yield
    except Unreadable as error:
        raise Refusal([Fault(error.message, name, error.line)]) from None


def grids(name: str, file: File, *, top_only: bool = False) -> dict[str, Grid]:
    """Return a workbook's sheets by name, or a text file's one grid under the name ''."""
    with naming(name):
        content = load(file)
        if is_workbook(content):
            return {sheet.name: sheet.grid() for sheet in read_sheets(content, [], or_all=True)}
        if top_only and (top := _TOP.match(decode(content)[0])):
            return {"": text_grid(top[0], _LANDMARKS)}
        try:
            return {"": delimited_grid(content, _LANDMARKS)}
        except Unreadable as error:
            text = decode(content)[0]
            if _FIRST_MARK.match(text) and text.rpartition("\n")[2].count('"') % 2:
                message = "the file is cut short: it ends in the middle of a quoted cell"
                raise Unreadable(message, error.line) from None
            raise


def is_marked(grid: Grid) -> bool:
    return {"C", "H"} <= {row[0].strip(INVISIBLE).upper() for row in grid.rows[:60]}


def columns_and_heading(grid: Grid) -> tuple[set[str], str]:
    """Return the keys of a report's columns, and of its comments as one text."""
    top = [[key(cell) for cell in row] for row in grid.rows[:60]] if is_marked(grid) else []
    columns = {cell for row in top if row[0] == "h" for cell in row}
    return columns, "".join(cell for row in top if row[0] == "c" for cell in row)


def read_document(name: str, file: File) -> Document:
    marked = [grid for grid in grids(name, file).values() if is_marked(grid)]
    if len(marked) != 1:
        message = "this is not one report in the ISO's layout, with rows marked C, H, D and T"
        raise Refusal([Fault(message, name)])
    return document_from(name, marked[0])


def document_from(name: str, grid: Grid) -> Document:
    document = Document(name, grid.delimiter)
    document.warnings += [Fault(w.message, name, w.line, value=w.value) for w in grid.warnings]
    sections, trailer = document.sections, None
    for line, row in zip(grid.lines, grid.rows, strict=True):
        mark, *cells = (cell.strip(INVISIBLE) for cell in row)
        mark = mark.upper()
        while cells and not cells[-1]:
            cells.pop()
        if mark in ("S", "E") and (trailer or not sections):  # the list of who may read the report
            continue
        if mark not in ("C", "H", "D", "T"):
            message = "this row is not marked C, H, D or T, and was not read"
            document.warnings.append(Fault(message, name, line, value=row[0]))
        elif mark == "C":
            document.comments.append(", ".join(cells))
        elif trailer:
            raise Refusal([Fault("the report goes on after its trailer", name, line)])
        elif mark == "T":
            trailer = Line(line, cells)
        elif mark == "H" and sections and sections[-1].units is None and not sections[-1].rows:
            sections[-1].units = cells + [""] * (len(sections[-1].columns) - len(cells))
        elif mark == "H":
            sections.append(Section(line, cells))
        elif not sections or (spare := len(sections[-1].columns) - len(cells)) < 0:
            raise Refusal([Fault("this row has cells that no header names", name, line)])
        else:
            sections[-1].rows.append(Line(line, cells + [""] * spare))
    _check_count(name, trailer, sum(len(section.rows) for section in sections))
    _read_heading(document)
    return document


def _check_count(name: str, trailer: Line | None, found: int) -> None:
    if trailer is None:
        message = f"the file is cut short: it ends after {found:,} data rows, with no trailer (T)"
        raise Refusal([Fault(message, name)])
    text = "".join(trailer.cells[:1])
    count = re.fullmatch(r"([0-9]{1,9})(?: *lines?)?", text.replace(",", ""), re.I)
    if not count:
        raise Refusal([Fault("the trailer has no count of lines", name, trailer.number, "", text)])
    if (stated := int(count[1])) != found:
        what = "is cut short" if found < stated else "has had rows added"
        message = f"the file {what}: its trailer counts {stated:,} data rows, and it has {found:,}"
        raise Refusal([Fault(message, name, trailer.number)])


def _read_heading(document: Document) -> None:
    for place, comment in enumerate(document.comments):
        if not document.code and (named := _FILE_NAME.fullmatch(comment)):
            document.code = named[1].upper()
            document.customer = unguard("".join(document.comments[place + 1 : place + 2]))
            outside = PurePath(document.name).name
            if _FILE_NAME.fullmatch(outside) and outside.upper() != comment.upper():
                message = f"the header calls this file {comment}, and the header is what was read"
                document.warnings.append(Fault(message, document.name))
        elif not document.days and (days := _DAYS.match(comment)):
            try:
                document.days = _day(days[1]), _day(days[2] or days[1])
            except ValueError:
                message = "the header's date is not a month, day and year"
                raise Refusal([Fault(message, document.name, value=comment)]) from None


def _day(text: str) -> date:
    month, day, year = map(int, text[:20].split("/"))
    if not 1900 <= year < 2200:
        raise ValueError(text)
    return date(year, month, day)
