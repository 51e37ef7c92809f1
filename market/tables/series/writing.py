"""Columns as CSV or Parquet, a piece at a time."""

import io
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from datetime import timedelta
from itertools import chain
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from market.frames import Columns
from market.series import EPOCH, MISSING, Series
from market.tables import limits
from market.tables.csv_output import csv_cell, csv_text
from market.tables.kinds import Fixed, Instant
from market.tables.schema import Column, LongTable, SeriesTable, header_names
from market.tables.series.arrays import Cells, Integers, text_array, text_bytes, to_arrow
from market.threads import in_order

CSV_ROWS = 100_000
PARQUET_ROWS = 500_000

_Slice = list[tuple[Column, NDArray[Any], Cells | None]]
"""For each column its numbers, or its codes and what is written for each."""


def series_columns(table: SeriesTable, series: Series) -> Iterator[Columns]:
    """Yield a series as columns, a few names at a time. An interval with no value has no row."""
    name, time, number = header_names(table)
    used = np.flatnonzero((series.values != MISSING).any(axis=0))
    times = [series.start + n * series.step for n in used.tolist()]
    height = max(PARQUET_ROWS // max(len(used), 1), 1)
    for top in range(0, len(series.names), height):
        values = series.values[top : top + height, used]
        rows, slots = np.nonzero(values != MISSING)
        yield {name: (rows + top, series.names), time: (slots, times), number: values[rows, slots]}


def csv_chunks(table: LongTable, source: Columns | Iterable[Columns]) -> Iterator[bytes]:
    columns, parts = _plan(table, source)
    yield csv_text([column.name for column in columns], []).encode()
    for _, chunk in in_order(_lines, _slices(columns, parts, _csv_cells, CSV_ROWS)):
        yield chunk


def parquet_chunks(table: LongTable, source: Columns | Iterable[Columns]) -> Iterator[bytes]:
    import pyarrow.parquet as pq

    columns, parts = _plan(table, source)
    schema = pa.schema([(column.name, _parquet_type(column)) for column in columns])
    sink = io.BytesIO()
    with pq.ParquetWriter(sink, schema, store_decimal_as_integer=True, store_schema=False) as file:
        for each in _slices(columns, parts, _parquet_cells, PARQUET_ROWS):
            arrays = [_parquet_array(*column) for column in each]
            file.write_batch(pa.RecordBatch.from_arrays(arrays, schema=schema))
            yield sink.getvalue()
            sink.seek(0)  # the writer keeps its own count of bytes
            sink.truncate()
    yield sink.getvalue()


def _plan(
    table: LongTable, source: Columns | Iterable[Columns]
) -> tuple[list[Column], Iterable[Columns]]:
    if isinstance(source, Mapping):
        source = [{n: cells for n, cells in source.items() if not _is_idle(table, n, cells)}]
    parts = iter(source)
    first = next(parts, None)
    columns = [c for c in table.columns if not c.optional or c.name in (first or ())]
    return columns, () if first is None else chain([first], parts)


def _is_idle(table: LongTable, name: str, cells: Any) -> bool:
    """Whether a column is optional, and at its default throughout."""
    column = next((c for c in table.columns if c.name == name and c.optional), None)
    if column is None:
        return False
    if isinstance(cells, tuple):
        return bool(np.array([each == column.default for each in cells[1]])[cells[0]].all())
    return bool((cells == (MISSING if column.default is None else column.default)).all())


def _slices(
    columns: list[Column],
    parts: Iterable[Columns],
    write: Callable[[Column, Sequence[Any]], Cells],
    step: int,
) -> Iterator[_Slice]:
    written: dict[str, tuple[list[Any], Cells]] = {}  # parts mostly share their values
    for part in parts:
        sizes = {len(cells[0] if isinstance(cells, tuple) else cells) for cells in part.values()}
        if len(sizes) != 1 or part.keys() - {column.name for column in columns}:
            raise ValueError(f"the columns {list(part)} differ in length, or are not all expected")
        size, whole = sizes.pop(), _Slice()
        for column in columns:
            name = column.name
            cells = part.get(name, _default(column, size)) if column.may_be_blank else part[name]
            if isinstance(cells, tuple) == isinstance(column.kind, Fixed):
                raise ValueError(f"{name}: give a number as an array, and the rest as codes")
            if isinstance(cells, tuple):
                if name not in written or written[name][0] != list(cells[1]):
                    written[name] = list(cells[1]), write(column, cells[1])
                whole.append((column, cells[0], written[name][1]))
            else:
                whole.append((column, cells.astype(np.int64, casting="safe", copy=False), None))
        for start in range(0, size, step):
            yield [(column, cells[start : start + step], known) for column, cells, known in whole]


def _default(column: Column, size: int) -> Any:
    if isinstance(column.kind, Fixed):
        return np.broadcast_to(MISSING if column.default is None else column.default, size)
    return np.broadcast_to(0, size), [column.default]


def _csv_cells(column: Column, values: Sequence[Any]) -> Cells:
    return text_array([csv_cell(column.write(value)) for value in values])


def _lines(columns: _Slice) -> bytes:
    comma, end, nothing = text_array([",", "\n", ""])
    pieces: list[Any] = []
    for column, cells, known in columns:
        if known is None:
            assert isinstance(column.kind, Fixed)
            pieces += [*_number_texts(cells, column.kind.places), comma]
        else:
            pieces += [known.take(to_arrow(cells)), comma]
    pieces[-1] = end
    return text_bytes(pc.binary_join_element_wise(*pieces, nothing))[1].tobytes()


def _number_texts(values: Integers, places: int) -> list[Cells]:
    """The signs, if there are any, and the digits. Arrow's own cast of decimals is far slower."""
    blank = values == MISSING
    digits: Cells = to_arrow(np.abs(values)).cast(pa.string())
    if places:
        padded = pc.ascii_lpad(digits, places + 1, "0")
        digits = pc.binary_replace_slice(padded, -places, -places, ".")
    if blank.any():
        digits = pc.if_else(to_arrow(blank.view(np.uint8)).cast(pa.bool_()), _NOTHING, digits)
    negative = ((values < 0) & ~blank).view(np.uint8)
    return [_SIGNS.take(to_arrow(negative)), digits] if negative.any() else [digits]


_SIGNS = text_array(["", "-"])
_NOTHING = _SIGNS[0]


def _parquet_type(column: Column) -> pa.DataType:
    if isinstance(column.kind, Fixed):  # few programs read the 64-bit decimal type
        return pa.decimal128(limits.SERIES_DIGITS, column.kind.places)
    if isinstance(column.kind, Instant):
        return pa.timestamp("us", "UTC")
    return pa.dictionary(pa.int32(), pa.string())


def _parquet_cells(column: Column, values: Sequence[Any]) -> Cells:
    if not isinstance(column.kind, Instant):
        return text_array([column.write(value) for value in values])
    ticks = [MISSING if v is None else (v - EPOCH) // timedelta(microseconds=1) for v in values]
    return _with_nulls(np.array(ticks, np.int64), _parquet_type(column))


def _parquet_array(column: Column, cells: NDArray[Any], known: Cells | None) -> Cells:
    if known is None:
        assert isinstance(column.kind, Fixed)
        narrow = pa.decimal64(limits.SERIES_DIGITS, column.kind.places)
        return _with_nulls(cells, narrow).cast(_parquet_type(column))
    if isinstance(column.kind, Instant):
        return known.take(to_arrow(cells))
    return pa.DictionaryArray.from_arrays(to_arrow(cells.astype(np.int32)), known)


def _with_nulls(values: Integers, kind: pa.DataType) -> Cells:
    valid = pa.py_buffer(np.packbits(values != MISSING, bitorder="little").data)
    return pa.Array.from_buffers(kind, len(values), [valid, to_arrow(values).buffers()[1]])
