"""Which of the day-ahead schedule belongs to which asset, since a row need not name one."""

import numpy as np

from energy.rules.day import Day
from market.exact import Flags, Integers
from market.grid.terms import Cleared
from market.series import MISSING


def cleared_without_asset(day: Day, kind: Cleared) -> Integers:
    """Return, by position and hour, what cleared day-ahead under no asset's name."""
    keyed = day.network.keyed["day_ahead"]
    chosen = keyed.where("kind", (kind,)) & keyed.where("asset", ("",))
    rows = day.schedules["day_ahead"] * chosen[:, None]
    return day.network.sides["day_ahead", "participant"].sum(rows)


def has_own_schedule(day: Day) -> Flags:
    """Flag, by asset and hour, whether a row of the day-ahead schedule names the asset."""
    rows, assets = day.network.scheduled_assets
    return assets.sum((day.read("day_ahead")[rows] != MISSING).astype(np.int64)) > 0


def owns_any(day: Day, assets: Flags) -> Flags:
    """Flag, by position and hour, whether it has a share of an asset flagged in that hour."""
    return day.owners.positions.sum(assets[day.owners.asset].astype(np.int64)) > 0
