"""From a case's locations and zonal requirements to its Reserve Zones."""

from collections.abc import Mapping
from dataclasses import replace
from datetime import datetime

import numpy as np

from dasi.rules.inputs import DayAhead
from dasi.tables.declarations import ZONAL_REQUIREMENTS
from market.grid.tables import ZONED_LOCATIONS
from market.grid.terms import REST_OF_SYSTEM
from market.tables import Case, Row


def with_reserve_zones(case: Case, found: DayAhead, hours: Mapping[datetime, int]) -> DayAhead:
    """Return the inputs with their Reserve Zones (III.2.7(c)). Faults are added to the case."""
    zones = {
        row["location"]: row["reserve_zone"]
        for row in case.rows(ZONED_LOCATIONS)
        if row["reserve_zone"] != REST_OF_SYSTEM
    }
    required = {zone: np.zeros(len(hours), np.int64) for zone in sorted({*zones.values()})}
    known = {None, *(each.interface for each in found.grid.interfaces)}
    first: dict[str, Row] = {}
    for row in case.rows(ZONAL_REQUIREMENTS):
        if (zone := row["reserve_zone"]) == REST_OF_SYSTEM and not row["mw"]:
            continue  # a requirement of zero is absent
        if zone not in required:
            message = "this must be a Reserve Zone in locations, other than the Rest of System"
            case.faults.append(row.fault("reserve_zone", message, "III.2.7(c)"))
        elif row["hour_start"] not in hours:
            case.faults.append(row.fault("hour_start", "this is not an hour in requirements"))
        elif row["interface"] not in known:
            case.faults.append(row.fault("interface", "this is not in interfaces"))
        elif first.setdefault(zone, row)["interface"] != row["interface"]:
            case.faults.append(row.fault("interface", f"line {first[zone].line} gives another"))
        else:
            required[zone][hours[row["hour_start"]]] = row["mw"]
    into = {zone: row["interface"] for zone, row in first.items() if row["interface"]}
    return replace(found, reserve_zones=zones, zonal_requirements=required, zone_interfaces=into)
