"""The market monitor's keeping of Reference Levels, and of the costs and history behind them."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from typing import Any

from django.db.models import Q

from dasi.loaders.levels import SUBJECT, TABLE_NAMED, revision_details, typed_parts
from dasi.models import LevelPart, LevelRevision
from dasi.tables.mitigation import MONITOR_TABLES, SUPPLY_OBLIGATIONS
from market.calendar import operating_day
from market.faults import Refusal
from market.grid.tables import ASSETS, LOCATIONS
from market.grid.terms import Asset
from market.tables import Case, Row, Table
from market.tables.cells import read_cells
from market.tables.partial import alone, filled_in, read_named, sent_rows
from market.tables.typed import typed
from registry import audit
from registry.access import require
from registry.loaders.grid import grid_rows
from registry.models import Role, User

SENT = [each for each in alone(MONITOR_TABLES) if isinstance(each, Table)]


def read_level_files(files: Mapping[str, bytes]) -> Case:
    """Read files that are named for the monitor's tables, or a workbook of them."""
    return read_named(files, SENT)


def read_level_rows(tables: Mapping[str, Iterable[Mapping[str, str]]]) -> Case:
    """Read the monitor's tables from rows of text cells."""
    case = Case(SENT)
    for table in SENT:
        read = read_cells(table, tables.get(table.name, ()))
        case.read |= read.read
        case.faults += read.faults
    return case


def store_levels(*, actor: User | None, start: date, upload: Case) -> LevelRevision:
    """Store rows of the monitor's tables, all or none.

    Rows that name no hour or day hold from `start`, in place of the asset's earlier ones. Any
    others replace the asset's for their Operating Day.
    """
    from dasi.tables.reference_levels import check_levels

    require(actor, Role.MONITOR)
    upload.raise_faults()
    if not (sent := sent_rows(upload)):
        raise Refusal("Nothing that was sent holds a row of the monitor's tables.")
    # The assets of a resource must agree on its obligation, whenever each was stored.
    name = SUPPLY_OBLIGATIONS.name
    replaced = [row["asset"] for row in sent.get(name, ())]
    others = typed_parts(start, Q(table=name) & ~Q(asset__in=replaced)) if replaced else ()
    stored = grid_rows() | {name: [row for _, row in others]}
    case = filled_in(upload, [LOCATIONS, ASSETS, *MONITOR_TABLES], stored, adding=True)
    case.raise_faults()
    check_levels(case, {each.asset: each for each in typed(case, ASSETS, Asset)})
    case.raise_faults()
    grouped = defaultdict(list)
    for name, rows in sorted(sent.items()):
        for row in rows:
            day = _day_of(row)
            grouped[name, row["asset"], day or start, day is None].append(
                part_cells(name, row.values)
            )
    parts = [
        LevelPart(table=table, asset=asset, day=day, stands=stands, rows=cells)
        for (table, asset, day, stands), cells in grouped.items()
    ]
    return _store(actor, "reference_levels.stored", parts)


def withdraw_levels(*, actor: User | None, part: LevelPart, start: date) -> LevelRevision:
    """End an asset's standing rows of a table from `start`, or withdraw its rows for one day."""
    require(actor, Role.MONITOR)
    if part.stands and start < part.day:
        raise Refusal(f"Those rows hold only from {part.day}. Choose that day or a later one.")
    day = start if part.stands else part.day
    empty = LevelPart(table=part.table, asset=part.asset, day=day, stands=part.stands, rows=[])
    return _store(actor, "reference_levels.withdrawn", [empty])


def _day_of(row: Row) -> date | None:
    hour = row.values.get("hour_start")
    return operating_day(hour) if hour else row.values.get("day")


def part_cells(table: str, row: Mapping[str, Any]) -> dict[str, str]:
    """Return the text of each of a row's values that is not at its default."""
    columns = TABLE_NAMED[table].columns
    return {c.name: c.write(row[c.name]) for c in columns if row[c.name] != c.default}


def _store(actor: User | None, action: str, parts: Sequence[LevelPart]) -> LevelRevision:
    with audit.operation() as now:
        return save_revision(now, actor, action, parts)


def save_revision(
    now: datetime, actor: User | None, action: str, parts: Sequence[LevelPart]
) -> LevelRevision:
    """Log and store some parts as one revision. Call it inside an operation."""
    revision = LevelRevision(tables=dict.fromkeys((each.table for each in parts), 0))
    for each in parts:
        revision.tables[each.table] += len(each.rows)
    details = revision_details(revision, parts)
    revision.entry = audit.record(now, actor, action, SUBJECT, **details)
    revision.save()
    for each in parts:
        each.revision = revision
    LevelPart.objects.bulk_create(parts, batch_size=2_000)
    return revision
