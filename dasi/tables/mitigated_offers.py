"""A case's tables of offers, with the mitigated hours at their Reference Levels, for NCPC."""

from bisect import bisect_left
from collections.abc import Collection, Mapping, Sequence
from datetime import date, datetime, timedelta
from typing import Any

import numpy as np

from dasi.rules.supply_mitigation.levels import FEES, Block, ReferenceLevels
from dasi.rules.supply_mitigation.results import Finding, Measure, SupplyMitigation
from dasi.tables.stipulated import lowered_row, stipulated_costs
from market.calendar import day_hours, days_from, operating_day
from market.grid.offers import ENERGY_OFFERS, UNIT_OFFERS
from market.grid.terms import MWH, Asset, EnergyMarket
from market.grid.unit_data import EVERY, NONE, UnitData
from market.grid.unit_reading import entry_rows, unit_data
from market.parameters.dasi import OFFER_FLOOR
from market.series import MISSING
from market.tables import Case, LongTable, read_table, table_text
from market.units import to_fixed

_Rows = list[dict[str, Any]]
_Scope = tuple[str, datetime | None, date | None, EnergyMarket]
_SCOPE = ("asset", "hour_start", "day", "market")
_ENDS = ("start", "end")


def recorded_mitigation(
    record: Mapping[str, Any],
    levels: ReferenceLevels,
    market: EnergyMarket,
    starts: Sequence[datetime],
    length: timedelta,
) -> SupplyMitigation:
    """Return what a stored result's JSON says was tested and imposed."""
    stored = record.get("supply_mitigation", {})
    tests = [_finding(each, starts) for each in stored.get("tests", ())]
    imposed: list[dict[int, str]] = [{} for _ in starts]
    for each in stored.get("periods", ()):
        first, end = (bisect_left(starts, datetime.fromisoformat(each[n])) for n in _ENDS)
        for step in imposed[first:end]:
            step[levels.offered.names.index(each["asset"])] = each["rule"]
    return SupplyMitigation(market, starts, length, levels, tests, imposed)


def _finding(test: Mapping[str, Any], starts: Sequence[datetime]) -> Finding:
    measure, step = (
        Measure(test["unit"]),
        bisect_left(starts, datetime.fromisoformat(test["start"])),
    )
    value, level, limit = (
        to_fixed(test[n], measure.places) for n in ("tested", "against", "limit")
    )
    what = (step, test["subject"], test["test"], test["rule"], measure)
    exempt = value > limit and not test["failed"]
    return Finding(*what, value, level, limit, test["note"], exempt)


def mitigated_offer_files(
    case: Case, assets: Mapping[str, Asset], result: SupplyMitigation
) -> dict[str, str]:
    """Return `unit_offers` and `energy_offers` whole, if any offer may have changed."""
    mitigated = result.mitigated_hours()
    verified = {(unit, hour) for unit, hour in np.argwhere(result.levels.verified).tolist()}
    costs = stipulated_costs(case)
    if not (mitigated or verified or costs):
        return {}
    levels, hours, market = result.levels, result.levels.hours, result.market
    names, terms, files = levels.offered.names, result.fleet().terms, {}
    days = days_from(operating_day(hours[0]), operating_day(hours[-1]))
    columns = {start: n for n, start in enumerate(h for day in days for h in day_hours(day))}
    for table in (UNIT_OFFERS, ENERGY_OFFERS):
        data = unit_data(table, case.frame(table), assets)
        entries = list(entry_rows(table, data))
        found = {_scope(data, n): rows for n, rows in enumerate(entries)}
        applying = data.entries({name: n for n, name in enumerate(names)}, days)
        for unit, hour in sorted(mitigated | verified if table is UNIT_OFFERS else mitigated):
            place, scope = (unit, columns[hours[hour]]), (names[unit], hours[hour], None)
            if (entry := applying[market][place]) == NONE:
                continue
            if applying[EnergyMarket.REAL_TIME][place] == entry:
                # Day-ahead mitigation must not carry into real time (III.A.5.6(b)).
                found[*scope, EnergyMarket.REAL_TIME] = entries[entry]
            if (unit, hour) in mitigated:
                fees = {name: int(terms[name][unit, hour]) for name in FEES}
                blocks = levels.blocks.get((unit, hour), ())
                found[*scope, market] = _at_levels(table, entries[entry], blocks, fees)
            else:
                level = int(levels.offered.terms["reference_level"][unit, hour])
                found[*scope, market] = [entries[entry][0] | {"reference_level": level}]
        rows = [
            row | dict(zip(_SCOPE, key, strict=True)) for key, own in found.items() for row in own
        ]
        files[f"{table.name}.csv"] = table_text(table, [lowered_row(row, costs) for row in rows])
    return files


def _scope(data: UnitData, entry: int) -> _Scope:
    name, ordinal, hour = data.assets[data.asset[entry]], int(data.day[entry]), data.hour[entry]
    market = EnergyMarket.REAL_TIME if data.real_time[entry] else EnergyMarket.DAY_AHEAD
    day = None if ordinal == EVERY else date.fromordinal(ordinal)
    if day and hour != EVERY:
        return name, day_hours(day)[hour], None, market
    return name, None, day, market


def _at_levels(
    table: LongTable, offered: _Rows, blocks: Sequence[Block], fees: Mapping[str, int]
) -> _Rows:
    if table is ENERGY_OFFERS:
        return [{"mw": each.mw, "price": each.price} for each in blocks] or offered
    row = offered[0] | {name: level for name, level in fees.items() if level != MISSING}
    if blocks:
        row["reference_level"] = max(blocks[-1].price, row.get("reference_level", MISSING))
    return [row]


def with_floor_blocks(
    case: Case, assets: Mapping[str, Asset], floors: Mapping[tuple[str, datetime], int]
) -> _Rows:
    """Return `energy_offers` with some MW at the floor in some assets' real-time hours."""
    data = unit_data(ENERGY_OFFERS, case.frame(ENERGY_OFFERS), assets)
    entries = list(entry_rows(ENERGY_OFFERS, data))
    found = {_scope(data, n): rows for n, rows in enumerate(entries)}
    for (name, start), mw in floors.items():
        day, market = operating_day(start), EnergyMarket.REAL_TIME
        own = entries[data.entries({name: 0}, [day])[market][0, day_hours(day).index(start)]]
        # The last price holds above the last block, so it needs a block to stay in.
        rest = [row for row in own if row["mw"] > mw] or [own[-1] | {"mw": mw + MWH}]
        found[name, start, None, market] = [{"mw": mw, "price": OFFER_FLOOR.on(day)}, *rest]
    return [row | dict(zip(_SCOPE, key, strict=True)) for key, own in found.items() for row in own]


def with_self_schedules(
    case: Case, assets: Mapping[str, Asset], hours: Collection[tuple[str, datetime]], offers: str
) -> str:
    """Return `unit_offers` with some assets' hours Self-Scheduled in real time.

    `offers` is that table as mitigated, or is blank for the case's own.
    """
    source = read_table(offers.encode(), "offers.csv", UNIT_OFFERS) if offers else case
    data = unit_data(UNIT_OFFERS, source.frame(UNIT_OFFERS), assets)
    entries = [row for (row,) in entry_rows(UNIT_OFFERS, data)]
    found = {_scope(data, n): row for n, row in enumerate(entries)}
    for name, start in sorted(hours):
        day, market = operating_day(start), EnergyMarket.REAL_TIME
        entry = data.entries({name: 0}, [day])[market][0, day_hours(day).index(start)]
        found[name, start, None, market] = entries[entry] | {"must_run": True}
    rows = (row | dict(zip(_SCOPE, key, strict=True)) for key, row in found.items())
    return table_text(UNIT_OFFERS, rows)
