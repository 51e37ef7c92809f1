"""Finding each table's file or sheet, and reading a whole case."""

import stat
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cache, partial
from pathlib import Path, PurePosixPath
from typing import TYPE_CHECKING, NamedTuple

from market.faults import Fault
from market.progress import ProgressCallback
from market.tables import limits
from market.tables.case import Case, Row
from market.tables.delimited import delimited_grid
from market.tables.grid import Grid, Unreadable
from market.tables.layout import has_header
from market.tables.links import check_links
from market.tables.loading import File, load, opened
from market.tables.names import check_long_names, check_names
from market.tables.parsing import absent_rows, parse_grid
from market.tables.progress import ReadProgress
from market.tables.schema import LongTable, Settings, Table, header_names
from market.tables.spelling import fold, lookalike
from market.tables.strays import file_tops, is_meant_for
from market.tables.totals import check_totals
from market.tables.workbooks import Sheet, is_workbook, read_sheets

if TYPE_CHECKING:
    from market.tables.series.gathering import Gathered

TEXT_SUFFIXES = (".csv", ".tsv", ".txt")
WORKBOOK_SUFFIXES = (".xlsx", ".xlsm", ".xls", ".ods")
_UNREAD = "this file is not named for a table that is taken here, and is not read"
_Declared = Mapping[str, Table | Settings]


@dataclass(frozen=True, slots=True)
class Source:
    """A file or sheet that may hold a table."""

    label: str
    stem: str
    grid: "Callable[[], Grid | Gathered | list[Row]] | None"
    """None if it holds no declared table. It gives rows if their cells have been read already."""
    tops: Callable[[], list[Grid] | None] = list
    """Its first rows, to tell what it holds. None if it is no table at all."""


class Found(NamedTuple):
    """The files or sheets of one folder or workbook."""

    sources: list[Source]
    what: str
    """`file` or `sheet`."""
    unread: list[Source]
    """The files that hold no table."""


def read_case(
    path: Path, tables: Sequence[Table | Settings], progress: ProgressCallback | None = None
) -> Case:
    """Read a folder of tables, or a workbook with a sheet for each, collecting every fault.

    `progress` is told the bytes done and the bytes in all, on the caller's thread.
    """
    case, meter = Case(tables), ReadProgress(progress)
    if found := path_sources(path, case.tables, case, meter):
        read_sources(found.sources, found.what, case)
    meter.finish()
    return case


def path_sources(path: Path, tables: _Declared, case: Case, meter: ReadProgress) -> Found | None:
    """Return the files of a folder or the sheets of a workbook, or else add a fault to the case."""
    try:
        if stat.S_ISDIR(path.stat().st_mode):
            return file_sources({file.name: file for file in path.iterdir()}, tables, case, meter)
        if path.suffix.lower() in WORKBOOK_SUFFIXES:
            meter.expect(path)
            return _sheet_sources(path.name, path, tables, case, [])
        message = "is not a case: give the folder that holds the tables, or a workbook"
        case.faults.append(Fault(f"{path} {message}"))
    except FileNotFoundError:
        case.faults.append(Fault(f"there is no folder or workbook at {path}"))
    except OSError as error:
        case.faults.append(Fault(f"{path} cannot be read: {error.strerror}"))
    return None


def read_uploads(files: Mapping[str, File | str], tables: Sequence[Table | Settings]) -> Case:
    """Read a case from file names, each with its path, its bytes or its text."""
    case = Case(tables)
    _read_files(_encoded(files), case, ReadProgress())
    return case


def read_stored(files: Mapping[str, File | str], tables: Sequence[Table | Settings]) -> Case:
    """The same for tables that fcm wrote. What a release once accepted is not judged again."""
    case = Case(tables, stored=True)
    _read_files(_encoded(files), case, ReadProgress())
    return case


def read_sent(files: Mapping[str, File], tables: Sequence[Table | Settings]) -> Case:
    """The same for files that a user chose, each of which was meant to be read."""
    case = Case(tables)
    unread = _read_files(files, case, ReadProgress())
    # Two files for one table, such as "meters.csv" and "meters (1).csv", are both meant.
    for name, table in case.tables.items() if not case.faults else ():
        case.faults += _strays(table, unread, [], f"a file named {name}.csv")
    case.warnings += [Fault(_UNREAD, source.label) for source in unread]
    return case


def read_table(content: bytes, filename: str, table: Table | Settings) -> Case:
    """Read one file, whatever its name, as one table. Other tables' names are not checked."""
    case = Case([table])
    grid = partial(_file_grid, content, table, ReadProgress().expect(content), stored=False)
    read_sources([Source(filename, table.name, grid)], "file", case)
    return case


def file_stem(name: str) -> str:
    """Return the part of a file's name that says which table it holds."""
    stem = PurePosixPath(name.replace("\\", "/")).stem
    # Windows hides the extension that it adds.
    return stem[: stem.rindex(".")] if stem.lower().endswith(TEXT_SUFFIXES) else stem


def _encoded(files: Mapping[str, File | str]) -> dict[str, File]:
    return {name: each.encode() if isinstance(each, str) else each for name, each in files.items()}


def _read_files(files: Mapping[str, File], case: Case, meter: ReadProgress) -> list[Source]:
    """Return the files that hold no table."""
    found = file_sources(files, case.tables, case, meter)
    if found:
        read_sources(found.sources, found.what, case)
    return found.unread if found else []


def file_sources(
    files: Mapping[str, File], tables: _Declared, case: Case, meter: ReadProgress
) -> Found | None:
    """Return some files as sources, or the sheets of the one workbook among them."""
    declared = {fold(name): table for name, table in tables.items()}
    headings = [name for table in declared.values() for name in header_names(table)]
    sources, workbooks = [], []
    for name in sorted(files):
        file = PurePosixPath(name.replace("\\", "/"))
        if file.name.startswith((".", "~")):  # the lock files and metadata of other programs
            continue
        suffix, stem = file.suffix.lower(), file_stem(name)
        table = declared.get(fold(stem))
        fits = suffix in TEXT_SUFFIXES + WORKBOOK_SUFFIXES
        fits |= suffix == ".parquet" and isinstance(table, LongTable)
        grid = None
        if table and fits:
            report = meter.expect(files[name])
            grid = partial(_file_grid, files[name], table, report, stored=case.stored)
        tops = cache(partial(file_tops, name, files[name], headings))
        sources.append(Source(name, stem, grid, tops))
        if suffix in WORKBOOK_SUFFIXES:
            workbooks.append(name)
    named = [source.label for source in sources if source.grid]
    if len(workbooks) == 1 and named in ([], workbooks):
        if not named:
            meter.expect(files[workbooks[0]])
        others = [source for source in sources if source.label not in workbooks]
        return _sheet_sources(workbooks[0], files[workbooks[0]], tables, case, others)
    return Found(sources, "file", [source for source in sources if source.label not in named])


def _sheet_sources(
    name: str, file: File, tables: _Declared, case: Case, others: list[Source]
) -> Found | None:
    declared = {fold(title): table for title, table in tables.items()}
    namesake = declared.get(fold(PurePosixPath(name.replace("\\", "/")).stem))
    try:
        sheets = read_sheets(load(file), tables, or_all=namesake is not None)
    except Unreadable as problem:
        case.faults.append(Fault(f"{name}: {problem.message}"))
        return None
    if namesake and not any(fold(sheet.name) in declared for sheet in sheets):
        sources = [Source(name, namesake.name, partial(_pick_sheet, sheets, namesake))]
        return Found(sources + others, "file", others)
    spare = [sheet.name for sheet in sheets if not sheet.content]
    unread = cache(partial(_sheet_tops, file, spare))

    def tops(title: str) -> list[Grid]:
        return unread().get(title, [])

    sources = [
        Source(s.name, s.name, s.grid if s.content else None, partial(tops, s.name)) for s in sheets
    ]
    return Found(sources + others, "sheet", others)


def _sheet_tops(file: File, titles: list[str]) -> dict[str, list[Grid]]:
    try:
        sheets = read_sheets(load(file), titles, or_all=False, top_only=True)
    except Unreadable:
        return {}
    return {sheet.name: [sheet.content] for sheet in sheets if isinstance(sheet.content, Grid)}


def read_sources(sources: list[Source], what: str, case: Case) -> None:
    """Read each of the case's tables from the file or sheet that is named for it."""
    spare = {source.stem: source.label for source in sources if not source.grid}
    case.unread = list(spare)
    named = {fold(source.stem) for source in sources if source.grid}
    given = [table for name, table in case.tables.items() if fold(name) in named]
    absent = []
    long: list[Gathered] = []
    for name, table in case.tables.items():
        found = {s.label: s.grid for s in sources if s.grid and fold(s.stem) == fold(name)}
        if len(found) > 1:
            labels = " and ".join(map(repr, found))
            case.faults.append(Fault(f"{labels} both hold this table: keep one", name))
        elif found:
            try:
                content = found.popitem()[1]()
                if isinstance(content, Grid) and isinstance(table, LongTable):
                    from market.tables.series.sources import gather_grid

                    content = gather_grid(content, table)
                if isinstance(content, Grid):
                    case.read[name] = parse_grid(content, table, case)
                elif isinstance(content, list):
                    case.read[name] = content
                else:
                    case.read[name] = []
                    long.append(content)
            except Unreadable as problem:
                case.faults.append(Fault(problem.message, name, problem.line))
        else:
            wanted = f"a file named {name}.csv" if what == "file" else f"a sheet named {name}"
            strays = [] if case.stored else _strays(table, sources, given, wanted)
            case.faults += strays
            if not table.optional:
                near = lookalike(name, spare)
                hint = f"; is {spare[near]!r} meant to be it?" if near else ""
                if not strays:
                    message = f"the table is missing: it needs {wanted}{hint}"
                    case.faults.append(Fault(message, name))
                continue
            case.read[name] = absent_rows(table)
            absent.append(name)
    if not case.stored:
        check_names(case)  # before the keys, since settling letter case can make two the same
    check_links(case, absent)
    while long:
        from market.tables.series.assembly import assemble

        assemble(long.pop(0), case, absent)
    if not case.stored:
        check_long_names(case)
        check_totals(case)


def _strays(
    table: Table | Settings,
    sources: list[Source],
    given: list[Table | Settings],
    wanted: str,
) -> list[Fault]:
    """Return a fault for each unread file or sheet that seems to hold a table."""
    return [
        Fault(
            f"{source.label!r} looks like this table, which is read only from {wanted}: "
            "rename it, or take it out of the case",
            table.name,
        )
        for source in sources
        if not source.grid and (tops := source.tops()) is not None
        if is_meant_for(table, source.stem, tops, given)
    ]


def _file_grid(
    file: File, table: Table | Settings, progress: ProgressCallback, *, stored: bool
) -> "Grid | Gathered":
    if isinstance(table, LongTable):
        from market.tables.series.sources import gather_file

        with opened(file, limits.SERIES_BYTES) as stream:
            if not is_workbook(stream.read(8)):
                stream.seek(0)
                return gather_file(stream, table, progress, stored=stored)
    content = load(file)
    progress(1, 1)
    if not is_workbook(content):
        return delimited_grid(content, header_names(table), stored=stored)
    return _pick_sheet(read_sheets(content, [table.name], or_all=True), table)


def _pick_sheet(sheets: list[Sheet], table: Table | Settings) -> Grid:
    """The sheet named for a table, or the only one in use, or the only one with its columns."""
    used = [s for s in sheets if s.content and (not isinstance(s.content, Grid) or s.content.rows)]
    if not used:
        raise Unreadable("the workbook has nothing in it for this table")
    if len(used) == 1:
        return used[0].grid()
    fitting = [s for s in used if isinstance(s.content, Grid) and has_header(s.content, table)]
    if len(fitting) != 1:
        raise Unreadable(f"the workbook has several sheets: name just one of them {table.name}")
    grid = fitting[0].grid()
    grid.warnings.append(Fault(f"only the sheet {fitting[0].name!r} of the workbook is read"))
    return grid
