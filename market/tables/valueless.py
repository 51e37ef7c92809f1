"""A workbook's cells that have no value: errors, and formulas that were never calculated.

python-calamine reads them as blank or as 0, which would pass for data, and cannot list them.
"""

import io
import re
import struct
from collections.abc import Iterator
from typing import NamedTuple
from xml.etree import ElementTree
from xml.parsers import expat
from zipfile import ZipFile

from market.tables import limits

ERROR = "the cell shows a spreadsheet error"
UNSAVED = "the formula has no saved result: open the workbook, recalculate it and save it again"
# An .xls file saves the two alike.
_UNSAVED_OR_BLANK = "the formula has no saved result, or a blank one: save the workbook as .xlsx"

_XLSX_SUSPECT = re.compile(rb"""t=["']e["']|<(?:\w+:)?f[ >/]""")
_NOT_CALCULATED = re.compile(rb"""fullCalcOnLoad=["'](?:1|true)|calcOnSave=["'](?:0|false)""")
_ODS_ERROR = re.compile(r"#[A-Z/0]+[!?]?|Err:[0-9]+")
_XLS_ERRORS = {0: "#NULL!", 7: "#DIV/0!", 15: "#VALUE!", 23: "#REF!", 29: "#NAME?", 36: "#NUM!"}
_FORMULA, _BOOLERR, _BOUNDSHEET, _BOF, _EOF = 0x6, 0x205, 0x85, 0x809, 0xA
_LAST_SECTOR = 0xFFFFFFFA

Span = tuple[tuple[int, int], tuple[int, int]]


class Valueless(NamedTuple):
    row: int
    column: int
    """Both count from 0."""
    shown: str
    why: str


def in_xlsx(archive: ZipFile, name: str) -> Iterator[Valueless]:
    book = archive.read("xl/workbook.xml")
    sheets = ElementTree.fromstring(book).iterfind(".//{*}sheet")
    sheet = next(each for each in sheets if each.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    xml = archive.read(target[1:] if target.startswith("/") else f"xl/{target}")
    if not _XLSX_SUSPECT.search(xml):
        return
    # A program that cannot calculate saves 0 or nothing, and asks the spreadsheet to do it.
    placeholders = ("0", "") if _NOT_CALCULATED.search(book) else ()
    down = -1
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if not row.tag.endswith("}row"):
            continue
        down, across = int(row.get("r", down + 2)) - 1, -1
        for cell in row:
            across = _column_index(cell.attrib["r"]) if "r" in cell.attrib else across + 1
            value, formula = cell.findtext("{*}v", ""), cell.findtext("{*}f")
            is_text = cell.get("t") in ("str", "inlineStr")
            if cell.get("t") == "e":
                yield Valueless(down, across, value or "#N/A", ERROR)
            elif formula is not None and (value in placeholders or not (value or is_text)):
                yield Valueless(down, across, f"={formula}", UNSAVED)
        row.clear()


def _column_index(reference: str) -> int:
    number = 0
    for letter in reference.upper().rstrip("0123456789"):
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


class OdsSheet:
    """One sheet's cells without a value, and its merged cells, which the library also omits."""

    def __init__(self, archive: ZipFile, name: str) -> None:
        self.valueless: list[Valueless] = []
        self.merged: list[Span] = []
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
            if problem := self._problem("".join(self._text).strip()):
                across = range(left, min(self._column, limits.COLUMNS))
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
    stream = _workbook_stream(content)
    sheets = [body for kind, body in _records(stream, 0) if kind == _BOUNDSHEET]
    for kind, body in _records(stream, int.from_bytes(sheets[place][:4], "little")):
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


def _records(stream: bytes, at: int) -> Iterator[tuple[int, bytes]]:
    """Yield the records of the part that starts at `at`. A chart is a part within a sheet."""
    depth = 0
    while at + 4 <= len(stream):
        kind, size = struct.unpack_from("<HH", stream, at)
        depth += (kind == _BOF) - (kind == _EOF)
        if not depth:
            return
        if depth == 1:
            yield kind, stream[at + 4 : at + 4 + size]
        at += 4 + size


def _workbook_stream(content: bytes) -> bytes:
    """Return the workbook's bytes, which a compound file scatters over sectors ([MS-CFB])."""
    size = 1 << content[30]
    directory, _, _, small_table, _, more, more_count = _numbers(content[48:76])
    body, sectors = content[size:], _numbers(content[76:512])
    for _ in range(more_count):
        *listed, more = _numbers(body[more * size : (more + 1) * size])
        sectors += listed
    table = _numbers(b"".join(body[n * size : (n + 1) * size] for n in sectors))
    listing = _chain(body, size, table, directory)
    entries = [listing[at : at + 128] for at in range(0, len(listing), 128)]
    names = [each[:64].decode("utf-16-le", "replace").partition("\0")[0] for each in entries]
    entry = entries[names.index("Workbook" if "Workbook" in names else "Book")]
    first, length = _numbers(entry[116:124])
    if length >= 4096:
        return _chain(body, size, table, first)[:length]
    small = _chain(body, size, table, _numbers(entries[0][116:120])[0])
    return _chain(small, 64, _numbers(_chain(body, size, table, small_table)), first)[:length]


def _chain(body: bytes, size: int, table: list[int], sector: int) -> bytes:
    parts: list[bytes] = []
    while sector <= _LAST_SECTOR and len(parts) <= len(table):
        parts.append(body[sector * size : (sector + 1) * size])
        sector = table[sector]
    return b"".join(parts)


def _numbers(content: bytes) -> list[int]:
    return [number for (number,) in struct.iter_unpack("<I", content)]
