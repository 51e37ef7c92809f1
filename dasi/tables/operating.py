"""What the ISO holds of how assets operate: `offer_data` and `demand_limits`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from typing import Any

from dasi.rules.inputs import DayAhead, DemandLimits, ReserveTerms
from dasi.tables.declarations import DEMAND_LIMITS, OFFER_DATA
from market.faults import Fault
from market.grid.terms import AssetKind
from market.tables import Case, Row

_UNITS = (AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE)
_ONLY_FOR = {
    "start_minutes": _UNITS,
    "ramp_mw_per_min": (*_UNITS, AssetKind.LOAD),
    "flexible_dne": (AssetKind.GENERATOR,),
    "non_spinning": (*_UNITS, AssetKind.LOAD),
    "dispatchable": (AssetKind.LOAD,),
    "one_minute_telemetry": (AssetKind.DEMAND_RESPONSE,),
}
_DEFAULTS = {column.name: column.default for column in OFFER_DATA.columns}


def offer_data_of(case: Case, found: DayAhead) -> dict[str, Mapping[str, Any]]:
    """Return the rows of `offer_data` by asset. Faults are added to the case."""
    for row in case.rows(OFFER_DATA):
        case.faults += _faults(row, found.assets[row["asset"]].kind)
    return {row["asset"]: row.values for row in case.rows(OFFER_DATA)}


def with_operating_data(case: Case, found: DayAhead) -> DayAhead:
    """Return a day-ahead case with both tables. Faults are added to the case."""
    terms = {
        name: ReserveTerms._make(row[column] for column in ReserveTerms._fields)
        for name, row in offer_data_of(case, found).items()
    }
    return replace(found, reserve_terms=terms, demand_limits=_demand_limits(case, found))


def with_pump_limits(case: Case, found: DayAhead) -> DayAhead:
    """Return a real-time case with the limits of each pump that has a minimum."""
    pumps = {
        name: own
        for name, own in _demand_limits(case, found).items()
        if own.min_consumption_mw and found.assets[name].kind is AssetKind.STORAGE_LOAD
    }
    return replace(found, demand_limits=pumps)


def _demand_limits(case: Case, found: DayAhead) -> dict[str, DemandLimits]:
    limits = {}
    for row in sorted(case.rows(DEMAND_LIMITS), key=lambda row: row["asset"]):
        if found.assets[row["asset"]].kind not in (AssetKind.LOAD, AssetKind.STORAGE_LOAD):
            case.faults.append(row.fault("asset", "this is not a load or a storage_load"))
        if (row["min_run_hours"] or row["min_down_hours"]) and not row["min_consumption_mw"]:
            message = "with no minimum it is never off, so a run or down time would mean nothing"
            case.faults.append(row.fault("min_consumption_mw", message))
        limits[row["asset"]] = DemandLimits._make(row[column] for column in DemandLimits._fields)
    return limits


def _faults(row: Row, kind: AssetKind) -> Iterator[Fault]:
    for column, kinds in _ONLY_FOR.items():
        if row[column] != _DEFAULTS[column] and kind not in kinds:
            yield row.fault(column, f"this is only for: {', '.join(kinds)}")
