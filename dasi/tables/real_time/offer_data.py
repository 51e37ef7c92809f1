"""From the table `offer_data` to what real time knows of each unit and dispatchable load."""

from collections.abc import Iterator
from typing import Any

import numpy as np

from dasi.rules.inputs import DayAhead
from dasi.rules.real_time.inputs import MINUTE, STEP_SECONDS, Load, OfferData
from dasi.tables.real_time.declarations import OFFER_DATA
from market.faults import Fault
from market.grid.terms import MOST_MWH, AssetKind
from market.tables import Case, Row

_UNITS = (AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE)
_ONLY_FOR = {
    "start_minutes": _UNITS,
    "ramp_mw_per_min": (*_UNITS, AssetKind.LOAD),
    "flexible_dne": (AssetKind.GENERATOR,),
    "non_spinning": (*_UNITS, AssetKind.LOAD),
    "one_minute_telemetry": (AssetKind.DEMAND_RESPONSE,),
}
_DEFAULTS = {column.name: column.default for column in OFFER_DATA.columns}


def read_offer_data(case: Case, hourly: DayAhead) -> tuple[OfferData, dict[str, Load]]:
    """Return the units' data, and the dispatchable loads'. Faults are added to the case."""
    given = {}
    for row in case.rows(OFFER_DATA):
        case.faults += _faults(row, hourly.assets[row["asset"]].kind)
        given[row["asset"]] = row.values

    def of_units(column: str) -> list[Any]:
        return [given.get(name, _DEFAULTS)[column] for name in hourly.fleet.names]

    ramps = [MOST_MWH if each is None else each for each in of_units("ramp_mw_per_min")]
    units = OfferData(
        start_steps=-(-np.array(of_units("start_minutes"), np.int64) * MINUTE // STEP_SECONDS),
        flexible=np.array(of_units("flexible_dne"), bool),
        audited_ramp=np.array(ramps, np.int64),
        non_spinning=np.array(of_units("non_spinning"), bool),
        telemetered=np.array(of_units("one_minute_telemetry"), bool),
    )
    bidding = sorted({bid.asset for bid in hourly.bids if bid.asset})
    return units, {n: Load._make(given.get(n, _DEFAULTS)[f] for f in Load._fields) for n in bidding}


def _faults(row: Row, kind: AssetKind) -> Iterator[Fault]:
    for column, kinds in _ONLY_FOR.items():
        if row[column] != _DEFAULTS[column] and kind not in kinds:
            yield row.fault(column, f"this is only for: {', '.join(kinds)}")
