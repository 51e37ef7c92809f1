"""Storing and loading offers and commitments. Unscoped."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from itertools import chain
from typing import TYPE_CHECKING, Any

from django.db.models import Max, QuerySet

from market.calendar import day_hours
from market.faults import Fault
from market.grid.offers import UNIT_TABLES
from market.grid.terms import EnergyMarket
from market.shelf import Shelf
from market.tables import Choice, LongTable
from market.tables.layout import and_more
from registry import sql
from registry.loaders.history import latest
from registry.models import Asset, AuditEntry, UnitDay

if TYPE_CHECKING:
    from market.frames import Frame
    from market.grid.unit_data import UnitData

Rows = list[dict[str, Any]]
_Key = tuple[str, str]
"""An asset and a market."""
_COLUMNS = ("table", "asset_id", "market", "day", "rows", "entry_id")


class OfferChanges:
    """What storing tables of offers would change. Working it out writes nothing.

    Each asset's rows replace those of its day and market. Undated rows go to all of `days`.
    """

    def __init__(self, tables: Mapping[str, "UnitData"], days: Sequence[date]) -> None:
        self._changed: Shelf[tuple[str, date], dict[_Key, str]] = Shelf()
        """For each table and day, the rows as JSON of each asset and market that changes."""
        self.counts: dict[str, int] = {}
        """For each table, how many days of an asset and market change."""
        self.warnings: list[Fault] = []
        """One for each table in which stored rows are replaced."""
        for table in (each for each in UNIT_TABLES if tables.get(each.name)):
            self._compare(table, tables[table.name], days)

    def _compare(self, table: LongTable, data: "UnitData", days: Sequence[date]) -> None:
        own_days = _days_of(data, days)
        stored = UnitDay.objects.filter(table=table.name, day__range=(own_days[0], own_days[-1]))
        stored_days = set(stored.values_list("day", flat=True).distinct())
        firsts, count = [], 0
        for day, new in _by_day(table, data, days):
            old = _stored_rows(table, day) if day in stored_days else {}
            changed = {key: json.dumps(rows) for key, rows in new.items() if old.get(key) != rows}
            if replaced := changed.keys() & old.keys():
                firsts.append((*min(replaced), day))
                count += len(replaced)
            self._add(table.name, day, changed)
        if firsts:
            self.warnings.append(_replacement(table, *min(firsts), count))

    def _add(self, table: str, day: date, changed: dict[_Key, str]) -> None:
        self.counts[table] = self.counts.get(table, 0) + len(changed)
        if changed:
            self._changed[table, day] = self._changed.get((table, day), {}) | changed

    def assets(self, table: str, market: EnergyMarket, day: date) -> set[str]:
        """Return the assets whose rows change in a table, for one market and day."""
        return {asset for asset, each in self._changed.get((table, day), ()) if each == market}

    def withdraw_others(
        self, table: LongTable, data: "UnitData", market: EnergyMarket, day: date
    ) -> None:
        """Also empty a market's stored rows on a day for each asset that has none in `data`."""
        kept = dict(_by_day(table, data, [day])).get(day, {})
        stored = _stored_rows(table, day).items()
        if gone := [key for key, rows in stored if rows and key[1] == market and key not in kept]:
            self._add(table.name, day, dict.fromkeys(gone, "[]"))

    def keep_only(self, market: EnergyMarket) -> None:
        """Drop the changes to the other market."""
        for table, day in list(self._changed):
            own = self._changed[table, day]
            kept = self._changed[table, day] = {k: v for k, v in own.items() if k[1] == market}
            self.counts[table] -= len(own) - len(kept)

    def store(self, entry: AuditEntry) -> None:
        """Call it inside an operation, if `last_offer` is as it was."""
        assets = dict(Asset.objects.values_list("code", "pk"))
        values = (
            (table, assets[asset], market, day.isoformat(), rows, entry.number)
            for (table, day), own in self._changed.items()
            for (asset, market), rows in own.items()
        )
        sql.insert(UnitDay._meta.db_table, _COLUMNS, values)


def last_offer() -> int | None:
    """Return a number that changes whenever any stored offer does."""
    return UnitDay.objects.values_list("pk", flat=True).last()


def _replacement(table: LongTable, asset: str, market: str, day: date, count: int) -> Fault:
    return Fault(
        f"these rows replace all that was stored for {asset} in the market {market} on {day}, "
        f"in every hour{and_more(count)}: to keep earlier rows, send them with these",
        table.name,
    )


def _stored_rows(table: LongTable, day: date) -> dict[_Key, Rows]:
    stored = _current(day, day).filter(table=table.name)
    found = stored.values_list("asset__code", "market", "rows")
    return {(asset, market): rows for asset, market, rows in found}


def _days_of(data: "UnitData", days: Sequence[date]) -> list[date]:
    """Return the days that have entries, in order. Undated ones are for all of `days`."""
    import numpy as np

    from market.grid.unit_data import EVERY

    ordinals = np.unique(data.day).tolist()
    dated = {date.fromordinal(each) for each in ordinals if each != EVERY}
    return sorted(dated.union(days if EVERY in ordinals else ()))


def _by_day(
    table: LongTable, data: "UnitData", days: Sequence[date]
) -> Iterator[tuple[date, dict[_Key, Rows]]]:
    """Yield each day that has entries, with the rows of each asset and market."""
    from market.grid.unit_data import EVERY

    undated, every = list(_entries(table, data.of_day(EVERY))), set(days)
    for day in _days_of(data, days):
        hours: dict[_Key, dict[int, Rows]] = defaultdict(dict)
        dated = _entries(table, data.of_day(day.toordinal()))
        # Undated entries come first, so a day's own replace them.
        for key, hour, rows in chain(undated if day in every else (), dated):
            hours[key][hour] = rows
        whole = {
            key: [row if n == EVERY else {"hour": n, **row} for n in own for row in own[n]]
            for key, own in hours.items()
        }
        yield day, whole


def _entries(table: LongTable, data: "UnitData") -> Iterator[tuple[_Key, int, Rows]]:
    from market.grid.unit_reading import entry_rows

    scopes = (each.tolist() for each in (data.asset, data.real_time, data.hour))
    for asset, real_time, hour, rows in zip(*scopes, entry_rows(table, data), strict=True):
        market = EnergyMarket.REAL_TIME if real_time else EnergyMarket.DAY_AHEAD
        yield (data.assets[asset], market.value), hour, rows


def _current(
    first: date, last: date, as_of: int | None = None, without: Collection[int] = ()
) -> QuerySet[UnitDay]:
    found = UnitDay.objects.filter(day__range=(first, last)).exclude(entry__in=without)
    if as_of is not None:
        found = found.filter(entry__lte=as_of)
    current: QuerySet[UnitDay] = latest(found, "table", "asset", "market", "day")
    return current


def unit_rows(
    table: LongTable,
    first: date,
    last: date,
    as_of: int | None = None,
    without: Collection[int] = (),
) -> Iterator[dict[str, Any]]:
    """Yield the stored rows of a table of offers for some days, each with its day or its hour.

    What the audit entries in `without` stored is passed over.
    """
    defaults = {column.name: column.default for column in table.columns}
    options = {c.name: c.kind.options for c in table.columns if isinstance(c.kind, Choice)}
    stored = _current(first, last, as_of, without).filter(table=table.name).order_by("day", "id")
    hours: dict[date, Sequence[Any]] = {}
    for asset, market, day, rows in stored.values_list("asset__code", "market", "day", "rows"):
        for cells in rows:
            row = {**defaults, "asset": asset, "market": market, "day": day, **cells}
            if "hour" in row:
                hours[day] = hours.get(day) or day_hours(day)
                row["day"], row["hour_start"] = None, hours[day][row.pop("hour")]
            yield row | {name: read(row[name]) for name, read in options.items() if row[name]}


def unit_frames(first: date, last: date, as_of: int | None = None) -> dict[str, "Frame"]:
    from market.tables.framing import frame_of_values

    # Most tables have nothing, and one look at the index saves a query for each of those.
    days = UnitDay.objects.filter(day__range=(first, last))
    present = set(days.values_list("table", flat=True).distinct())
    return {
        table.name: frame_of_values(
            table, list(unit_rows(table, first, last, as_of)) if table.name in present else []
        )
        for table in UNIT_TABLES
    }


def unit_versions(first: date, last: date, as_of: int | None = None) -> dict[tuple[str, date], int]:
    """Return the audit entry that last changed each table and day that has rows."""
    stored = UnitDay.objects.filter(day__range=(first, last))
    if as_of is not None:
        stored = stored.filter(entry__lte=as_of)
    found = (
        stored.values("table", "day")
        .annotate(last=Max("entry"))
        .values_list("table", "day", "last")
    )
    return {(table.replace("_", " "), day): entry for table, day, entry in found}
