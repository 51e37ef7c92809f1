"""A whole market's case, cut down to what one participant may see."""

from collections import Counter
from collections.abc import Collection, Iterator
from copy import copy
from typing import Any

from market.calendar import HOUR
from market.declaration import Content
from market.lines import Settlement
from market.positions.holders import Source
from market.resources import Status
from market.tables import Case, SeriesTable, Table, series_bytes, table_files
from market.units import round_half_away
from settlement.rules.inputs import Capacity
from settlement.rules.month import Month
from settlement.rules.retention import agreed_costs, terms_in
from settlement.rules.scores import Scores
from settlement.rules.settle import ledger, month_events
from settlement.tables import costs, load, performance, retention, scarcity, supply
from settlement.tables.declarations import SETTINGS, TABLES
from settlement.tables.reading import capacity_from
from settlement.tables.scarcity_reading import performance_rows

Rows = list[dict[str, Any]]

_PUBLIC = (
    *(supply.ZONES, supply.PRICE_INDEX, supply.MONTHLY_PER, supply.FUEL_PRICES),
    *(supply.PEAK_FORECASTS, scarcity.SCARCITY, performance.SHORTAGES),
    *(performance.OFFER_THRESHOLDS, load.POOL_PLANNED_UNITS, costs.RECONFIGURATION_PRICES),
)
_TRADES = {
    scarcity.PERFORMANCE_BILATERALS.name: ("seller", "buyer"),
    costs.RECONFIGURATION_TRANSACTIONS.name: ("transferring", "acquiring"),
    performance.SUPPLEMENTAL_BILATERALS.name: ("supplemental", "supplemented"),
}
"""The columns that name the two resources of a trade."""


def own_books(case: Case, participant: str) -> dict[str, Content]:
    """Return the files of a participant's own books. They lack only `pool_totals`.

    They have the public tables, its own rows and its trades. Of a counterparty's resource they
    have the name, participant, zone and type.
    """
    own = {r["resource"] for r in case.rows(supply.RESOURCES) if r["participant"] == participant}
    rows = {
        table.name: _rows(case, table, participant, own)
        for table in TABLES
        if isinstance(table, Table) and not isinstance(table, SeriesTable)
    }
    rows[SETTINGS.name] = [case.settings.values | {"participant": participant}]
    serving: Rows = [
        row.values | {"price": None, "reference": ""}
        for row in case.rows(supply.OBLIGATIONS)
        if row["source"] is Source.SELF_SUPPLY and row["load_entity"] == participant
        if row["resource"] not in own
    ]
    rows[supply.OBLIGATIONS.name] += serving
    _settle_with_others(case, own, rows)
    others = {row[side] for name, sides in _TRADES.items() for row in rows[name] for side in sides}
    rows[supply.RESOURCES.name] += _counterparties(
        case, others.union(row["resource"] for row in serving) - own
    )
    needed = {table.name for table in TABLES if isinstance(table, Table) and not table.optional}
    files: dict[str, Content] = {
        **table_files({name: each for name, each in rows.items() if each or name in needed}, TABLES)
    }
    for table in (supply.REAL_TIME_PRICES, supply.SYSTEM_LOAD):
        if (series := case.arrays.get(table.name)) and series.names:
            files[f"{table.name}.csv"] = series_bytes(table, series)
    return files


def _rows(case: Case, table: Table, participant: str, own: Collection[str]) -> Rows:
    """Return a table's rows that are public or its own. A table that says neither has none."""
    rows = (row.values for row in case.rows(table))
    if table in _PUBLIC:
        return list(rows)
    if table is scarcity.PERFORMANCE:
        names = [column.name for column in table.columns]
        found = (row[1:] for row in performance_rows(case) if row[1] in own)
        return [dict(zip(names, row, strict=True)) for row in found]
    if table is load.LOAD_BILATERALS:
        return [row for row in rows if participant in (row["transferring"], row["acquiring"])]
    sides = _TRADES.get(table.name, ("resource",))
    return [
        row
        for row in rows
        if row.get("participant") == participant or any(row.get(side) in own for side in sides)
    ]


def _counterparties(case: Case, names: Collection[str]) -> Rows:
    return [
        {column: row[column] for column in ("resource", "participant", "zone", "type")}
        | {"status": Status.EXISTING, "qualified_mw": 0}
        for row in case.rows(supply.RESOURCES)
        if row["resource"] in names
    ]


def _settle_with_others(case: Case, own: Collection[str], rows: dict[str, Rows]) -> None:
    """Give the outcome of whatever rests on a counterparty's private data, in place of the data."""
    stations = {row["station"] for row in rows[retention.RETENTION_TERMS.name]} - {None}
    terms = case.rows(retention.RETENTION_TERMS)
    shared = stations & {row["station"] for row in terms if row["resource"] not in own}
    rows[retention.STATION_COSTS.name] = [
        row.values
        for row in case.rows(retention.STATION_COSTS)
        if row["station"] in stations - shared
    ]
    supplements = rows[performance.SUPPLEMENTAL_BILATERALS.name]
    givers = {
        row["supplemental"]
        for row in supplements
        if row["supplemental"] not in own or row["supplemented"] not in own
    }
    if not (shared or givers):
        return
    scratch = copy(case)  # Reading adds warnings.
    scratch.faults, scratch.warnings = [], []
    whole = capacity_from(scratch)
    supplements[:] = [row for row in supplements if row["supplemental"] not in givers]
    for month in _months(whole):
        rows[retention.STATION_COSTS.name] += _station_parts(month, shared, own)
        supplements += _counted_supplements(month, givers, own) if givers else ()


def _months(whole: Capacity) -> Iterator[Month]:
    obligations = ledger(whole)
    return (Month(whole, start, obligations(start), Settlement()) for start in whole.months)


def _station_parts(month: Month, stations: Collection[str], own: Collection[str]) -> Rows:
    """Return its part of the common costs of the stations that it shares."""
    terms, parts = terms_in(month.case, month.start), Counter[str | None]()
    for name, (cost, _) in agreed_costs(month, terms).items():
        if name in own and (its_own := terms[name].going_forward_cost) is not None:
            parts[terms[name].station] += cost - its_own
    return [{"station": s, "common_cost": parts[s], "month": month.start} for s in sorted(stations)]


def _counted_supplements(month: Month, givers: Collection[str], own: Collection[str]) -> Rows:
    """Return a row for each hour in which one of its supplements from `givers` passed its test."""
    return [
        each._asdict()
        | {"start": hour, "end": hour + HOUR}
        | {"counted_mw": round_half_away(mw * performance.COUNTED_A_KILOWATT)}
        for each, hour, mw in Scores(month, month_events(month.case, month.start)).passed
        if each.supplemental in givers and (each.supplemental in own or each.supplemented in own)
    ]
