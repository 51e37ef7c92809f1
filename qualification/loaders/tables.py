"""The ISO's stored tables, and the figures that were worked out from them."""

from collections import defaultdict
from collections.abc import Sequence
from functools import lru_cache
from typing import Any

from django.db.models import Max, QuerySet

from market.areas import Area, Areas
from market.tables import Settings as SettingsTable
from market.tables import Table, read_stored
from qualification.models import Figure, Qualification
from qualification.rules.inputs import Settings
from qualification.tables import declarations, values

Rows = Sequence[dict[str, Any]]
STORED_TABLES: dict[str, Table | SettingsTable] = {
    table.name: table for table in declarations.TABLES if table is not declarations.HOURLY_OUTPUT
}


def stored_tables(qualification: Qualification, *names: str) -> dict[str, Rows]:
    """The current rows of some tables, or of all. They are shared, so copy one to change it."""
    versions = qualification.tables.order_by("id")
    current: dict[str, list[int]] = defaultdict(list)
    for pk, name, adds in (versions.filter(name__in=names) if names else versions).values_list(
        "pk", "name", "adds"
    ):
        current[name] = [*current[name], pk] if adds else [pk]
    wanted = versions.filter(pk__in=[pk for each in current.values() for pk in each])
    found: dict[str, Rows] = {name: [] for name in names or STORED_TABLES}
    for name, text in wanted.values_list("name", "text"):
        found[name] = [*found[name], *_rows(name, text)]
    if found.get("settings"):
        found["settings"] = [{**found["settings"][0], "rules": qualification.period.rules}]
    return found


@lru_cache(maxsize=64)
def _rows(name: str, text: str) -> Rows:
    case = read_stored({f"{name}.csv": text}, [STORED_TABLES[name]])
    case.raise_faults()
    return [row.values for row in case.rows(name)]


def settings_and_areas(qualification: Qualification) -> tuple[Settings, Areas]:
    held = stored_tables(qualification, "settings", "zones")
    areas = (Area.of(z["zone"], z["kind"], z["parent"], z["limit_mw"]) for z in held["zones"])
    return values.settings_of(held["settings"][0]), Areas(areas)


def current_figures(qualification: Qualification) -> QuerySet[Figure]:
    latest = qualification.figures.values("resource").annotate(last=Max("id")).values("last")
    return Figure.objects.filter(pk__in=latest, terms__isnull=False).order_by("resource")
