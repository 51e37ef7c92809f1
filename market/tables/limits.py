"""How much the reader takes. `docs/reference/limits.md` is generated from these."""

MEGABYTE = 1_000_000

FILE_BYTES = 50 * MEGABYTE
ROWS = 500_000
COLUMNS = 200
CELLS = 5_000_000
LINES = 1_100_000  # room for a spreadsheet that saves its million empty rows
LINE_LENGTH = 1_000_000
CELL_LENGTH = 10_000
NAME_LENGTH = 200
HEADER_ROWS = 50

DIGITS = 30
EXPONENT = 30
NUMBER_LENGTH = 4 * DIGITS  # as written, with its signs and separators
FIRST_YEAR, LAST_YEAR = 1900, 2199

SERIES_BYTES = 12_000 * MEGABYTE  # an interval table on disk; an upload is held to FILE_BYTES
SERIES_ROWS = 250_000_000
SERIES_VALUES = 250_000_000  # names by intervals, at 8 bytes each
SPARSE_VALUES = 50_000_000
SPARSE_RATIO = 10  # more values than that need a row for every so many
SERIES_TEXTS = 2_000_000
SERIES_DIGITS = 18

PARQUET_ROWS = 5_000_000  # and more, at up to one for each byte of the file
PARQUET_RATIO = 20  # past UNPACKED_BYTES, a file may unpack to this many times its size
PARQUET_FOOTER = 10 * MEGABYTE
PARQUET_PAGES = 200_000

JSON_VALUES = 1_000_000
JSON_DEPTH = 20
JSON_EXPONENT = 324  # whatever a float can be written with

UNPACKED_BYTES = 250 * MEGABYTE
ARCHIVE_ENTRIES = 10_000
WORKBOOK_TEXT = 50_000_000  # characters, with a shared string counted for each cell that shows it
WORKBOOK_MEMORY = 1_500 * MEGABYTE
WORKBOOK_SECONDS = 60
