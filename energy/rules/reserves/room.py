"""Recalled: a resource is paid for no more reserve than its meter leaves room for (III.10.1)."""

from collections.abc import Iterable

import numpy as np

from energy.rules.day_reader import DayReader
from energy.rules.network import numbered
from energy.rules.profiles import avoids_losses, inaccurate
from energy.rules.reserves.inputs import MinimumConsumption
from market.calendar import day_hours
from market.exact import Integers, scaled
from market.grid.terms import INTERVALS, MWH, WHOLE, AssetKind, EnergyMarket
from market.grid.unit_data import NONE, UnitData

_KILOWATT = MWH // 1_000


def within_room(
    day: DayReader,
    quantities: Integers,
    offers: UnitData | None,
    assets: Integers,
    designated: Integers,
    minimums: Iterable[MinimumConsumption] = (),
) -> Integers:
    """Return designations, by asset, product, hour and interval, cut to each resource's room.

    A load's is what it consumes above its Minimum Consumption Limit, but storage can stop
    altogether. That of a generator or demand response is its offered maximum less what it gives.
    The slowest product is cut first.
    """
    network, metered = day.network, quantities[assets]
    if (reducing := avoids_losses(network)[assets]).any():
        # An offer is without the avoided losses that settlement adds to a reduction.
        metered[reducing] = scaled(metered[reducing], WHOLE, day.case.distribution_loss_factor)
    # A twelfth of a reading is rounded, which must not take from a unit that is exactly full.
    output = scaled(metered, INTERVALS, _KILOWATT) * _KILOWATT
    is_load = network.of_kind(AssetKind.LOAD, AssetKind.STORAGE_LOAD)[assets]
    room = np.where(is_load[:, None, None], -output, designated.sum(axis=1))
    rows, hours = numbered([network.assets[n] for n in assets]), day_hours(day.day)
    for asset, start, end, least in minimums:
        if asset in rows and day.case.assets[asset].kind is AssetKind.LOAD:
            room[rows[asset], [start <= hour < end for hour in hours]] -= least
    if offers:
        entries = offers.entries(rows, [day.day])[EnergyMarket.REAL_TIME]
        supplies = network.of_kind(AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE)[assets, None]
        unused = offers.values["eco_max_mw"][entries][..., None] - np.maximum(output, 0)
        room = np.where((supplies & (entries != NONE))[..., None], unused, room)
    room[inaccurate(day)[assets]] = 0
    held = np.minimum(designated.cumsum(axis=1), np.maximum(room, 0)[:, None])
    cut: Integers = np.diff(held, axis=1, prepend=0)
    return cut
