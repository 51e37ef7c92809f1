"""An upload of some of a case's tables, checked together with those that are already stored."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace

from market.faults import Fault, Refusal
from market.tables.case import Case, Row
from market.tables.links import check_links
from market.tables.loading import File
from market.tables.reading import WORKBOOK_SUFFIXES, file_stem, read_uploads
from market.tables.records import RecordCase, Records
from market.tables.schema import SeriesTable, Settings, Table
from market.tables.spelling import Speller, fold


def alone(tables: Iterable[Table | Settings]) -> tuple[Table | Settings, ...]:
    """The tables, each optional and unlinked. `filled_in` then makes those checks."""
    return tuple(map(_alone, tables))


def _alone(table: Table | Settings) -> Table | Settings:
    if isinstance(table, Settings):
        return replace(table, columns=[replace(c, optional=True) for c in table.columns])
    columns = [replace(column, refers_to=None) for column in table.columns]
    key = table.key if isinstance(table, SeriesTable) else ()
    return replace(table, columns=columns, optional=True, key=key)


def unnamed_files(names: Iterable[str], tables: Iterable[Table | Settings]) -> list[str]:
    """Return the file names that are no table's."""
    known = {fold(table.name) for table in tables}
    return [name for name in names if fold(file_stem(name)) not in known]


def read_named(files: Mapping[str, File | str], tables: Sequence[Table | Settings]) -> Case:
    """Read one workbook, or files that must each be named for a table."""
    is_one_workbook = len(files) == 1 and next(iter(files)).lower().endswith(WORKBOOK_SUFFIXES)
    if not is_one_workbook and (unnamed := unnamed_files(files, tables)):
        listed = ", ".join(table.name for table in tables)
        message = f"send one workbook, or name each file for its table: {listed}"
        raise Refusal(Fault(message, name) for name in unnamed)
    return read_uploads(files, tables)


def sent_rows(upload: Case) -> dict[str, list[Row]]:
    """Return the rows of each short table that an upload gives."""
    sent = {name: rows for name, rows in upload.read.items() if rows}
    if not upload.settings.origin.positions:
        sent.pop(Settings.name, None)
    return sent


def sent_tables(upload: Case) -> list[str]:
    """Return the name of every table that an upload gives, short or long."""
    long = [name for name, frame in upload.frames.items() if frame]
    return sorted({*sent_rows(upload), *long, *upload.arrays})


def filled_in(
    upload: Case, tables: Sequence[Table | Settings], stored: Records, *, adding: bool = False
) -> RecordCase:
    """Return a whole case, made of an upload and stored rows.

    An uploaded table replaces the stored one, or joins it. Rows are shared with `upload`.
    """
    case = RecordCase(tables, stored)
    case.warnings, case.arrays, case.unread = upload.warnings, upload.arrays, upload.unread
    for name, table in case.tables.items():
        if (sent := upload.read.get(name, [])) or upload.frames.get(name):
            kept = case.read[name] if adding and isinstance(table, Table) else []
            case.read[name] = [*kept, *sent]
    check_links(case)
    for name, frame in upload.frames.items():
        if frame and name in case.tables:
            from market.tables.frame_links import linked

            case.frames[name] = linked(frame, case)
    for name, series in case.arrays.items():
        column = case.tables[name].columns[0]
        if column.refers_to:
            target, key = column.refers_to
            known = {row[key] for row in case.rows(target)}
            for stray in sorted(set(series.names) - known):
                message = f"there is no such {key} in {target}{Speller(known).hint(stray)}"
                case.faults.append(Fault(message, name, None, column.name, stray))
    return case
