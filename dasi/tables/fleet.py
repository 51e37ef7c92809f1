"""From a case's offers to the fleet's arrays."""

from collections.abc import Mapping, Sequence
from datetime import datetime

import numpy as np

from dasi.rules.inputs import Fleet
from dasi.tables.limits import self_schedule_faults, supply_faults
from dasi.tables.threshold_price import read_threshold_price
from market.calendar import day_hours, days_from, operating_day, show_hour
from market.exact import Flags, Integers
from market.faults import Fault, Refusal
from market.grid.claims import AUDITED_CLAIMS, CLAIM_COLUMNS, claims_on
from market.grid.offers import ENERGY_OFFERS, UNIT_OFFERS
from market.grid.restrictions import AUDITED_LIMITS, RESTRICTED_COLUMNS
from market.grid.terms import Asset, AssetKind, EnergyMarket
from market.grid.unit_data import NONE, UnitData
from market.grid.unit_reading import unit_data
from market.series import MISSING
from market.tables import Case


def read_fleet(
    case: Case, assets: Mapping[str, Asset], hours: Sequence[datetime], market: EnergyMarket
) -> tuple[Fleet, Flags]:
    """Return the fleet, and whether each unit has an offer in each hour.

    Faults are added to the case. It raises `Refusal` if either table of offers cannot be read.
    """
    first, last = operating_day(hours[0]), operating_day(hours[-1])
    days = days_from(first, last)
    # A table with a fault gives no more rows, so both are taken first.
    limits, offers = case.frame(UNIT_OFFERS), case.frame(ENERGY_OFFERS)
    case.faults += supply_faults(limits, offers, first)
    case.faults += self_schedule_faults(limits, assets)
    read: list[UnitData] = []
    for table, frame in ((UNIT_OFFERS, limits), (ENERGY_OFFERS, offers)):
        try:
            read.append(unit_data(table, frame, assets))
        except Refusal as refusal:
            case.faults += refusal.faults
    if len(read) < 2:
        case.raise_faults()
    units, blocks = read
    names = sorted({*units.assets, *blocks.assets})
    number, start = {name: n for n, name in enumerate(names)}, day_hours(first).index(hours[0])
    terms, curves = (
        each.entries(number, days)[market][:, start : start + len(hours)] for each in read
    )
    running = units.values["eco_max_mw"][terms] > 0
    for wrong, data in (
        (running & (curves == NONE), blocks),
        ((terms == NONE) & (curves != NONE), units),
    ):
        name = UNIT_OFFERS.name if data is units else ENERGY_OFFERS.name
        # Offers for all day may stand beside limits for only some of its hours.
        lacking = wrong.any(axis=1) & ((data is blocks) | (terms == NONE).all(axis=1))
        for row in np.flatnonzero(lacking).tolist():
            message = f"{names[row]} has no row for {show_hour(hours[wrong[row].argmax()])}"
            case.faults.append(Fault(message, name, rule="III.1.10.1A(c)"))
    values = {column: each[terms] for column, each in units.values.items()}
    _hold_to_audits(case, values, number, hours)
    for column in RESTRICTED_COLUMNS:
        restrict(case, values[column], column, names, hours)
    if case.rows(AUDITED_LIMITS):
        # A unit whose maximum is cut below its minimum runs at that maximum.
        for column in ("eco_min_mw", "emergency_min_mw"):
            np.minimum(values[column], values["eco_max_mw"], out=values[column])
    prices = blocks.values["price"][curves]
    # The Demand Reduction Threshold Price, III.1.10.1A(e)(ii).
    if (threshold := read_threshold_price(case)) is not None:
        reducing = np.array([assets[n].kind is AssetKind.DEMAND_RESPONSE for n in names], bool)
        prices[reducing] = np.maximum(prices[reducing], threshold)
    return Fleet(names, values, blocks.values["mw"][curves], prices), terms != NONE


def restrict(
    case: Case, values: Integers, column: str, names: Sequence[str], starts: Sequence[datetime]
) -> None:
    """Cut a parameter, by unit and time, to what an audit supports (III.1.5.2(g))."""
    if not (rows := [row.values for row in case.rows(AUDITED_LIMITS) if row["asset"] in names]):
        return
    days = np.array([operating_day(each) for each in starts])
    for day in set(days):
        for name, audited in claims_on(rows, day).items():
            if (most := audited[column]) is not None:
                offered = values[names.index(name)]
                unlimited = (offered == MISSING) & (column != "eco_max_mw")
                offered[(days == day) & (unlimited | (offered > most))] = most


def _hold_to_audits(
    case: Case, values: Mapping[str, Integers], number: Mapping[str, int], hours: Sequence[datetime]
) -> None:
    """Cut each offered claim to the resource's CLAIM10 or CLAIM30 (III.9.5.3)."""
    rows = [row.values for row in case.rows(AUDITED_CLAIMS) if row["asset"] in number]
    days = np.array([operating_day(hour) for hour in hours])
    for day in set(days):
        for name, audited in claims_on(rows, day).items():
            for column in CLAIM_COLUMNS:
                offered = values[column][number[name]]
                np.minimum(offered, audited[column], out=offered, where=days == day)
