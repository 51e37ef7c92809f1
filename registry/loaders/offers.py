"""Storing and loading offers and commitments. Unscoped."""

import json
from collections import defaultdict
from collections.abc import Collection, Iterator, Mapping, Sequence
from datetime import date
from typing import TYPE_CHECKING, Any

from django.db.models import Max, QuerySet

from market.calendar import day_hours
from market.faults import Fault
from market.grid.offers import UNIT_TABLES
from market.grid.terms import EnergyMarket
from market.tables import Choice, LongTable
from market.tables.layout import and_more
from registry import sql
from registry.loaders.history import latest
from registry.models import Asset, AuditEntry, UnitDay

if TYPE_CHECKING:
    from market.frames import Frame
    from market.grid.unit_data import UnitData

Rows = list[dict[str, Any]]
_COLUMNS = ("table", "asset_id", "market", "day", "rows", "entry_id")


class OfferChanges:
    """What storing tables of offers would change. Working it out writes nothing.

    Each asset's rows replace those of its day and market. Undated rows go to all of `days`.
    """

    def __init__(self, tables: Mapping[str, "UnitData"], days: Sequence[date]) -> None:
        self.changed: dict[str, dict[tuple[Any, ...], str]] = {}
        """For each table, the rows as JSON of each asset, market and day that changes."""
        self.warnings: list[Fault] = []
        """One for each table in which stored rows are replaced."""
        for table in (each for each in UNIT_TABLES if tables.get(each.name)):
            new = _by_day(table, tables[table.name], days)
            span = [day for *_, day in new]
            stored = _current(min(span), max(span)).filter(table=table.name)
            replaced = []
            for *key, rows in stored.values_list("asset__code", "market", "day", "rows").iterator():
                if new.get(tuple(key)) == rows:
                    del new[tuple(key)]
                elif tuple(key) in new:
                    replaced.append(key)
            if replaced:
                self.warnings.append(_replacement(table, replaced))
            self.changed[table.name] = {key: json.dumps(rows) for key, rows in new.items()}

    def withdraw_others(
        self, table: LongTable, data: "UnitData", market: EnergyMarket, day: date
    ) -> None:
        """Also empty a market's stored rows on a day for each asset that has none in `data`."""
        kept = _by_day(table, data, [day])
        stored = _current(day, day).filter(table=table.name, market=market)
        for asset, rows in stored.values_list("asset__code", "rows"):
            if rows and (asset, market, day) not in kept:
                self.changed.setdefault(table.name, {})[asset, market, day] = "[]"

    def store(self, entry: AuditEntry) -> None:
        """Call it inside an operation, if `last_offer` is as it was."""
        assets = dict(Asset.objects.values_list("code", "pk"))
        values = (
            (table, assets[asset], str(market), day.isoformat(), rows, entry.number)
            for table, own in self.changed.items()
            for (asset, market, day), rows in own.items()
        )
        sql.insert(UnitDay._meta.db_table, _COLUMNS, values)


def last_offer() -> int | None:
    """Return a number that changes whenever any stored offer does."""
    return UnitDay.objects.values_list("pk", flat=True).last()


def _replacement(table: LongTable, replaced: list[list[Any]]) -> Fault:
    asset, market, day = min(replaced)
    return Fault(
        f"these rows replace all that was stored for {asset} in the market {market} on {day}, "
        f"in every hour{and_more(len(replaced))}: to keep earlier rows, send them with these",
        table.name,
    )


def _by_day(
    table: LongTable, data: "UnitData", days: Sequence[date]
) -> dict[tuple[Any, ...], Rows]:
    from market.grid.unit_data import EVERY
    from market.grid.unit_reading import entry_rows

    hours: dict[tuple[Any, ...], dict[int, Rows]] = defaultdict(dict)
    scopes = (each.tolist() for each in (data.asset, data.real_time, data.day, data.hour))
    # Undated entries come first, so a day's own replace them.
    for asset, real_time, ordinal, hour, rows in zip(*scopes, entry_rows(table, data), strict=True):
        market = EnergyMarket.REAL_TIME if real_time else EnergyMarket.DAY_AHEAD
        for day in days if ordinal == EVERY else [date.fromordinal(ordinal)]:
            hours[data.assets[asset], market, day][hour] = rows
    return {
        key: [row if hour == EVERY else {"hour": hour, **row} for hour in own for row in own[hour]]
        for key, own in hours.items()
    }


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
