"""The market monitor's tables, as they stand for an Operating Day."""

from collections import defaultdict
from collections.abc import Iterable, Iterator
from datetime import date, datetime
from functools import cache, partial
from typing import Any

from django.db.models import Max, Q, QuerySet

from dasi.models import LevelPart, LevelRevision
from dasi.tables.mitigation import (
    ACCEPTED_OFFERS,
    FUEL_PRICES,
    HISTORY_TABLES,
    MONITOR_TABLES,
    SUPPLY_OBLIGATIONS,
)
from dasi.tables.parts import Rows
from market.calendar import DAY, operating_day
from market.grid.leads import designated_leads
from market.parameters.mitigation import HISTORY_DAYS
from market.tables import Settings, Table
from market.tables.cells import typed_cells
from registry.audit import digest
from registry.loaders.grid import current_shares
from registry.loaders.leads import designations

TABLE_NAMED = {table.name: table for table in MONITOR_TABLES}
SUBJECT = "reference levels"
"""Of their audit entries."""
FUEL_SUBMITTED = "reference_levels.fuel_price_submitted"
COSTS_REQUESTED = "reference_levels.costs_requested"


def parts_in_force(day: date, scope: Q | None = None) -> QuerySet[LevelPart]:
    """Return the parts that count on a day: those that stand, its own, and its history's.

    Of those that stand, the latest start holds. Of two for one day, the later revision holds.
    """
    every = LevelPart.objects.filter(scope or Q())
    starts = every.filter(stands=True, day__lte=day).order_by("day", "id")
    standing = {(t, asset): pk for t, asset, pk in starts.values_list("table", "asset", "id")}
    first = day - min(HISTORY_DAYS.on(day) * DAY, day - date.min)
    history = Q(table__in=[each.name for each in HISTORY_TABLES], day__range=(first, day))
    dated = every.filter(history | Q(day=day), stands=False).values("table", "asset", "day")
    latest = Q(id__in=dated.annotate(last=Max("id")).values("last"))
    found = LevelPart.objects.filter(latest | Q(id__in=standing.values())).exclude(rows=[])
    return found.order_by("table", "asset", "-stands", "day")


def typed_parts(day: date, scope: Q) -> Iterator[tuple[str, dict[str, Any]]]:
    """Yield the table and the typed values of each row that counts on a day, within `scope`."""
    for name, rows in parts_in_force(day, scope).values_list("table", "rows"):
        yield from ((name, typed_cells(TABLE_NAMED[name], cells)) for cells in rows)


def monitor_rows(
    day: date, tables: Iterable[Table | Settings], deadline: datetime | None = None
) -> dict[str, Rows]:
    """Return a day's typed rows of those of the monitor's tables that are among `tables`.

    With the day-ahead `deadline`, they are without what leads sent from then on (III.A.3.4(a)(i)).
    """
    scope = Q(table__in=[each.name for each in tables])
    if deadline:
        by_lead = Q(revision__entry__action__in=(FUEL_SUBMITTED, COSTS_REQUESTED))
        scope &= ~(by_lead & Q(day=day, revision__entry__at__gte=deadline))
    found: dict[str, Rows] = defaultdict(list)
    for name, row in typed_parts(day, scope):
        if name == FUEL_PRICES.name and row["day"] < day:
            # A price submitted during that day must not make this day's run out of date.
            row.update(submitted_price=None, submitted_at=None)
        if deadline and (sent := row.get("submitted_at")) and sent >= deadline:
            row.update(submitted_price=None, submitted_at=None)
        found[name].append(row)
    if accepted := found.pop(ACCEPTED_OFFERS.name, None):
        found[ACCEPTED_OFFERS.name] = _of_present_leads(day, accepted)
    if obliged := found.get(SUPPLY_OBLIGATIONS.name):
        # In a case an asset with no row goes untested, and storing one row must not do that.
        others = {row["asset"] for rows in found.values() for row in rows}
        others -= {row["asset"] for row in obliged}
        obliged += [typed_cells(SUPPLY_OBLIGATIONS, {"asset": name}) for name in sorted(others)]
    return dict(found)


def _of_present_leads(day: date, accepted: Rows) -> Rows:
    """Leave out a former lead's offers, which a level or a mitigated offer would give away."""
    leads = cache(partial(designated_leads, current_shares(), designations()))
    return [
        row
        for row in accepted
        if leads(day).get(row["asset"])
        == (row["participant"] or leads(operating_day(row["hour_start"])).get(row["asset"]))
    ]


def last_revision() -> int | None:
    """Return a number that changes whenever `monitor_rows` may."""
    return LevelRevision.objects.order_by("id").values_list("id", flat=True).last()


def revision_details(revision: LevelRevision, parts: Iterable[LevelPart]) -> dict[str, object]:
    """Return what the audit log holds of a revision."""
    hashed = [digest([e.table, e.asset, e.day, e.stands, e.rows]) for e in parts]
    return {"tables": revision.tables, "digest": digest(hashed)}
