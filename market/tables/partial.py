"""Some of a case's tables, to be checked together with those that are already stored."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import replace
from typing import Any

from market.faults import Fault
from market.tables.case import Case, Origin, Row
from market.tables.links import check_links
from market.tables.schema import SeriesTable, Settings, Table
from market.tables.spelling import Speller


def alone(tables: Iterable[Table | Settings]) -> tuple[Table | Settings, ...]:
    """The tables, each optional and unlinked. `filled_in` then makes those checks."""
    return tuple(map(_alone, tables))


def _alone(table: Table | Settings) -> Table | Settings:
    if isinstance(table, Settings):
        return replace(table, columns=[replace(c, optional=True) for c in table.columns])
    columns = [replace(column, refers_to=None) for column in table.columns]
    key = table.key if isinstance(table, SeriesTable) else ()
    return replace(table, columns=columns, optional=True, key=key)


def filled_in(
    upload: Case,
    tables: Sequence[Table | Settings],
    held: Mapping[str, Iterable[Mapping[str, Any]]],
    *,
    adding: bool = False,
) -> Case:
    """Return a whole case, made of an upload and the stored rows in `held`.

    An uploaded table replaces the stored one, or joins it. Rows are shared with `upload`.
    """
    case = Case(tables)
    case.warnings, case.arrays, case.unread = upload.warnings, upload.arrays, upload.unread
    for name, table in case.tables.items():
        origin, defaults = Origin(name, {}), {c.name: c.default for c in table.columns}
        kept = (
            Row({**defaults, **row}, n, (), origin) for n, row in enumerate(held.get(name, ()), 2)
        )
        replaced = not adding and (upload.rows(name) or upload.frames.get(name))
        case.read[name] = upload.rows(name) if replaced else [*kept, *upload.rows(name)]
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
