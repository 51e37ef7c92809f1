"""A workbook's cells that are formatted as percentages.

One that shows 25% holds 0.25, and python-calamine gives only that. A column in percent would take
it for a quarter of one percent.
"""

import re
import struct
from collections.abc import Iterator, Mapping, Sequence
from xml.etree import ElementTree
from zipfile import ZipFile

from market.tables.workbook_parts import xls_records, xlsx_cells, xlsx_sheet

_BUILT_IN = {9: "0%", 10: "0.00%"}
_LITERALS = re.compile(r'"[^"]*"|\[[^]]*]|[\\_*].')
_STYLES = "xl/styles.xml"
_FORMAT, _XF, _MULRK = 0x41E, 0xE0, 0xBD
_ONE_NUMBER = (0x6, 0x203, 0x27E)  # Formula, Number and RK


def in_xlsx(archive: ZipFile, name: str) -> Iterator[tuple[int, int]]:
    """Yield the row and column of each percentage in a sheet, counted from 0."""
    if _STYLES not in archive.namelist():
        return
    root = ElementTree.fromstring(archive.read(_STYLES))
    formats = {
        int(each.attrib["numFmtId"]): each.get("formatCode", "")
        for each in root.iterfind("{*}numFmts/{*}numFmt")
    }
    styles = [int(each.get("numFmtId", 0)) for each in root.iterfind("{*}cellXfs/{*}xf")]
    if wanted := _percent_styles(styles, formats):
        for row, column, cell in xlsx_cells(xlsx_sheet(archive, name)):
            if int(cell.get("s", 0)) in wanted:
                yield row, column


def in_xls(content: bytes, place: int) -> Iterator[tuple[int, int]]:
    """As `in_xlsx`, for the sheet at `place` among an .xls workbook's sheets."""
    book, sheet = xls_records(content, place)
    formats, styles = {}, []
    for kind, body in book:
        if kind == _FORMAT:
            text = body[5:].decode("utf-16-le" if body[4:5] == b"\1" else "latin-1", "replace")
            formats[int.from_bytes(body[:2], "little")] = text
        elif kind == _XF:
            styles.append(int.from_bytes(body[2:4], "little"))
    wanted = _percent_styles(styles, formats)
    for kind, body in sheet:
        if kind == _MULRK or kind in _ONE_NUMBER:
            row, first = struct.unpack_from("<HH", body)
            cells = body[4:-2] if kind == _MULRK else body[4:10]
            for column, (style,) in enumerate(struct.iter_unpack("<H4x", cells), first):
                if style in wanted:
                    yield row, column


def _percent_styles(styles: Sequence[int], formats: Mapping[int, str]) -> set[int]:
    """Return the styles that show a number times 100. A quoted or escaped % does not."""
    codes = {**_BUILT_IN, **formats}
    return {n for n, key in enumerate(styles) if "%" in _LITERALS.sub("", codes.get(key, ""))}
