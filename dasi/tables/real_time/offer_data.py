"""From the table `offer_data` to what real time knows of each unit and dispatchable load."""

from typing import Any

import numpy as np

from dasi.rules.inputs import DayAhead
from dasi.rules.real_time.inputs import MINUTE, STEP_SECONDS, Load, OfferData
from dasi.tables.operating import offer_data_of
from dasi.tables.real_time.declarations import OFFER_DATA
from market.grid.terms import MOST_MWH
from market.tables import Case

_DEFAULTS = {column.name: column.default for column in OFFER_DATA.columns}


def read_offer_data(case: Case, hourly: DayAhead) -> tuple[OfferData, dict[str, Load]]:
    """Return the units' data, and the dispatchable loads'. Faults are added to the case."""
    given = offer_data_of(case, hourly)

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
