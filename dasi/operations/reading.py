"""What is sent for a day, as files or as typed cells, read into rows."""

from collections.abc import Iterable, Mapping
from dataclasses import replace

from dasi.tables.declarations import ENERGY_BIDS
from dasi.tables.parts import STORED_TABLES
from market.faults import Fault
from market.tables import Case, Settings, Table
from market.tables.cells import read_cells
from market.tables.partial import alone, read_named, unnamed_files


def _sent(table: Table | Settings) -> Table | Settings:
    """Return a table as it may be sent: a participant need not name itself in its bids."""
    if table.name != ENERGY_BIDS.name:
        return table
    columns = [replace(c, optional=c.optional or c.name == "participant") for c in table.columns]
    return replace(table, columns=columns)


SENT = {table.name: _sent(table) for table in alone(STORED_TABLES.values())}


def read_files(files: Mapping[str, bytes]) -> Case:
    """Read tables, a workbook of them, or the ISO's own files of strikes and requirements."""
    from dasi import iso_files

    others = unnamed_files(files, SENT.values())
    published = {name: files[name] for name in others if iso_files.recognises(files[name])}
    tables: dict[str, bytes | str] = {
        name: content for name, content in files.items() if name not in published
    }
    warnings: list[Fault] = []
    if published:
        converted = iso_files.convert(published)
        tables |= {f"converted/{name}": text for name, text in converted.tables.items()}
        warnings += converted.warnings
    case = read_named(tables, list(SENT.values()))
    case.warnings += warnings
    return case


def read_typed(
    tables: Mapping[str, Iterable[Mapping[str, str]]], known: Mapping[str, Table | Settings] = SENT
) -> Case:
    """Read tables given as rows of text cells. A fault's line is its row, counted from 1."""
    case = Case(list(known.values()))
    for name, rows in tables.items():
        table = known[name]
        assert isinstance(table, Table)
        read = read_cells(table, rows)
        case.read |= read.read
        case.faults += read.faults
    return case
