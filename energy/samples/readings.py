"""The sample's meters, telemetry and dispatch."""

from collections.abc import Iterator

import numpy as np

from energy.samples.grid import POOL
from energy.samples.plan import DayPlan, Plan, varied
from energy.samples.rows import intervals, long_rows
from market.exact import Integers
from market.frames import Columns
from market.grid.terms import INTERVALS, AssetKind

_LOSSES = 15
"""Losses, in thousandths of a domain's load. They become its unmetered load."""


def meters(plan: Plan, day: DayPlan) -> Iterator[Columns]:
    left_out = {*_five_minute(plan), *plan.grid.rows(AssetKind.UNMETERED_LOAD)}
    rows = [n for n in range(len(plan.grid.assets)) if n not in left_out]
    yield long_rows(_names(plan, rows), "hour_start", day.hours, {"mwh": _hourly(plan, day)[rows]})


def five_minute_meters(plan: Plan, day: DayPlan) -> Iterator[Columns]:
    rows = _five_minute(plan)
    level = day.metered[rows].repeat(INTERVALS, axis=1) // INTERVALS
    mwh = varied(level, plan.draws("five minutes", day.day), 980, 1_020)
    yield long_rows(_names(plan, rows), "interval_start", intervals(day.hours), {"mwh": mwh})


def telemetry(plan: Plan, day: DayPlan) -> Iterator[Columns]:
    """Yield a day's telemetry. One hour in 100 is so far off that it gets a flat profile."""
    metered, draws = set(_five_minute(plan)), plan.draws("telemetry", day.day)
    rows = [
        n
        for n, each in enumerate(plan.grid.assets)
        if not (n in metered or each.profiled or each.kind is AssetKind.UNMETERED_LOAD)
    ]
    hourly = _hourly(plan, day)[rows]
    hourly //= 1 + (draws.integers(100, size=hourly.shape) == 0)
    mw = varied(hourly.repeat(INTERVALS, axis=1), draws, 950, 1_050)
    yield long_rows(_names(plan, rows), "interval_start", intervals(day.hours), {"mw": mw})


def dispatch(plan: Plan, day: DayPlan) -> Iterator[Columns]:
    """Yield a day's dispatch: 0 for an unneeded scheduled unit, and a pump's actual load."""
    units, pumps = plan.grid.rows(AssetKind.GENERATOR), plan.grid.rows(AssetKind.STORAGE_LOAD)
    told = np.vstack([day.desired, day.metered[pumps]])
    keep = (told != 0) | (day.schedule[units + pumps] > 0)
    keep[: len(units)] &= ~day.out
    yield long_rows(
        _names(plan, units + pumps), "hour_start", day.hours, {"desired_mw": told}, keep
    )


def _five_minute(plan: Plan) -> list[int]:
    return plan.grid.rows(AssetKind.GENERATOR)[1::4]


def _names(plan: Plan, rows: list[int]) -> dict[str, list[str]]:
    return {"asset": [plan.grid.assets[n].asset for n in rows]}


def _hourly(plan: Plan, day: DayPlan) -> Integers:
    """Return each asset's hourly readings, including tie lines.

    An external tie line differs a little from its schedule. Any other supplies its domain.
    """
    assets, found, draws = plan.grid.assets, day.metered.copy(), plan.draws("ties", day.day)
    physical = np.array([each.kind is not AssetKind.DEMAND_RESPONSE for each in assets])
    domains = np.array([each.domain for each in assets])
    for n in plan.grid.rows(AssetKind.TIE_LINE):
        if assets[n].domain == POOL:
            there = [each.location == assets[n].location for each in plan.externals]
            found[n] = varied(day.externals[there].sum(axis=0), draws, 990, 1_010)
        else:
            own = day.metered[physical & (domains == assets[n].domain)]
            losses = varied(np.minimum(own, 0).sum(axis=0), draws, _LOSSES - 2, _LOSSES + 2)
            found[n] = -own.sum(axis=0) - losses
    return found
