"""Recalled: a generator is paid for no more reserve than its meter leaves room for (III.10.1)."""

import numpy as np

from energy.rules.day import Day
from energy.rules.network import numbered
from market.exact import Integers, scaled
from market.grid.terms import INTERVALS, MWH, AssetKind, EnergyMarket
from market.grid.unit_data import NONE, UnitData

_KILOWATT = MWH // 1_000


def within_room(day: Day, offers: UnitData, assets: Integers, designated: Integers) -> Integers:
    """Return designations, by asset, product, hour and interval, cut to each generator's room.

    That is its Economic Maximum Limit less its metered output. The slowest product is cut first.
    """
    rows = numbered([day.network.assets[n] for n in assets])
    entries = offers.entries(rows, [day.day])[EnergyMarket.REAL_TIME]
    # A twelfth of a reading is rounded, which must not take from a unit that is exactly full.
    output = scaled(day.profiles.quantities[assets], INTERVALS, _KILOWATT) * _KILOWATT
    room = np.maximum(offers.values["eco_max_mw"][entries][..., None] - np.maximum(output, 0), 0)
    cut = np.diff(np.minimum(designated.cumsum(axis=1), room[:, None]), axis=1, prepend=0)
    limited = (entries != NONE) & day.network.of_kind(AssetKind.GENERATOR)[assets, None]
    return np.where(limited[:, None, :, None], cut, designated)
