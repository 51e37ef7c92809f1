"""A workbook's cells that have no value: errors, and formulas that were never calculated.

python-calamine reads them as blank or as 0, which would pass for data, and cannot list them.
"""

import re
import struct
from collections.abc import Iterator
from itertools import product
from typing import NamedTuple
from xml.parsers import expat
from zipfile import ZipFile

from market.tables import limits
from market.tables.workbook_parts import xls_records, xlsx_cells, xlsx_sheet

ERROR = "the cell shows a spreadsheet error"
UNSAVED = "the formula has no saved result: open the workbook, recalculate it and save it again"
# An .xls file saves the two alike.
_UNSAVED_OR_BLANK = "the formula has no saved result, or a blank one: save the workbook as .xlsx"

_XLSX_SUSPECT = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:[0-9]+")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_FORMULA, _BOOLERR = 0x6, 0x205

Span = tuple[tuple[int, int], tuple[int, int]]


class Valueless(NamedTuple):
    row: int
    column: int
    """Both count from 0."""
    shown: str
    why: str


def in_xlsx(archive: ZipFile, name: str) -> Iterator[Valueless]:
    xml = xlsx_sheet(archive, name)
    if not _XLSX_SUSPECT.search(xml):
        return
    # A program that cannot calculate saves 0 or nothing, and asks the spreadsheet to do it.
    placeholders = ("0", "") if _NOT_CALCULATED.search(archive.read("xl/workbook.xml")) else ()
    for down, across, cell in xlsx_cells(xml):
        value, formula = cell.findtext("{*}v", ""), cell.findtext("{*}f")
        is_text = cell.get("t") in ("str", "inlineStr")
        if cell.get("t") == "e":
            yield Valueless(down, across, value or "#N/A", ERROR)
        elif formula is not None and (value in placeholders or not (value or is_text)):
            yield Valueless(down, across, f"={formula}", UNSAVED)


class OdsSheet:
    """One sheet's cells without a value, and its merged cells and percentages."""

    def __init__(self, archive: ZipFile, name: str) -> None:
        self.valueless: list[Valueless] = []
        self.merged: list[Span] = []
        self.percentages: list[tuple[int, int]] = []
        self._name, self._inside = name, False
        self._row, self._rows, self._column = 0, 1, 0
        self._cell: dict[str, str] = {}
        self._text: list[str] = []
        parser = expat.ParserCreate()
        parser.StartElementHandler, parser.EndElementHandler = self._start, self._end
        parser.CharacterDataHandler = self._text.append
        parser.Parse(archive.read("content.xml"), True)

    def _start(self, tag: str, attributes: dict[str, str]) -> None:
        if tag == "table:table":
            self._inside, self._row = attributes.get("table:name") == self._name, 0
        elif tag == "table:table-row":
            self._rows, self._column = int(attributes.get("table:number-rows-repeated", 1)), 0
        elif tag in ("table:table-cell", "table:covered-table-cell"):
            self._cell = attributes
            self._text.clear()

    def _end(self, tag: str) -> None:
        if tag == "table:table-row":
            self._row += self._rows
        elif self._inside and tag in ("table:table-cell", "table:covered-table-cell"):
            row, left = self._row, self._column
            self._column += int(self._cell.get("table:number-columns-repeated", 1))
            if (height := int(self._cell.get("table:number-rows-spanned", 1))) > 1:
                self.merged.append(((row, left), (row + height - 1, left)))
            across = range(left, min(self._column, limits.COLUMNS))
            if self._cell.get("office:value-type") == "percentage":
                self.percentages += product(range(row, row + self._rows), across)
            if problem := self._problem("".join(self._text).strip()):
                self.valueless += [Valueless(row, column, *problem) for column in across]

    def _problem(self, text: str) -> tuple[str, str] | None:
        cell, formula = self._cell, self._cell.get("table:formula")
        if cell.get("calcext:value-type") == "error" or (formula and _ODS_ERROR.fullmatch(text)):
            return text or "#N/A", ERROR
        if formula and not text and "office:value-type" not in cell:
            return formula.removeprefix("of:"), UNSAVED
        return None


def in_xls(content: bytes, place: int) -> Iterator[Valueless]:
    """Yield the cells of an .xls sheet that hold an error, or a formula with no saved value.

    `place` is the sheet's, among all the workbook's. The records are those of [MS-XLS].
    """
    _, records = xls_records(content, place)
    for kind, body in records:
        if kind not in (_FORMULA, _BOOLERR):
            continue
        row, column = struct.unpack_from("<HH", body)
        if kind == _BOOLERR and body[7]:
            yield Valueless(row, column, _XLS_ERRORS.get(body[6], "#N/A"), ERROR)
        elif kind == _FORMULA and body[12:14] == b"\xff\xff":  # the result is not a number
            if body[6] == 2:
                yield Valueless(row, column, _XLS_ERRORS.get(body[8], "#N/A"), ERROR)
            elif body[6] == 3:
                yield Valueless(row, column, "=", _UNSAVED_OR_BLANK)
