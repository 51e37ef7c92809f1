"""Files and sheets that are named for no table, but were probably meant to be one."""

from collections.abc import Iterable, Sequence
from pathlib import PurePosixPath

from market.tables import limits
from market.tables.delimited import text_grid
from market.tables.grid import Grid, Unreadable
from market.tables.loading import File, load, opened
from market.tables.schema import Settings, Table, header_names, needed_names
from market.tables.spelling import fold, is_slip, words
from market.tables.workbooks import is_workbook, read_sheets

_TOP_BYTES = 20_000
_DOCUMENTS = {".md", ".pdf", ".doc", ".docx", ".png", ".jpg", ".py", ".ipynb", ".r", ".log", ".bak"}
_COPIES = {"copy", "of", "final", "new", "v", "rev", "revised", "updated", "table", "data", "csv"}
_OUR_OWN = {"newobligations", "roundresults", "supplycurves", "totals", "energybids", "bilaterals"}
_OUR_OWN |= {"designations", "demandreductions", "demandaudits", "dayahead", "emergencyenergy"}
_OUR_OWN |= {"simulatedmeters", "simulatedtelemetry", "simulatedperformance"}
_OUR_OWN |= {"externalschedules", "declarations", "lines"}
"""Tables that fcm writes, or reads for another command, and that look like some input."""


def file_tops(name: str, file: File, names: Sequence[str]) -> list[Grid] | None:
    """Return the first rows of a file or of each of its sheets, or None if it is a document."""
    if PurePosixPath(name).suffix.lower() in _DOCUMENTS:
        return None
    try:
        with opened(file, limits.SERIES_BYTES) as stream:
            top = stream.read(_TOP_BYTES)
            if top.startswith(b"PAR1"):
                from market.tables.series.parquet import parquet_header

                return [parquet_header(stream)]
        if is_workbook(top):
            sheets = read_sheets(load(file), [], or_all=True, top_only=True)
            return [sheet.content for sheet in sheets if isinstance(sheet.content, Grid)]
        # Headings are ASCII, whatever the encoding, and the top may end inside quotation marks.
        return [text_grid(top.translate(None, b'\0"').decode("ascii", "ignore"), names)]
    except Unreadable:
        return []


def is_meant_for(
    table: Table | Settings, stem: str, tops: Sequence[Grid], given: Iterable[Table | Settings]
) -> bool:
    """Whether a file or sheet has nearly a table's name, or its columns, or something of both.

    One that has the columns of a table which the case has `given` may be an old copy of that.
    """
    said, wanted = words(stem), words(table.name)
    if fold(stem) in _OUR_OWN - {fold(table.name)}:
        return False
    bare = "".join(word for word in said if word not in _COPIES and not word.isdigit())
    if is_slip(bare, fold(table.name)):
        return True
    rows = [{fold(c) for c in row} - {""} for top in tops for row in top.rows[: limits.HEADER_ROWS]]
    needed, declared = set(map(fold, needed_names(table))), set(map(fold, header_names(table)))
    if isinstance(table, Settings):
        settings = {fold(column.name) for column in table.columns} - {"description", "rules"}
        return any(needed <= row for row in rows) and any(row & settings for row in rows)
    is_named = {word.removesuffix("s") for word in wanted} <= {w.removesuffix("s") for w in said}
    for row in rows:
        shared = len(row & declared)
        rivals = (set(map(fold, header_names(t))) for t in given if _fits(t, row))
        if any(len(row & rival) >= shared + is_named for rival in rivals):
            continue
        if is_named and 2 * len(row & needed) > len(needed):
            return True
        if needed <= row and shared >= 2 and (row <= declared or shared >= 4):
            return True
    return False


def _fits(table: Table | Settings, header: set[str]) -> bool:
    return set(map(fold, needed_names(table))) <= header
