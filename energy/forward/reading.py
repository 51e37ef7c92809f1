"""From the rows of a reserve case to the inputs of forward reserve's settlement."""

from collections import defaultdict
from collections.abc import Collection, Mapping
from datetime import date, datetime
from fractions import Fraction
from functools import partial
from itertools import pairwise
from typing import Any

from energy.forward import settlement_tables as tables
from energy.forward.auction_tables import OBLIGATIONS, PRICES, check_start, zones_from
from energy.rules.forward.delivery import DEMANDS, threshold_price
from energy.rules.forward.inputs import (
    Activation,
    Assignment,
    Bilateral,
    DemandBid,
    Forward,
    Period,
    Sale,
)
from energy.rules.forward.periods import delivery_hours, procurement_start
from energy.rules.forward.terms import SYSTEM, Product
from market.calendar import HOUR, is_on_the_hour, operating_day
from market.faults import Fault
from market.grid.claims import AUDITED_CLAIMS, claims_on
from market.grid.leads import Lead
from market.grid.offers import ENERGY_OFFERS, UNIT_OFFERS
from market.grid.tables import LEAD_PARTICIPANTS
from market.grid.terms import WHOLE, Asset, AssetKind
from market.grid.unit_data import UnitData
from market.parameters.energy import DISTRIBUTION_LOSS_FACTOR
from market.parameters.forward_reserve import ENDED, HIGHEST_HEAT_RATE, MARKET_ENDS
from market.tables import Case, Fixed, Row, Table
from market.tables.typed import typed

_ASSIGNABLE = (AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE, *DEMANDS)


def forward_from(
    case: Case,
    assets: Mapping[str, Asset],
    reserve_zones: Collection[str],
    offers: Mapping[str, UnitData],
) -> Forward | None:
    """Return a case's forward reserve, if it has any, or raise `Refusal` with its faults.

    Every table must already have been read without a fault.
    """
    if not any(case.rows(table) for table in tables.TABLES if table is not tables.DEMAND_BIDS):
        # Real-time reserve reads a load's bid too.
        _check_rows(case, assets)
        case.raise_faults()
        return None
    if not case.rows(PRICES):
        case.faults.append(Fault("forward reserve needs this table", PRICES.name, rule="III.9.8"))
    periods = _periods(case)
    _check_rows(case, assets)
    _check_zones(case, periods, reserve_zones)
    _check_assigned(case)
    thresholds = _thresholds(case)
    case.raise_faults()
    losses = case.settings["distribution_loss_factor"]
    return Forward(
        periods,
        thresholds,
        [Bilateral(**each) for each in _exact_rows(case, tables.BILATERALS)],
        [Assignment(**each) for each in _exact_rows(case, tables.ASSIGNMENTS)],
        [DemandBid(**each) for each in _exact_rows(case, tables.DEMAND_BIDS)],
        [Activation(**each) for each in _exact_rows(case, tables.ACTIVATIONS)],
        unit_offers=offers[UNIT_OFFERS.name],
        energy_offers=offers[ENERGY_OFFERS.name],
        loss_factor=Fraction(losses, WHOLE)
        if losses
        else DISTRIBUTION_LOSS_FACTOR.on(min(periods)),
        claims_on=partial(claims_on, [row.values for row in case.rows(AUDITED_CLAIMS)]),
        leads=typed(case, LEAD_PARTICIPANTS, Lead),
        sales=[Sale(**each) for each in _exact_rows(case, tables.SALES)],
    )


def check_upload(case: Case, assets: Mapping[str, Asset]) -> None:
    """Raise `Refusal` for the faults that each table has alone, since others may come later."""
    _periods(case)
    _check_rows(case, assets)
    case.raise_faults()


def _check_rows(case: Case, assets: Mapping[str, Asset]) -> None:
    for row in case.rows(OBLIGATIONS):
        check_start(case, row)
    _check_heat_rates(case)
    _check_spans(case)
    _check_resources(case, assets)


def _exact(table: Table, row: Row) -> dict[str, Any]:
    """Return a row with its decimals as fractions."""
    return row.values | {
        column.name: Fraction(row[column.name], 10**column.kind.places)
        for column in table.columns
        if isinstance(column.kind, Fixed) and row[column.name] is not None
    }


def _exact_rows(case: Case, table: Table) -> list[dict[str, Any]]:
    return [_exact(table, row) for row in case.rows(table)]


def _periods(case: Case) -> dict[date, Period]:
    by_start = defaultdict(list)
    for row in case.rows(PRICES):
        if check_start(case, row):
            by_start[row["start"]].append(row)
    periods = {}
    for start, rows in by_start.items():
        zones, proxies = zones_from(case, PRICES, rows, {}), {}
        exact = {row["reserve_zone"]: _exact(PRICES, row) for row in rows}
        for row in (row for row in rows if row["reserve_zone"] == SYSTEM):
            proxies = {product: exact[SYSTEM][f"proxy_{product}"] for product in Product}
            case.faults += [
                row.fault(f"proxy_{product}", "the system needs this", "III.9.9.1")
                for product, price in proxies.items()
                if price is None
            ]
        obligations = {
            (each["participant"], each["reserve_zone"], each["product"]): each["mw"]
            for each in _exact_rows(case, OBLIGATIONS)
            if each["start"] == start
        }
        prices = {
            zone: {product: own[product] for product in Product} for zone, own in exact.items()
        }
        periods[start] = Period(zones, prices, proxies, obligations)
    return periods


def _check_heat_rates(case: Case) -> None:
    first_rows = dict[date, Row]()
    for table, column in ((PRICES, "start"), (tables.THRESHOLDS, "day")):
        for row in case.rows(table):
            if (day := row[column]) >= MARKET_ENDS:
                case.faults += [row.fault(column, ENDED, "III.9.1")] if table is not PRICES else []
            elif rate := row["heat_rate"]:
                first = first_rows.setdefault(procurement_start(day), row)
                if rate > (highest := HIGHEST_HEAT_RATE.on(day)):
                    message = f"this must be at most {highest:,}"
                    case.faults.append(row.fault("heat_rate", message, "III.9.6.2"))
                elif rate != first["heat_rate"]:
                    message = f"a period has one heat rate, and this one has {first['heat_rate']:,}"
                    case.faults.append(row.fault("heat_rate", message, "III.9.6.2"))


def _thresholds(case: Case) -> dict[date, Fraction]:
    announced = {row["start"]: row["heat_rate"] for row in case.rows(PRICES) if row["heat_rate"]}
    found = {}
    for row in case.rows(tables.THRESHOLDS):
        if rate := row["heat_rate"] or announced.get(procurement_start(row["day"])):
            found[row["day"]] = threshold_price(rate, _exact(tables.THRESHOLDS, row)["fuel_index"])
        else:
            message = f"this is needed, since {PRICES.name} has none for the period"
            case.faults.append(row.fault("heat_rate", message, "III.9.6.2"))
    return found


def _check_assigned(case: Case) -> None:
    spans = defaultdict(list)
    for row in case.rows(tables.ASSIGNMENTS):
        spans[row["asset"]].append((row["start"], row["end"]))
    for row in case.rows(tables.ACTIVATIONS):
        if not any(start <= row["hour_start"] < end for start, end in spans[row["asset"]]):
            case.faults.append(row.fault("asset", "this has no assignment then", "III.9.7.2"))


def _check_zones(case: Case, periods: Mapping[date, Period], located: Collection[str]) -> None:
    for row in case.rows(OBLIGATIONS):
        period = periods.get(row["start"])
        if not (period and row["reserve_zone"] in period.prices):
            message = f"{PRICES.name} has no row for this zone and start"
            case.faults.append(row.fault("reserve_zone", message, "III.9.8"))
    for row in (*case.rows(OBLIGATIONS), *case.rows(tables.BILATERALS)):
        if row["reserve_zone"] not in located:
            case.faults.append(row.fault("reserve_zone", "no location is in this Reserve Zone"))


def _check_spans(case: Case) -> None:
    for table in (tables.BILATERALS, tables.ASSIGNMENTS, tables.DEMAND_BIDS):
        for row in case.rows(table):
            case.faults += [
                row.fault(column, "this must be on the hour")
                for column in ("start", "end")
                if not is_on_the_hour(row[column])
            ]
            if row["end"] <= row["start"]:
                case.faults.append(row.fault("end", "this must be after the start"))
            elif (
                table is not tables.DEMAND_BIDS and operating_day(row["end"] - HOUR) >= MARKET_ENDS
            ):
                case.faults.append(row.fault("end", ENDED, "III.9.1"))
    for table in (tables.ASSIGNMENTS, tables.DEMAND_BIDS):
        for before, row in pairwise(sorted(case.rows(table), key=_asset_and_start)):
            if before["asset"] == row["asset"] and row["start"] < before["end"]:
                case.faults.append(row.fault("start", f"this overlaps line {before.line}"))
    for row in case.rows(tables.SALES):
        if not is_on_the_hour(row["hour_start"]):
            case.faults.append(row.fault("hour_start", "this must be on the hour"))
    for row in case.rows(tables.BILATERALS):
        if row["from_participant"] == row["to_participant"]:
            case.faults.append(row.fault("to_participant", "this must be another participant"))


def _asset_and_start(row: Row) -> tuple[str, datetime]:
    return row["asset"], row["start"]


def _check_resources(case: Case, assets: Mapping[str, Asset]) -> None:
    for row in case.rows(tables.ASSIGNMENTS):
        if assets[row["asset"]].kind not in _ASSIGNABLE:
            message = "this is not a generator, demand response or a dispatchable load"
            case.faults.append(row.fault("asset", message, "III.9.5.2"))
    for row in case.rows(tables.DEMAND_BIDS):
        if assets[row["asset"]].kind not in DEMANDS:
            case.faults.append(row.fault("asset", "this is not a load"))
        if row["min_mw"] > row["max_mw"]:
            case.faults.append(row.fault("min_mw", "this is above max_mw"))
    for row in case.rows(tables.ACTIVATIONS):
        at = row["hour_start"]
        if at not in delivery_hours(operating_day(at)):
            message = "this does not start an hour of the Forward Reserve Delivery Period"
            case.faults.append(row.fault("hour_start", message, "III.9.1"))
        if row["restored"] and not (row["failed_to_start"] and row["restored"] > at):
            case.faults.append(row.fault("restored", "this must follow a failure to start"))
