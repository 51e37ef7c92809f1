"""Synthetic hourly output, whose median in each season is near the resource's figure."""

from collections.abc import Sequence
from datetime import date

from market.calendar import EASTERN, HOUR, Season, day_bounds, season_of
from market.parameters import qualification as parameters
from market.resources import Resource
from market.series import MISSING, Series
from qualification.rules.inputs import ShortageHour


def hourly_output(
    resources: Sequence[Resource],
    years: range,
    seed: int,
    shortages: Sequence[ShortageHour] = (),
    *,
    all_hours: bool = False,
) -> Series:
    """Return hourly output for each year's winter and summer.

    Without `all_hours`, only reliability and shortage hours have values. Those values are the same
    either way.
    """
    import numpy as np

    last_day = date(years[-1], 10, 1)
    start, end = day_bounds(date(years[0] - 1, 10, 1))[0], day_bounds(last_day)[0]
    hours = [(start + n * HOUR).astimezone(EASTERN) for n in range((end - start) // HOUR)]
    seasons = [season_of(hour.date()) for hour in hours]
    endings = parameters.RELIABILITY_HOURS.on(last_day)
    counted = np.array([h.hour + 1 in endings[s] for h, s in zip(hours, seasons, strict=True)])
    counted[[(each.hour_start - start) // HOUR for each in shortages]] = True
    in_summer = np.array([season is Season.SUMMER for season in seasons])

    # NumPy promises the same stream in every version only for its bit generators.
    bits = np.random.PCG64(abs(seed))
    values = np.empty((len(resources), len(hours)), np.int64)
    for row, resource in zip(values, resources, strict=True):
        usual = np.where(in_summer, resource.qualified, resource.winter_qualified or 0)
        row[:] = usual * (bits.random_raw(len(hours)) % 2_001).astype(np.int64) // 1_000
        if not all_hours:
            row[~counted] = MISSING
    return Series(tuple(each.name for each in resources), start, HOUR, values)
