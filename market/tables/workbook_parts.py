"""A workbook's own records of its cells, for what python-calamine does not pass on."""

import io
import struct
from collections.abc import Iterator
from xml.etree import ElementTree
from zipfile import ZipFile

_BOUNDSHEET, _BOF, _EOF = 0x85, 0x809, 0xA
_LAST_SECTOR = 0xFFFFFFFA

Records = Iterator[tuple[int, bytes]]
"""The kind and the body of each record of [MS-XLS]."""


def xlsx_sheet(archive: ZipFile, name: str) -> bytes:
    """Return the XML of the sheet with that name."""
    sheets = ElementTree.fromstring(archive.read("xl/workbook.xml")).iterfind(".//{*}sheet")
    sheet = next(each for each in sheets if each.get("name") == name)
    link = next(value for key, value in sheet.items() if key.endswith("}id"))
    links = ElementTree.fromstring(archive.read("xl/_rels/workbook.xml.rels"))
    target = next(each.attrib["Target"] for each in links if each.get("Id") == link)
    return archive.read(target[1:] if target.startswith("/") else f"xl/{target}")


def xlsx_cells(xml: bytes) -> Iterator[tuple[int, int, ElementTree.Element]]:
    """Yield each cell of a sheet, after its row and column, counted from 0."""
    down = -1
    for _, row in ElementTree.iterparse(io.BytesIO(xml)):
        if not row.tag.endswith("}row"):
            continue
        down, across = int(row.get("r", down + 2)) - 1, -1
        for cell in row:
            across = _column_index(cell.attrib["r"]) if "r" in cell.attrib else across + 1
            yield down, across, cell
        row.clear()


def _column_index(reference: str) -> int:
    number = 0
    for letter in reference.upper().rstrip("0123456789"):
        number = number * 26 + ord(letter) - ord("A") + 1
    return number - 1


def xls_records(content: bytes, place: int) -> tuple[Records, Records]:
    """Return the workbook's own records, and those of the sheet at `place` among its sheets."""
    stream = _workbook_stream(content)
    sheets = [body for kind, body in _records(stream, 0) if kind == _BOUNDSHEET]
    return _records(stream, 0), _records(stream, int.from_bytes(sheets[place][:4], "little"))


def _records(stream: bytes, at: int) -> Records:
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
