"""Which of the day-ahead schedule belongs to which asset, since a row need not name one."""

import numpy as np

from energy.rules.day import Day
from market.exact import Flags, Integers
from market.grid.terms import Cleared
from market.series import MISSING


def unnamed(day: Day, kind: Cleared) -> Integers:
    """By position and hour, what cleared under no asset's name."""
    keyed = day.network.keyed["day_ahead"]
    chosen = keyed.where("kind", (kind,)) & keyed.where("asset", ("",))
    rows = day.schedules["day_ahead"] * chosen[:, None]
    return day.network.sides["day_ahead", "participant"].sum(rows)


def named(day: Day) -> Flags:
    """By asset and hour, whether a row names it."""
    rows, assets = day.network.scheduled_assets
    return assets.sum((day.read("day_ahead")[rows] != MISSING).astype(np.int64)) > 0


def owns_any(day: Day, assets: Flags) -> Flags:
    """By position, whether it has a share of a flagged asset. Both are by hour."""
    return day.owners.positions.sum(assets[day.owners.asset].astype(np.int64)) > 0
