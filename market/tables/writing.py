"""Tables as CSV text that reads back equal, and that a spreadsheet opens safely."""

from collections.abc import Iterable, Iterator, Mapping
from typing import TYPE_CHECKING, Any

from market.series import Series
from market.tables.csv_output import csv_text
from market.tables.records import Records
from market.tables.schema import Column, LongTable, SeriesTable, Settings, Table, header_names

if TYPE_CHECKING:
    from market.frames import Columns


def table_text(table: Table | Settings, rows: Iterable[Mapping[str, Any]]) -> str:
    """Write typed rows, leaving out optional columns that are at their default throughout."""
    rows = list(rows)
    columns = [
        column
        for column in table.columns
        if not column.optional or any(_value(row, column) != column.default for row in rows)
    ]
    if isinstance(table, Settings):
        (values,) = rows
        pairs = ([column.name, column.write(_value(values, column))] for column in columns)
        return csv_text(header_names(table), pairs)
    return csv_text(
        [column.name for column in columns],
        ([column.write(_value(row, column)) for column in columns] for row in rows),
    )


def table_files(records: Records, tables: Iterable[Table | Settings]) -> dict[str, str]:
    """Return the CSV text of each table that `records` names, by file name."""
    declared = {table.name: table for table in tables}
    return {f"{name}.csv": table_text(declared[name], rows) for name, rows in records.items()}


def frame_chunks(table: LongTable, columns: "Columns | Iterable[Columns]") -> Iterator[bytes]:
    """What `table_text` gives, in pieces, which `write_files` takes without holding them all.

    The rows may come in several parts. The first then says which optional columns are written.
    """
    from market.tables.series.writing import csv_chunks

    return csv_chunks(table, columns)


def frame_parquet_chunks(
    table: LongTable, columns: "Columns | Iterable[Columns]"
) -> Iterator[bytes]:
    from market.tables.series.writing import parquet_chunks

    return parquet_chunks(table, columns)


def series_chunks(table: SeriesTable, series: Series, *, parquet: bool = False) -> Iterator[bytes]:
    from market.tables.series.writing import series_columns

    return (frame_parquet_chunks if parquet else frame_chunks)(table, series_columns(table, series))


def series_bytes(table: SeriesTable, series: Series, *, parquet: bool = False) -> bytes:
    return b"".join(series_chunks(table, series, parquet=parquet))


def _value(row: Mapping[str, Any], column: Column) -> Any:
    return row.get(column.name, column.default) if column.may_be_blank else row[column.name]
