"""From a case's rows to the rules' inputs. The order of the rows does not matter."""

from collections import defaultdict
from collections.abc import Callable, Hashable
from datetime import date
from fractions import Fraction
from operator import itemgetter
from pathlib import Path
from typing import Any

from market.areas import AreaKind, Areas
from market.calendar import FIRST_PERIOD, period_label, period_months, period_of
from market.capacity_tables import check_resources, read_areas
from market.parameters.qualification import AVOIDED_LOSS_FACTOR
from market.positions.tables import check_substituted
from market.resources import Condition
from market.rulebook import CAPACITY
from market.series import Series
from market.tables import Case, SeriesTable, Table, read_case
from market.tables.editions import read_edition
from market.tables.typed import typed
from market.units import PRICE_PLACES
from settlement.rules import inputs, readings
from settlement.rules.final_zones import with_final_zones
from settlement.rules.shortages import shortage_periods
from settlement.tables import load, performance, retention, supply
from settlement.tables.books import read_books
from settlement.tables.checks import check_case, sound, warn_of_unused
from settlement.tables.costs import read_costs
from settlement.tables.declarations import TABLES
from settlement.tables.scarcity_reading import read_scarcity

_FINE = 10**supply.FINE_PLACES
_COMPETITIVE = Condition.COMPETITIVE
_RESOURCE, _HOUR = itemgetter("resource"), itemgetter("resource", "hour_start")


def read_capacity(path: Path | str) -> inputs.Capacity:
    """Read a folder of tables or a workbook. Raises `Refusal` with all of its faults."""
    return capacity_from(read_case(Path(path), TABLES))


def case_months(case: Case) -> list[date]:
    """Return the months that a case settles, or none if its settings are at fault."""
    row = case.settings
    if not row.ok:
        return []
    first, last = row["month"], row["last_month"] or row["month"]
    if period_of(first) < FIRST_PERIOD:
        case.faults.append(row.fault("month", f"the first period is {period_label(FIRST_PERIOD)}"))
    elif last < first or period_of(last) != period_of(first):
        message = (
            f"this must be from the first month to the end of {period_label(period_of(first))}"
        )
        case.faults.append(row.fault("last_month", message))
    else:
        return [month for month in period_months(period_of(first)) if first <= month <= last]
    return []


def capacity_from(case: Case) -> inputs.Capacity:
    months, areas = case_months(case), read_areas(case)
    edition = read_edition(case, CAPACITY, months[0]) if months else None
    check_resources(case, areas)
    if edition:
        check_substituted(case, edition)
    resources = suppliers(case)
    if months and areas:
        check_case(case, months, areas, resources)
    scarcity = read_scarcity(case)
    books = read_books(case, edition, months) if edition else None
    case.raise_faults()
    assert areas and edition  # noqa: PT018
    zones = read_zones(case, areas)
    retention.check_elections(case, zones, resources)
    case.raise_faults()
    warn_of_unused(case, edition)
    settings = case.settings
    found = inputs.Capacity(
        edition=edition,
        months=months,
        areas=areas,
        zones=zones,
        resources=resources,
        obligations=sorted(
            typed(case, supply.OBLIGATIONS, inputs.Obligation),
            key=lambda row: (
                row.resource,
                row.source,
                row.basis,
                row.price or 0,
                row.mw,
                row.reference,
                row.locked_in or 0,
                row.load_entity or "",
            ),
        ),
        peak_contributions=typed(case, load.PEAK_CONTRIBUTIONS, inputs.PeakContribution),
        avoided_loss_factor=_fine(settings["avoided_loss_factor"])
        or AVOIDED_LOSS_FACTOR.on(months[0]),
        distribution_loss_factor=_fine(settings["distribution_loss_factor"]),
        description=settings["description"],
        books=books,
        price_index={row["year"]: row["index"] for row in case.rows(supply.PRICE_INDEX)},
        exports=sorted(typed(case, supply.EXPORTS, inputs.Export)),
        network_load=_holdings(case, load.NETWORK_LOAD, "region"),
        hqiccs=_holdings(case, load.HQICCS, "zone"),
        load_bilaterals=typed(case, load.LOAD_BILATERALS, inputs.LoadBilateral),
        transfer_rights=typed(case, load.TRANSFER_RIGHTS, inputs.TransferRight),
        entitlements=_entitlements(case),
        scarcity=scarcity,
        shortages=shortage_periods(areas, typed(case, performance.SHORTAGES, inputs.Shortage)),
        **retention.read_retention(case),
        **_rent(case),
        **_performance(case),
        **read_costs(case, areas),
    )
    return with_final_zones(found) if settings["merge_zones"] else found


def _rent(case: Case) -> dict[str, Any]:
    forecasts = _grouped(case, supply.PEAK_FORECASTS, inputs.Forecast, itemgetter("period"))
    return {
        "monthly_per": {
            (row["zone"], row["month"]): _ticks(row["per"]) for row in case.rows(supply.MONTHLY_PER)
        },
        "real_time_prices": _series(case, supply.REAL_TIME_PRICES),
        "system_load": _series(case, supply.SYSTEM_LOAD),
        "fuel_prices": {
            row["day"]: inputs.Fuel(Fraction(row["gas"], _FINE), Fraction(row["oil"], _FINE))
            for row in case.rows(supply.FUEL_PRICES)
        },
        "forecasts": {period: each for period, (each,) in forecasts.items()},
    }


def _performance(case: Case) -> dict[str, Any]:
    def single(table: Table, shape: Any, key: Callable[[Any], Hashable]) -> dict[Any, Any]:
        keys = (key(row.values) for row in case.rows(table))
        return dict(zip(keys, typed(case, table, shape), strict=True))

    history = _grouped(case, performance.PERFORMANCE_HISTORY, inputs.Performance, _RESOURCE)
    return {
        "scheduled_reductions": typed(
            case, performance.SCHEDULED_REDUCTIONS, readings.ScheduledReduction
        ),
        "availability": single(performance.AVAILABILITY, readings.Availability, _HOUR),
        "demand_response_hours": _grouped(
            case, performance.DEMAND_RESPONSE_HOURS, readings.DemandResponseHour, _HOUR
        ),
        "supplements": _supplements(case),
        "forced_outages": _grouped(case, performance.FORCED_OUTAGES, inputs.Outage, _RESOURCE),
        "carried": single(performance.CARRIED, inputs.Carried, _RESOURCE),
        "history": {
            name: [year._replace(score=Fraction(year.score, _FINE)) for year in years]
            for name, years in history.items()
        },
        "import_hours": _grouped(case, performance.IMPORT_HOURS, readings.ImportHour, _RESOURCE),
        "offer_thresholds": {r["day"]: r["price"] for r in case.rows(performance.OFFER_THRESHOLDS)},
        "demand_reductions": {
            (row["resource"], row["month"]): (row["mw"], row["net_supply_mw"])
            for row in case.rows(performance.DEMAND_REDUCTIONS)
        },
        "demand_hours": typed(case, performance.DEMAND_HOURS, readings.DemandHour),
        "demand_audits": {
            (r["resource"], r["month"]): r["mw"] for r in case.rows(performance.DEMAND_AUDITS)
        },
    }


def _supplements(case: Case) -> list[inputs.Supplement]:
    found = typed(case, performance.SUPPLEMENTAL_BILATERALS, inputs.Supplement)
    return [e._replace(counted_mw=_fine(e.counted_mw)) for e in sorted(found, key=lambda e: e[:-1])]


def _grouped(
    case: Case, table: Table, shape: Any, key: Callable[[Any], Hashable]
) -> dict[Any, Any]:
    groups = defaultdict(list)
    for row, each in zip(case.rows(table), typed(case, table, shape), strict=True):
        groups[key(row.values)].append(each)
    return dict(groups)


def _fine(value: int | None) -> Fraction | None:
    return None if value is None else Fraction(value, _FINE)


def _ticks(value: int) -> Fraction:
    return Fraction(value * 10**PRICE_PLACES, _FINE)


def _series(case: Case, table: SeriesTable) -> Series | None:
    found = case.arrays.get(table.name)
    return found if found and found.names else None


def _holdings(case: Case, table: Table, place: str) -> list[inputs.Holding]:
    return [
        inputs.Holding(r["participant"], r[place], r["mw"], r["month"]) for r in case.rows(table)
    ]


def read_zones(case: Case, areas: Areas) -> dict[str, inputs.Zone]:
    rows, zones = {row["zone"]: row for row in case.rows(supply.ZONES)}, dict[str, inputs.Zone]()
    for name, area in areas.items():
        row, rent = rows[name], rows[name]["average_monthly_per"]
        own = inputs.Zone(row["price"], row["condition"], row["existing_rate"])
        zone = zones[area.parent] if own.price is None and area.parent else own
        if area.kind is AreaKind.INTERFACE and area.parent and zone.condition is _COMPETITIVE:
            # An import is in the zone that it connects to, and so has that zone's penalty rate.
            zone = zone._replace(condition=zones[area.parent].condition)
        prorated, penalty = row["prorated_price"], row["penalty_rate"]
        if area.kind is AreaKind.INTERFACE and area.parent:
            parent = zones[area.parent]
            if penalty is None:
                penalty = parent.penalty_rate
            if prorated is None and zone.price == parent.price:
                prorated = parent.prorated_price
        zones[name] = zone._replace(
            average_per=None if rent is None else _ticks(rent),
            prorated_price=prorated,
            penalty_rate=penalty,
            emergency_generation=row["emergency_generation_mw"],
        )
    return zones


def suppliers(case: Case) -> dict[str, inputs.Supplier]:
    terms = {row["resource"]: dict(row.values) for row in sound(case, supply.RESOURCE_TERMS)}
    for each in terms.values():
        del each["resource"]
        each["capacity_value_factor"] = _fine(each["capacity_value_factor"])
    pick = itemgetter(
        *("resource", "participant", "zone", "type", "qualified_mw"),
        *("settlement_only", "cnr_capability_mw"),
    )
    return {
        row["resource"]: inputs.Supplier(*pick(row.values), **terms.get(row["resource"], {}))
        for row in sound(case, supply.RESOURCES)
    }


def _entitlements(case: Case) -> list[inputs.Entitlement]:
    units = {row["unit"]: row for row in case.rows(load.POOL_PLANNED_UNITS)}
    return [
        inputs.Entitlement(
            row["participant"],
            row["zone"],
            Fraction(row["percent"], 100 * 10**load.PERCENT_PLACES),
            *(units[row["unit"]][name] for name in ("summer_mw", "winter_mw", "retired_on")),
        )
        for row in case.rows(load.ENTITLEMENTS)
    ]
