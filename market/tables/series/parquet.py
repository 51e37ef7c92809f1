"""A long table in Parquet. Its first row counts as line 2, as it would under a header."""

from functools import partial
from typing import IO

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
import pyarrow.parquet as pq

from market.progress import ProgressCallback
from market.tables import limits
from market.tables.grid import Grid, Unreadable
from market.tables.layout import find_layout
from market.tables.schema import LongTable
from market.tables.series.arrays import Cells, Coded, text_array, text_lengths, to_arrow
from market.tables.series.coding import Pattern
from market.tables.series.gathering import Gathered, Part
from market.tables.series.parquet_limits import DAMAGED, check_columns, read_footer
from market.threads import in_order

_BATCH_ROWS = 500_000


def gather_parquet(
    file: IO[bytes], table: LongTable, progress: ProgressCallback, *, plain: bool
) -> Gathered:
    gathered = Gathered(table, mark="." if plain else None)
    try:
        metadata = read_footer(file)
        headings = metadata.schema.to_arrow_schema().names
        layout = find_layout(Grid("", [list(headings)], [1]), table, gathered.findings)
        if layout.unusable:
            return gathered
        names = {headings[position]: name for name, position in layout.positions.items()}
        check_columns(file, metadata, names)
        # INT96 has no room for a zone. Spark, Hive and Impala, which write it, mean UTC.
        described = map(metadata.schema.column, range(metadata.num_columns))
        in_utc = {column.name for column in described if column.physical_type == "INT96"}
        # Left as dictionaries, a long text that is repeated takes its room only once.
        source = pq.ParquetFile(file, metadata=metadata, read_dictionary=[*names], pre_buffer=False)
        large = metadata.num_rows > _BATCH_ROWS
        batches = source.iter_batches(_BATCH_ROWS, columns=list(names), use_threads=large)
        for batch, part in in_order(partial(_part, gathered, names, in_utc), batches):
            gathered.add(part, range(gathered.rows + 2, gathered.rows + 2 + len(batch)))
            progress(gathered.rows, metadata.num_rows)
    except (pa.ArrowException, OSError, ValueError):
        raise Unreadable(DAMAGED) from None
    return gathered


def parquet_header(file: IO[bytes]) -> Grid:
    try:
        return Grid("", [read_footer(file).schema.to_arrow_schema().names], [1])
    except (pa.ArrowException, OSError, ValueError):
        raise Unreadable(DAMAGED) from None


def _part(
    gathered: Gathered, names: dict[str, str], in_utc: set[str], batch: pa.RecordBatch
) -> Part:
    columns: dict[str, Cells | Pattern] = {}
    for heading, name in names.items():
        cells = batch.column(heading)
        if heading in in_utc:
            cells = cells.cast(pa.timestamp("ns", "UTC"))
        exact = pa.types.is_decimal(cells.type) or pa.types.is_integer(cells.type)
        if name not in gathered.numbers:
            columns[name] = Pattern(_texts(cells, limits.CELL_LENGTH, "a cell"), len(cells))
        elif exact and not cells.null_count:
            columns[name] = cells
        else:
            columns[name] = _texts(cells, limits.NUMBER_LENGTH, "a number").dictionary_decode()
    return gathered.part(columns)


def _texts(cells: Cells, longest: int, what: str) -> Coded:
    """Cells as text. A float is the shortest decimal that gives it, and a null is blank."""
    coded = cells if isinstance(cells, pa.DictionaryArray) else cells.dictionary_encode()
    distinct = coded.dictionary
    indices: Cells = coded.indices.cast(pa.int32())
    blank, utc = text_array(["", "Z"])
    if pa.types.is_timestamp(distinct.type) and distinct.type.tz:
        naive = distinct.cast(pa.timestamp(distinct.type.unit)).cast(pa.string())
        distinct = pc.binary_join_element_wise(naive, utc, blank)
    distinct = pa.concat_arrays([distinct.cast(pa.string()), text_array([""])])
    distinct.validate(full=True)
    if text_lengths(distinct).max() > longest:
        raise Unreadable(f"{what} may have at most {longest:,} characters")
    if indices.null_count:
        indices = indices.fill_null(to_arrow(np.array([len(distinct) - 1], np.int32))[0])
    # A file's dictionary may hold texts that no row uses.
    used = indices.dictionary_encode()
    return pa.DictionaryArray.from_arrays(used.indices, distinct.take(used.dictionary))
