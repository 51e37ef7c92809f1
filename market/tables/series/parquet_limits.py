"""What a Parquet file would unpack to, found before any of it is unpacked.

Arrow allocates whatever a page's header asks for, and shows only the totals in the file's footer,
which may be untrue. So the headers are read here. They are Thrift structures, in its compact form.
"""

import io
from collections.abc import Collection, Iterator
from typing import IO, Any

import pyarrow.parquet as pq

from market.tables import limits
from market.tables.grid import Unreadable
from market.tables.series.gathering import TOO_LONG

DAMAGED = (
    "the file cannot be read as Parquet: it is damaged, "
    "or a column holds something other than text, times or numbers"
)
_TOO_WIDE = (
    f"a Parquet file may have at most {limits.COLUMNS} columns, "
    f"and a footer of {limits.PARQUET_FOOTER // limits.MEGABYTE} MB"
)
_TRUE, _FALSE, _I32, _I64, _BINARY, _STRUCT = 1, 2, 5, 6, 8, 12
_UNPACKED, _PACKED, _DICTIONARY, _ENTRIES = (2, _I32), (3, _I32), (7, _STRUCT), (1, _I32)
_ENTRY_BYTES, _WIDEST_DECIMAL, _MOST_FIELDS, _DEEPEST = 16, 32, 16, 2


def read_footer(file: IO[bytes]) -> pq.FileMetaData:
    size = file.seek(-8, io.SEEK_END) + 8
    length, mark = int.from_bytes(file.read(4), "little"), file.read(4)
    if mark == b"PAR1" and length > limits.PARQUET_FOOTER:
        raise Unreadable(_TOO_WIDE)
    footer = pq.ParquetFile(file, thrift_container_size_limit=limits.PARQUET_PAGES).metadata
    if footer.num_columns > limits.COLUMNS:
        raise Unreadable(_TOO_WIDE)
    rows = sum(footer.row_group(n).num_rows for n in range(footer.num_row_groups))
    if rows > limits.SERIES_ROWS:
        raise Unreadable(TOO_LONG)
    if rows > max(limits.PARQUET_ROWS, size):
        raise Unreadable(
            f"a Parquet file may have {limits.PARQUET_ROWS:,} rows, "
            "or one for each of its bytes if that is more"
        )
    return footer


def check_columns(file: IO[bytes], footer: pq.FileMetaData, headings: Collection[str]) -> None:
    columns = [footer.schema.column(n) for n in range(footer.num_columns)]
    wanted = [n for n, each in enumerate(columns) if each.path == each.name in headings]
    if len(wanted) != len(headings) or any(
        columns[n].max_repetition_level or (columns[n].length or 0) > _WIDEST_DECIMAL
        for n in wanted
    ):
        raise Unreadable(DAMAGED)
    most = max(limits.UNPACKED_BYTES, limits.PARQUET_RATIO * file.seek(0, io.SEEK_END))
    most, total = min(most, limits.SERIES_BYTES), 0
    chunks = (footer.row_group(g).column(n) for g in range(footer.num_row_groups) for n in wanted)
    for count, size in enumerate((s for chunk in chunks for s in _page_sizes(file, chunk)), 1):
        if (total := total + size) > most:
            raise Unreadable(
                f"a Parquet file of this size may unpack to at most {most // limits.MEGABYTE:,} MB"
            )
        if count > limits.PARQUET_PAGES:
            raise Unreadable(f"a Parquet file may have at most {limits.PARQUET_PAGES:,} pages")


def _page_sizes(file: IO[bytes], chunk: pq.ColumnChunkMetaData) -> Iterator[int]:
    # Arrow cannot keep these as dictionaries, and spelt out they have no bound.
    if chunk.physical_type == "BYTE_ARRAY" and any("DELTA" in name for name in chunk.encodings):
        raise Unreadable(
            f"the text of {chunk.path_in_schema!r} has a delta encoding: "
            "write the file with dictionary or plain encoding, as Parquet version 1 does"
        )
    place = min(filter(None, (chunk.data_page_offset, chunk.dictionary_page_offset)), default=0)
    end = place + chunk.total_compressed_size
    while 0 <= place < end:
        file.seek(place)
        header = _structure(file, 0)
        entries = header.get(_DICTIONARY, {}).get(_ENTRIES, 0)
        unpacked, packed = header.get(_UNPACKED, -1), header.get(_PACKED, -1)
        if min(entries, unpacked, packed) < 0:
            raise Unreadable(DAMAGED)
        place = file.tell() + packed
        yield max(unpacked, entries * _ENTRY_BYTES)


def _structure(file: IO[bytes], depth: int) -> dict[tuple[int, int], Any]:
    """Its whole numbers and inner structures, by the number and type of their fields."""
    fields: dict[tuple[int, int], Any] = {}
    number = 0
    for _ in range(_MOST_FIELDS):
        step, kind = divmod(_byte(file), 16)
        if not kind:
            return fields
        number = number + step if step else _signed(file)
        if (number, kind) in fields:
            break
        if kind in (_I32, _I64):
            fields[number, kind] = _signed(file)
        elif kind == _STRUCT and depth < _DEEPEST:
            fields[number, kind] = _structure(file, depth + 1)
        elif kind == _BINARY:
            file.seek(min(_unsigned(file), limits.SERIES_BYTES), io.SEEK_CUR)
        elif kind not in (_TRUE, _FALSE):
            break
    raise Unreadable(DAMAGED)


def _signed(file: IO[bytes]) -> int:
    folded = _unsigned(file)
    return (folded >> 1) ^ -(folded & 1)


def _unsigned(file: IO[bytes]) -> int:
    value = 0
    for shift in range(0, 70, 7):
        byte = _byte(file)
        value |= (byte & 127) << shift
        if byte < 128:
            return value
    raise Unreadable(DAMAGED)


def _byte(file: IO[bytes]) -> int:
    if not (found := file.read(1)):
        raise Unreadable(DAMAGED)
    return found[0]
