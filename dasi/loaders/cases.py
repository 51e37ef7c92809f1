"""A day's case, put together from the registry and from the latest of what was sent."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from dataclasses import dataclass
from datetime import date, datetime

from django.db.models import Max, Q, QuerySet

from dasi.loaders.levels import last_revision, monitor_rows
from dasi.loaders.zones import zoned_grid
from dasi.models import MarketDay, Part, Run
from dasi.rules.finality import Finality
from dasi.tables import declarations
from dasi.tables.mitigation import MONITOR_TABLES
from dasi.tables.monitor_findings import UNEXPLAINED
from dasi.tables.parts import (
    BIDS,
    BY_ASSET,
    MONITOR_INPUTS,
    OFFERED,
    RESERVED,
    STORED_TABLES,
    Key,
    Rows,
)
from market.grid.offers import UNIT_OFFERS
from market.rulebook import ENERGY
from market.tables import Table, table_files
from market.tables.cells import typed_cells
from registry import audit
from registry.frozen import FrozenCase
from registry.loaders.leads import designations

TABLES = (*declarations.TABLES, *MONITOR_TABLES, UNEXPLAINED)


@dataclass(frozen=True)
class DayAheadCase(FrozenCase):
    """A day's tables, and the limits of the search that clears them."""

    tables, rulebook = TABLES, ENERGY

    gap: int | None
    seconds: int

    @property
    def digest(self) -> str:
        return audit.digest([self.files, self.gap, self.seconds])


def latest_parts(day: MarketDay, scope: Q | None = None) -> list[Part]:
    """Return the latest version of each part of a day's tables, within `scope`."""
    every = Part.objects.filter(scope or Q(), receipt__day=day)
    last = every.values("table", "bidder", "name").annotate(last=Max("id")).values("last")
    return list(Part.objects.filter(id__in=last).order_by("id"))


def submitters(day: date) -> dict[str, set[str]]:
    """Return, by asset, the participants that sent its current offers or bids for the day."""
    every = Part.objects.filter(receipt__day__day=day, table__in=OFFERED)
    last = every.values("table", "bidder", "name").annotate(last=Max("id")).values("last")
    sent = Part.objects.filter(id__in=last).exclude(receipt__participant=None).exclude(rows=[])
    found, who = defaultdict(set), "receipt__participant__name"
    for asset, name in sent.exclude(table=BIDS).values_list("name", who):
        found[asset].add(name)
    for rows, name in sent.filter(table=BIDS, rows__icontains='"asset"').values_list("rows", who):
        for asset in {row["asset"] for row in rows if "asset" in row}:
            found[asset].add(name)
    return dict(found)


def own_scope(participant: str, assets: Collection[str]) -> Q:
    """Return a filter for a participant's bids, and for the offers of those assets."""
    return Q(table__in=BY_ASSET, name__in=assets) | Q(table=BIDS, bidder=participant)


def current_rows(day: MarketDay, scope: Q | None = None) -> dict[Key, Rows]:
    """Return the typed rows of each part's latest version."""
    return {
        (part.table, part.bidder, part.name): [
            typed_cells(Table("", "", STORED_TABLES[part.table].columns), cells)
            for cells in part.rows
        ]
        for part in latest_parts(day, scope)
    }


def by_table(current: Mapping[Key, Rows]) -> dict[str, Rows]:
    """Return the parts' rows, joined into whole tables."""
    found: dict[str, Rows] = defaultdict(list)
    for key in sorted(current):
        found[key[0]] += current[key]
    return found


def last_receipt(day: MarketDay, scope: Q | None = None) -> int | None:
    """Return the id of a day's latest receipt within `scope`, if it has one."""
    return day.receipts.filter(scope or Q()).order_by("id").values_list("id", flat=True).last()


def case_version(day: MarketDay) -> object:
    """Return a value that is quick to read, and changes whenever `case_files` does."""
    return last_receipt(day), zoned_grid(day.day), last_revision(), designations()


def case_files(day: MarketDay) -> dict[str, str]:
    """Return a day's current case, as the CSV files that `fcm clear_day_ahead` takes."""
    current = current_rows(day)
    loaded = current_rows(day, Q(receipt__participant=None, table__in=RESERVED) & ~Q(rows=[]))
    for key, rows in current.items():
        if key[0] in RESERVED:
            ruled = current.get((MONITOR_INPUTS.name, "", key[2]), [])
            _set_reserved_columns(rows, RESERVED[key[0]], loaded.get(key, []), ruled)
    found = (
        by_table(current)
        | zoned_grid(day.day)
        | monitor_rows(day.day, MONITOR_TABLES, day.deadline)
    )
    offering = {row["asset"] for row in found[UNIT_OFFERS.name]}
    found["storage"] = [row for row in found["storage"] if row["asset"] in offering]
    needed = {t.name: found[t.name] for t in TABLES if found[t.name] or not t.optional}
    return table_files(needed, TABLES)


def _set_reserved_columns(rows: Rows, columns: Collection[str], loaded: Rows, ruled: Rows) -> None:
    """Set an offer's reserved columns from what staff `loaded`, and then the monitor `ruled`.

    So what staff gave with an offer outlasts the participant's own version of that offer.
    """
    by_hour = {row["hour_start"]: row for row in loaded}
    for row in rows:
        if source := by_hour.get(row["hour_start"]) or by_hour.get(None) or next(iter(loaded), {}):
            row.update({name: source[name] for name in columns})
        row.update({n: each[n] for each in ruled for n in columns if each[n] is not None})


def current_runs(day: MarketDay, now: datetime) -> QuerySet[Run]:
    """Return a day's runs, the latest first, without any for a correction that was never made."""
    runs = day.runs.order_by("-id")
    if day.is_published and day.results.finality(now) is not Finality.BEING_CORRECTED:
        return runs.filter(outcome__lte=day.current_publication.outcome_id)
    return runs


def frozen_case(run: Run) -> DayAheadCase:
    """Return the case that a run was started with."""
    return DayAheadCase(run.files, run.gap, run.seconds)
