"""Some of a case's tables, taken together with those that are already stored."""

from collections.abc import Mapping, Sequence
from typing import Any

from market.faults import Fault
from market.tables import Case
from market.tables.partial import alone, filled_in
from qualification.tables.declarations import SETTINGS, TABLES

UPLOADED = alone(TABLES)


def merged(upload: Case, held: Mapping[str, Sequence[Mapping[str, Any]]]) -> Case:
    """Return the case that an upload makes together with the stored tables.

    An uploaded table replaces the stored one. A setting that is not given keeps its value.
    """
    case = filled_in(upload, TABLES, held)
    for name, table in case.tables.items():
        if not (case.read[name] or table.optional):
            case.faults.append(Fault("the table is missing, or has no rows", name))
    settings = case.settings
    for column in SETTINGS.columns:
        if settings.text(column.name) is None and held:
            settings.values[column.name] = held[SETTINGS.name][0][column.name]
        if settings[column.name] is None and not column.optional:
            case.faults.append(Fault(f"the setting {column.name} is missing", SETTINGS.name))
    case.raise_faults()
    return case
