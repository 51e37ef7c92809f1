"""Settling an offer on a dearer fuel at the cheaper fuel's Reference Levels (III.A.3.2)."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from datetime import date
from typing import NamedTuple

import numpy as np

from market.exact import Integers
from market.grid.terms import EnergyMarket
from market.grid.unit_data import NONE, UnitData


class CheaperFuel(NamedTuple):
    """The Reference Levels that stand in place of a unit's offer for a day (III.A.3.2)."""

    asset: str
    day: date
    blocks: Sequence[tuple[int, int]]
    """Each one's top and price, in order."""
    start_fee: int | None
    no_load_fee: int | None


def with_levels(units: Mapping[str, UnitData], levels: CheaperFuel) -> dict[str, UnitData]:
    """Return the units' tables, with those levels in each hour and market of their day."""
    offers = units["energy_offers"]
    width = max(len(levels.blocks), offers.values["mw"].shape[1])

    def widened(blocks: Integers) -> Integers:
        return np.pad(blocks, ((0, 0), (0, width - blocks.shape[1])), "edge")

    curve = dict(zip(("mw", "price"), widened(np.array(levels.blocks).T), strict=True))
    starts = dict.fromkeys(
        ("start_fee", "hot_start_fee", "intermediate_start_fee"), levels.start_fee
    )
    fees = {**starts, "no_load_fee": levels.no_load_fee}

    def fee(column: str, offered: Integers) -> Integers:
        return offered if (level := fees.get(column)) is None else np.minimum(offered, level)

    offers = replace(offers, values={name: widened(own) for name, own in offers.values.items()})
    return {
        **units,
        "energy_offers": _changed(offers, levels, lambda name, own: 0 * own + curve[name]),
        "unit_offers": _changed(units["unit_offers"], levels, fee),
    }


def _changed(
    data: UnitData, levels: CheaperFuel, change: Callable[[str, Integers], Integers]
) -> UnitData:
    """Return a table with a changed entry for each hour and market that had one that day."""
    if levels.asset not in data.assets:
        return data
    by_market = data.entries({levels.asset: 0}, [levels.day])
    entries = np.vstack([by_market[EnergyMarket.DAY_AHEAD], by_market[EnergyMarket.REAL_TIME]])
    market, hour = np.nonzero(entries != NONE)
    # Of two entries for one hour, the later applies.
    day = levels.day.toordinal()
    at = np.full(len(hour), np.searchsorted(data.day, day, "right"))
    return UnitData(
        data.assets,
        np.insert(data.asset, at, data.assets.index(levels.asset)),
        np.insert(data.day, at, day),
        np.insert(data.hour, at, hour),
        np.insert(data.real_time, at, market == 1),
        {
            name: np.insert(own, at, change(name, own[entries[market, hour]]), axis=0)
            for name, own in data.values.items()
        },
    )
