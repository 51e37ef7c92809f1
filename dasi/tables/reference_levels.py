"""From the monitor's tables to a fleet's Reference Levels."""

from collections import defaultdict
from collections.abc import Container, Iterable, Iterator, Mapping, Sequence
from dataclasses import replace
from datetime import date, datetime
from itertools import pairwise
from typing import Any

import numpy as np

from dasi.rules.inputs import Fleet
from dasi.rules.supply_mitigation import reference
from dasi.rules.supply_mitigation.fuel_bars import barred_days
from dasi.rules.supply_mitigation.fuel_gaps import fuel_gap, with_gaps_filled
from dasi.rules.supply_mitigation.levels import FEES, Block, FuelGap, ReferenceLevels, beside_offers
from dasi.rules.supply_mitigation.reference import UnitRecord
from dasi.tables import mitigation as tables
from market.allocation import largest_remainder
from market.calendar import is_on_the_hour, operating_day
from market.faults import Fault
from market.grid.terms import LMP_PLACES, Asset, AssetKind, Fuel, number_of
from market.grid.unit_reading import MOST_BLOCKS
from market.lines import show_exact
from market.parameters.dasi import OFFER_FLOOR
from market.parameters.mitigation import LEAST_FUEL_RISE
from market.series import MISSING
from market.tables import Case, Row, Table

_Rows = Mapping[str, Sequence[Row]]
"""One asset's rows, by table."""
_Values = Mapping[str, Sequence[Row | Mapping[str, Any]]]


def read_reference_levels(
    case: Case,
    assets: Mapping[str, Asset],
    fleet: Fleet,
    hours: Sequence[datetime],
    changed_late: Container[tuple[str, datetime]] = (),
) -> ReferenceLevels | None:
    """Return the levels that a case gives or implies, if it has any. Raises `Refusal`.

    `hours` has the start of the hour for each column of the fleet's arrays. `changed_late` has
    each asset and hour that follows a change of its offer after the Re-Offer Period.
    """
    by_asset = _by_asset(case, assets)
    if not by_asset:
        return None
    blocks: dict[tuple[int, int], Sequence[Block]] = {}
    fees = {name: np.full(fleet.tops.shape[:2], MISSING, np.int64) for name in FEES}
    days, gaps = [operating_day(hour) for hour in hours], list[FuelGap]()
    for unit, name in enumerate(fleet.names):
        if not (rows := by_asset.get(name)):
            continue
        barred = _barred(rows).intersection(days)
        for row in rows[tables.FUEL_PRICES.name]:
            if row["day"] in barred and row["submitted_price"] is not None:
                message = "this unit may submit no fuel price for that day, so the index is used"
                case.warnings.append(row.fault("submitted_price", message, "III.A.3.4(c)"))
        records = {day: _record(rows, day) for day in sorted(set(days))}
        given = _given_blocks(case, rows[tables.REFERENCE_LEVELS.name])
        if _burns_fuel(rows):
            gaps += filter(None, (fuel_gap(days.index(d), name, records[d]) for d in records))
            records = {day: with_gaps_filled(each) for day, each in records.items()}
        worked: dict[object, list[Block]] = {}
        for hour, (start, day) in enumerate(zip(hours, days, strict=True)):
            on_oil = fleet.terms["fuel_type"][unit, hour] == number_of(Fuel.OIL)
            record = records[day].in_hour(start, on_oil=on_oil)
            if not (own := given.get(start) or given.get(None)):
                offer, peak = _offer(fleet, unit, hour), reference.is_on_peak(start)
                late = (name, start) in changed_late
                if (
                    key := (day, record is records[day], on_oil, peak, late, offer)
                ) not in worked and offer:
                    worked[key] = record.energy_levels(offer, on_peak=peak, changed_late=late)
                own = worked.get(key)
            if own:
                floor = OFFER_FLOOR.on(day)
                raised = (each._replace(price=max(floor, each.price)) for each in own)
                blocks[unit, hour] = own if own[0].price >= floor else list(raised)
            for fee, level in _fee_levels(rows, record, start):
                fees[fee][unit, hour] = level
    given_mw = _shared_obligations(case)
    case.raise_faults()
    obligations = [given_mw.get(each, 0 if given_mw else MISSING) for each in fleet.names]
    levels = beside_offers(fleet, hours, blocks, fees, np.array(obligations, np.int64))
    return replace(levels, physical=dict(_physical(case, fleet)), fuel_gaps=gaps)


def _physical(case: Case, fleet: Fleet) -> Iterator[tuple[tuple[int, str], int]]:
    number = {name: n for n, name in enumerate(fleet.names)}
    for row in case.rows(tables.PHYSICAL_LEVELS):
        for column in tables.PHYSICAL_LEVELS.columns[1:]:
            if row["asset"] in number and row[column.name] is not None:
                yield (number[row["asset"]], column.name), row[column.name]


def check_levels(case: Case, assets: Mapping[str, Asset]) -> None:
    """Add to a case the faults that the monitor's tables have on any day."""
    for rows in _by_asset(case, assets).values():
        _given_blocks(case, rows[tables.REFERENCE_LEVELS.name])
    _shared_obligations(case)


def _by_asset(case: Case, assets: Mapping[str, Asset]) -> dict[str, _Rows]:
    found: dict[str, dict[str, list[Row]]] = defaultdict(lambda: defaultdict(list))
    for table in tables.LEVEL_TABLES:
        for row in case.rows(table):
            if assets[row["asset"]].kind is not AssetKind.GENERATOR:
                message = "only a generator has a Supply Offer to test"
                case.faults.append(row.fault("asset", message, "III.A.5"))
            if (start := row.values.get("hour_start")) and not is_on_the_hour(start):
                case.faults.append(row.fault("hour_start", "this is not the start of an hour"))
            found[row["asset"]][table.name].append(row)
    case.faults += low_fuel_prices(case.rows(tables.FUEL_PRICES))
    return dict(found)


def low_fuel_prices(rows: Iterable[Row]) -> Iterator[Fault]:
    """Yield a fault for each submitted price that is too near its index (III.A.3.4(a)(iii))."""
    for row in rows:
        share, most = LEAST_FUEL_RISE.on(row["day"])
        index, submitted = row["price"], row["submitted_price"]
        if submitted is not None and submitted < (least := index + min(share * index, most)):
            message = f"a submitted price must be at least ${show_exact(least, LMP_PLACES)}/MMBtu"
            yield row.fault("submitted_price", message, LEAST_FUEL_RISE.section)


def _given_blocks(case: Case, rows: Sequence[Row]) -> dict[datetime | None, list[Block]]:
    curves = defaultdict(list)
    for row in sorted(rows, key=lambda row: row["mw"]):
        curves[row["hour_start"]].append(row)
    for before, row in (pair for own in curves.values() for pair in pairwise(own)):
        if row["price"] < before["price"]:
            message = f"this is below the level of the block before it, on line {before.line}"
            case.faults.append(row.fault("price", message, "III.1.10.1A"))
    for own in (each for each in curves.values() if len(each) > MOST_BLOCKS):
        case.faults.append(own[-1].fault("mw", f"levels may have at most {MOST_BLOCKS} blocks"))
    return {start: [Block(r["mw"], r["price"]) for r in own] for start, own in curves.items()}


def _offer(fleet: Fleet, unit: int, hour: int) -> tuple[Block, ...]:
    pairs = zip(fleet.tops[unit, hour].tolist(), fleet.prices[unit, hour].tolist(), strict=True)
    return tuple(Block(mw, price) for mw, price in dict.fromkeys(pairs) if mw)


def _shaped(row: Row | Mapping[str, Any], shape: Any) -> Any:
    return shape._make(row[name] for name in shape._fields)


def _record(rows: _Rows, day: date) -> UnitRecord:
    def every(table: Table, shape: Any) -> list[Any]:
        return [_shaped(row, shape) for row in rows[table.name]]

    return UnitRecord(
        day,
        every(tables.ACCEPTED_OFFERS, reference.AcceptedBlock),
        every(tables.OPERATING_HOURS, reference.OperatingHour),
        every(tables.ENERGY_COSTS, reference.EnergyCost),
        _fuel_prices(rows),
        any(row["day"] == day for row in rows[tables.COST_REQUESTS.name]),
    )


def _fuel_prices(rows: _Values) -> dict[date, reference.FuelPrice]:
    """Return a unit's fuel prices by day, without what it submitted for a barred day."""
    found = {r["day"]: _shaped(r, reference.FuelPrice) for r in rows[tables.FUEL_PRICES.name]}
    for day in _barred(rows) & found.keys():
        found[day] = found[day]._replace(submitted_price=None, submitted_at=None)
    return found


def _barred(rows: _Values) -> set[date]:
    return barred_days(row["incident"] for row in rows.get(tables.FUEL_PRICE_INCIDENTS.name, ()))


def _burns_fuel(rows: _Rows) -> bool:
    return (
        bool(rows[tables.FUEL_PRICES.name])
        or any(row["heat_rate"] or row["emissions_rate"] for row in rows[tables.ENERGY_COSTS.name])
        or any(row["fuel_use"] or row["emissions"] for row in rows[tables.FEE_COSTS.name])
    )


def fee_levels_on(
    day: date, rows: _Values, hours: Iterable[datetime], *, on_oil: bool = False
) -> Iterator[dict[str, int]]:
    """Yield a unit's fee levels in each hour. A cost that needs a missing fuel price gives none."""
    prices = _fuel_prices(rows)
    for start in hours:
        yield dict(
            _fee_levels(
                rows, UnitRecord(day, fuel_prices=prices).in_hour(start, on_oil=on_oil), start
            )
        )


def _fee_levels(rows: _Values, record: UnitRecord, start: datetime) -> Iterator[tuple[str, int]]:
    """Yield each fee with a level for an hour. A later one overrides an earlier."""
    for row in rows[tables.FEE_COSTS.name]:
        if record.day in record.fuel_prices or not (row["fuel_use"] or row["emissions"]):
            yield row["fee"], record.fee_level(_shaped(row, reference.FeeCost))
    for scope in (None, start):
        for row in rows[tables.REFERENCE_FEES.name]:
            if row["hour_start"] == scope:
                yield row["fee"], row["level"]


def _shared_obligations(case: Case) -> dict[str, int]:
    """Return each asset's obligation. A resource's is shared by capability (III.A.5.1.1(c))."""
    name, rule = tables.SUPPLY_OBLIGATIONS.name, "III.A.5.1.1(c)"
    found: dict[str, int] = {}
    resources: dict[str, dict[str, int]] = defaultdict(dict)
    whole: dict[str, int] = {}
    for row in case.rows(name) if name in case.tables else ():
        asset, resource = row["asset"], row["resource"]
        if not resource:
            found[asset] = MISSING if row["mw"] is None else row["mw"]
        elif blank := [column for column in ("mw", "claimed_mw") if row[column] is None]:
            case.faults.append(row.fault(blank[0], "a resource's assets each need this", rule))
        elif whole.setdefault(resource, row["mw"]) != row["mw"]:
            message = f"another asset of {resource} gives it a different obligation"
            case.faults.append(row.fault("mw", message, rule))
        else:
            resources[resource][asset] = row["claimed_mw"]
    for resource, claimed in resources.items():
        found |= largest_remainder(whole[resource], claimed)
    return found
