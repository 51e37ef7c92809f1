"""The rows that real time has published in tables that an analyst can upload too."""

from datetime import date
from operator import itemgetter

from billing.loaders.inputs import Held, Rows, held_rows
from dasi.loaders.real_time import as_rows, result_rows
from dasi.models import RealTimeOutcome, RealTimePublication, RealTimeRun
from dasi.tables.real_time.declarations import RESOURCE_ASSETS
from market.calendar import next_month
from market.faults import Fault
from market.tables import read_stored

KEYS = {
    "shutdowns": ("asset", "at"),
    "declarations": ("kind", "hour_start", "region"),
    "import_offers": ("participant", "location", "hour_start"),
    "capacity_exports": ("participant", "hour_start"),
    "scarcity": ("zone", "interval_start"),
}


def published_outcomes(month: date) -> dict[date, RealTimeOutcome]:
    """Return the result that holds on each of a month's published days."""
    found = RealTimePublication.objects.filter(day__gte=month, day__lt=next_month(month))
    return {each.day: each.outcome for each in found.select_related("outcome").order_by("id")}


def resource_parts(run: RealTimeRun) -> Rows:
    """Return the `resource_assets` of a run's case."""
    if (name := f"{RESOURCE_ASSETS.name}.csv") not in run.files:
        return []
    case = read_stored({name: run.files[name]}, [as_rows(RESOURCE_ASSETS)])
    return [row.values for row in case.rows(RESOURCE_ASSETS.name)]


def stored_rows(market: str, held: Held, month: date) -> Rows:
    """Return the rows that are filed under one month."""
    return held_rows(market, [Held(as_rows(held.table), held.by)], month)[held.table.name]


def with_published(
    market: str, held: Held, upload: dict[date, Rows]
) -> tuple[dict[date, Rows], list[Fault]]:
    """Return an upload's rows with the published ones that it leaves out, and a warning of those.

    A published row that an earlier upload corrected stays as corrected.
    """
    if (name := held.table.name) not in KEYS:
        return upload, []
    key, found, warnings = itemgetter(*KEYS[name]), {}, []
    for month, rows in upload.items():
        outcomes = published_outcomes(month).values()
        left_out = {key(row) for each in outcomes for row in result_rows(each, held.table)}
        left_out -= set(map(key, rows))
        stored = stored_rows(market, held, month) if left_out else []
        if kept := [row for row in stored if key(row) in left_out]:
            message = (
                f"it leaves out {len(kept):,} of the rows that real time published for "
                f"{month:%B %Y}, and they stay. To drop them, clear the table and load it again"
            )
            warnings.append(Fault(message, name))
        found[month] = [*rows, *kept]
    return found, warnings
