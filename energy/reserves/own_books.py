"""A whole reserve case, cut down to what one participant may see."""

from collections.abc import Collection, Iterator
from copy import copy
from dataclasses import replace
from typing import Any

import numpy as np

from energy.forward.settlement_tables import ASSIGNMENTS
from energy.reserves.reading import inputs_from
from energy.rules.day import Day
from energy.rules.inputs import INTERVAL
from energy.rules.network import Network
from energy.rules.reserves.inputs import PRODUCTS, Reserves
from energy.rules.reserves.settle import case_days
from energy.rules.reserves.sheet import Sheet
from energy.services.own_books import ServiceCut
from market.calendar import HOUR, days_from, operating_day
from market.grid.leads import Lead
from market.grid.reserves import RESERVE_DESIGNATIONS
from market.grid.tables import LEAD_PARTICIPANTS
from market.tables import Case
from market.tables.typed import typed

_PUBLIC = ("locations", "reserve_prices", "forward_prices", "forward_thresholds")
_OWN = (
    *("five_minute_meters", "telemetry", "external_schedules", "internal_bilaterals"),
    *("capacity_exports", "forward_obligations", "forward_bilaterals"),
)
_LEADS = (
    *("unit_offers", "energy_offers", "forward_demand_bids", "forward_external_sales"),
    *("forward_activations", "audited_claims"),
)
"""What only an asset's Lead Market Participant may see."""


def own_books(case: Case, participant: str, withheld: Collection[str] = ()) -> dict[str, bytes]:
    """Return the files of a participant's own books. They lack only `pool_totals`.

    An asset that another leads has no offers, and its designations are those that were paid.
    """
    scratch = copy(case)  # Reading adds warnings.
    scratch.faults, scratch.warnings = [], []
    energy, reserves = inputs_from(scratch)
    leads = typed(case, LEAD_PARTICIPANTS, Lead)
    network = Network(replace(energy, loads_only=True, designations=leads))
    cut = ServiceCut(case, network, case_days(network, reserves), participant, withheld)
    paid = list(_paid_designations(cut, reserves, cut.shares.keys() - cut.led))
    assigned = [
        row | {"assigned_by": None}
        for row in cut.rows(ASSIGNMENTS)
        for span in [days_from(operating_day(row["start"]), operating_day(row["end"] - HOUR))]
        if any(cut.owns(row["asset"], day) for day in span)
    ]
    return (
        cut.grid_files()
        | cut.files(_PUBLIC, public=True)
        | cut.files(_OWN)
        | cut.files(_LEADS, cut.led)
        | cut.files(("inaccurate_meters",), cut.shares)
        | cut.file(ASSIGNMENTS, assigned)
        | cut.long_file(RESERVE_DESIGNATIONS, cut.led, paid)
    )


def _paid_designations(
    cut: ServiceCut, reserves: Reserves, assets: Collection[str]
) -> Iterator[dict[str, Any]]:
    for day in cut.days if assets else ():
        sheet = Sheet(Day(cut.network, day), reserves)
        for number, designated in zip(sheet.assets, sheet.designated, strict=True):
            if (name := cut.network.assets[number]) in assets and cut.owns(name, day):
                for hour, interval in np.argwhere(designated.any(axis=0)).tolist():
                    mw = zip(PRODUCTS, designated[:, hour, interval].tolist(), strict=True)
                    start = sheet.hours[hour] + interval * INTERVAL
                    yield {"asset": name, "interval_start": start} | {f"{p}_mw": v for p, v in mw}
