"""From a case's rows to what its result tables need, beyond the dispatch itself."""

from collections import Counter
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

from dasi.rules.real_time.inputs import RealTime
from dasi.tables.real_time import declarations as tables
from market.calendar import operating_day
from market.grid.leads import owners_on
from market.grid.terms import WHOLE, Cleared, EnergyMarket, LocationKind
from market.tables import Case


@dataclass(frozen=True)
class ForSettlement:
    """What ties a dispatch to the day-ahead and capacity markets."""

    day_ahead_prices: Sequence[Mapping[str, Any]] = ()
    day_ahead_loads: Mapping[tuple[str, datetime], int] = field(default_factory=dict)
    """By asset and hour: the demand that cleared for it, or for its owners at its location."""
    capacity_zones: Mapping[str, str] = field(default_factory=dict)
    """By Reserve Zone."""
    resources: Mapping[str | tuple[str, str], str] = field(default_factory=dict)
    """The capacity resource of an asset, or of a participant's imports at an external node."""


def read_for_settlement(case: Case, inputs: RealTime) -> ForSettlement:
    """Return it from a case's rows, or raise `Refusal` with their faults."""
    prices = (row.values for row in case.rows(tables.DAY_AHEAD_PRICES))
    found = ForSettlement(
        [each for each in prices if each["market"] is EnergyMarket.DAY_AHEAD],
        _day_ahead_loads(case, inputs),
        _capacity_zones(case, inputs),
        _resources(case, inputs),
    )
    case.raise_faults()
    return found


def _day_ahead_loads(case: Case, inputs: RealTime) -> Counter[tuple[str, datetime]]:
    hourly, found = inputs.hourly, Counter[tuple[str, datetime]]()
    unnamed = Counter[tuple[str, str, datetime]]()
    for row in (row for row in case.rows(tables.SCHEDULE) if row["kind"] is Cleared.LOAD):
        if row["asset"]:
            found[row["asset"], row["hour_start"]] += abs(row["mwh"])
        else:
            unnamed[row["participant"], row["location"], row["hour_start"]] += abs(row["mwh"])
    for start in hourly.hours if unnamed else ():
        for asset, owners in owners_on(hourly.ownership, operating_day(start)).items():
            place = hourly.assets[asset].location
            parts = (unnamed[name, place, start] * share for name, share in owners.items())
            found[asset, start] += sum(parts) // WHOLE
    return found


def _capacity_zones(case: Case, inputs: RealTime) -> dict[str, str]:
    found: dict[str, str] = {}
    if not case.rows(tables.CAPACITY_ZONES) and inputs.system_zone in inputs.zonal_requirements:
        message = "a Reserve Zone has this name too: give another, or the table capacity_zones"
        case.faults.append(case.settings.fault("system_zone", message))
    for row in case.rows(tables.CAPACITY_ZONES):
        if row["reserve_zone"] not in inputs.zonal_requirements:
            message = "this must be a Reserve Zone in locations, other than the Rest of System"
            case.faults.append(row.fault("reserve_zone", message))
        elif row["zone"] in (inputs.system_zone, *found.values()):
            message = "this already stands for the system, or for another Reserve Zone"
            case.faults.append(row.fault("zone", message))
        found[row["reserve_zone"]] = row["zone"]
    return found


def _resources(case: Case, inputs: RealTime) -> dict[str | tuple[str, str], str]:
    found = {}
    for row in case.rows(tables.RESOURCE_ASSETS):
        importer = row["participant"], row["location"]
        node = inputs.hourly.locations.get(row["location"])
        if any(importer) if row["asset"] else not all(importer):
            message = "give an asset, or else both a participant and a location"
            case.faults.append(row.fault("asset", message))
        elif node and node.kind is not LocationKind.EXTERNAL:
            case.faults.append(row.fault("location", "an import is at an external node"))
        found[row["asset"] or importer] = row["resource"]
    return found
