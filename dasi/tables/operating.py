"""What the ISO holds of how assets operate: `offer_data` and `demand_limits`."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import UTC
from typing import Any

from dasi.rules.inputs import DayAhead, DemandLimits, ReserveTerms
from dasi.tables.declarations import DEMAND_LIMITS, ENERGY_BIDS, OFFER_DATA
from market.faults import Fault
from market.grid.terms import MWH, AssetKind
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
_HOURLY = DemandLimits._fields[:3]
_NO_LIMITS = DemandLimits(0, 0, 0, 0, None)
_SMALLEST = MWH // 10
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


def with_demand_limits(case: Case, found: DayAhead) -> DayAhead:
    """Return a real-time case with the limits of each load or pump that has a minimum."""
    limits = {n: own for n, own in _demand_limits(case, found).items() if own.min_consumption_mw}
    return replace(found, demand_limits=limits)


def _demand_limits(case: Case, found: DayAhead) -> dict[str, DemandLimits]:
    limits = {}
    for row in sorted(case.rows(DEMAND_LIMITS), key=lambda row: row["asset"]):
        if found.assets[row["asset"]].kind not in (AssetKind.LOAD, AssetKind.STORAGE_LOAD):
            case.faults.append(row.fault("asset", "this is not a load or a storage_load"))
        if (row["min_run_hours"] or row["min_down_hours"]) and not row["min_consumption_mw"]:
            message = "with no minimum it is never off, so a run or down time would mean nothing"
            case.faults.append(row.fault("min_consumption_mw", message))
        limits[row["asset"]] = DemandLimits(*(row[column] for column in DemandLimits._fields[:-1]))
    for name, given in _bid_limits(case, found).items():
        limits[name] = _by_hour(limits.get(name, _NO_LIMITS), given, len(found.hours))
    return dict(sorted(limits.items()))


def _bid_limits(case: Case, found: DayAhead) -> dict[str, dict[int, dict[str, int]]]:
    """Return the limits that bids give, by asset, hour and column (III.1.10.5, III.1.10.6)."""
    hours = {start.astimezone(UTC): n for n, start in enumerate(found.hours)}
    limits: dict[str, dict[int, dict[str, int]]] = {}
    for row in case.rows(ENERGY_BIDS):
        for column in (name for name in _HOURLY if row.values.get(name) is not None):
            if not row["asset"] or row["price"] is None:
                message = "only a block with an asset and a price has this"
                case.faults.append(row.fault(column, message, "III.1.10.1A(d)"))
            elif (hour := hours.get(row["hour_start"].astimezone(UTC))) is not None:
                own = limits.setdefault(row["asset"], {}).setdefault(hour, {})
                own[column] = max(own.get(column, 0), row[column])
    return limits


def _by_hour(
    usual: DemandLimits, given: Mapping[int, Mapping[str, Any]], count: int
) -> DemandLimits:
    """Return limits with each hour's own.

    An asset with a limit in any hour has a minimum in all, since only that tells on from off.
    """
    hours = [usual._replace(**given.get(hour, {})) for hour in range(count)]
    if any(any(own[:3]) for own in hours):
        hours = [e._replace(min_consumption_mw=e.min_consumption_mw or _SMALLEST) for e in hours]
    largest = {name: max(getattr(own, name) for own in hours) for name in _HOURLY}
    return usual._replace(**largest, by_hour=hours)


def _faults(row: Row, kind: AssetKind) -> Iterator[Fault]:
    for column, kinds in _ONLY_FOR.items():
        if row[column] != _DEFAULTS[column] and kind not in kinds:
            yield row.fault(column, f"this is only for: {', '.join(kinds)}")
