"""The product's one reader and writer of tables, driven by their declarations.

A file becomes a `Grid` of text (`delimited`, `workbooks`), the grid becomes typed rows (`layout`,
`parsing`), and the rows are checked against each other (`links`). Long interval tables go
through `series` instead. `docs/reference/files.md` is the manual.
"""

from market.tables.case import Case, Row
from market.tables.csv_output import csv_text
from market.tables.kinds import (
    MW,
    PRICE,
    Choice,
    Date,
    Fixed,
    Instant,
    Integer,
    Kind,
    Month,
    Name,
    Text,
    YesNo,
)
from market.tables.reading import read_case, read_sent, read_stored, read_table, read_uploads
from market.tables.records import Records, read_records
from market.tables.saving import write_files
from market.tables.schema import Column, LongTable, SeriesTable, Settings, Table
from market.tables.style import BadCell
from market.tables.writing import (
    frame_chunks,
    frame_parquet_chunks,
    series_bytes,
    series_chunks,
    table_files,
    table_text,
)

__all__ = [
    "MW",
    "PRICE",
    "BadCell",
    "Case",
    "Choice",
    "Column",
    "Date",
    "Fixed",
    "Instant",
    "Integer",
    "Kind",
    "LongTable",
    "Month",
    "Name",
    "Records",
    "Row",
    "SeriesTable",
    "Settings",
    "Table",
    "Text",
    "YesNo",
    "csv_text",
    "frame_chunks",
    "frame_parquet_chunks",
    "read_case",
    "read_records",
    "read_sent",
    "read_stored",
    "read_table",
    "read_uploads",
    "series_bytes",
    "series_chunks",
    "table_files",
    "table_text",
    "write_files",
]
