"""The sample's prices. They are higher at load than at generation, which leaves surplus revenue."""

from collections.abc import Iterator

import numpy as np

from energy.samples.grid import ZONES
from energy.samples.plan import DayPlan, Plan
from energy.samples.rows import intervals, long_rows
from market.frames import Columns
from market.grid.tables import Minutes
from market.grid.terms import COMPONENTS, INTERVALS, EnergyMarket, LocationKind

_CENT = 10
_CONGESTION = dict(zip(ZONES, (-80, 40, 90, -20, -10, 10, 30, 0), strict=True))
"""In thousandths of the energy price, when a constraint binds."""


def prices(plan: Plan, day: DayPlan) -> Iterator[Columns]:
    locations, fixed, draws = plan.grid.locations, plan.draws("nodes"), plan.draws("lmp", day.day)
    zonal = np.array([each.kind is LocationKind.LOAD_ZONE for each in locations])
    congestion = np.array([_CONGESTION.get(each.region, 0) for each in locations])
    congestion += np.where(zonal, 40, fixed.integers(-60, 20, len(locations)))
    loss = np.where(zonal, 15, fixed.integers(-40, 10, len(locations)))

    hourly = day.real_time_price.repeat(INTERVALS)
    real_time = hourly * draws.integers(85, 116, len(hourly)) // 100
    # Now and then, a spike or a negative price.
    real_time *= draws.choice([1] * 197 + [4, 9, -1], len(hourly))
    for market, minutes, times, energy in (
        (EnergyMarket.DAY_AHEAD, Minutes.SIXTY, day.hours, day.day_ahead_price),
        (EnergyMarket.REAL_TIME, Minutes.FIVE, intervals(day.hours), real_time),
    ):
        binding = draws.integers(-2, 4, len(times)).clip(0)
        parts = (
            np.broadcast_to(energy, (len(locations), len(times))),
            congestion[:, None] * np.abs(energy) * binding // 1_000,
            (loss[:, None] + draws.integers(-3, 4, (len(locations), len(times)))) * energy // 1_000,
        )
        keys: dict[str, list[str]] = {
            "market": [market] * len(locations),
            "location": [each.location for each in locations],
            "minutes": [minutes] * len(locations),
        }
        values = {name: each // _CENT * _CENT for name, each in zip(COMPONENTS, parts, strict=True)}
        yield long_rows(keys, "interval_start", times, values)
