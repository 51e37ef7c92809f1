"""Synthetic hourly prices, load and fuels, from which Peak Energy Rent is worked out."""

from datetime import date, datetime

from market.calendar import DAY, EASTERN, HOUR, add_months, day_bounds, period_end
from market.series import Series
from market.units import Kilowatts, mw
from settlement.samples.fleet import Fleet, Rows

PEAK, WINTER_PEAK = mw(28_000), mw(22_000)
_BY_MONTH = (76, 73, 66, 60, 64, 82, 94, 92, 78, 62, 67, 75)
_TO_NOON = (62, 59, 57, 57, 59, 65, 75, 82, 86, 89, 92, 94)
_BY_HOUR = (*_TO_NOON, 96, 97, 98, 99, 100, 100, 98, 95, 91, 84, 75, 67)
"""Load in percent: a month's usual peak of the year's, and an hour's load of its day's peak."""
_SPIKES_IN = 400
_DOLLAR = 10**6


def tables(fleet: Fleet) -> dict[str, Rows]:
    """Return the sample's tables for Peak Energy Rent.

    The first month of the look-back is given as a figure, and the rest as hours.
    """
    random, (first, end) = fleet.random, _span(fleet)
    return {
        "monthly_per": [
            {"zone": zone, "month": add_months(first, -1), "per": 85_000} for zone in fleet.zones
        ],
        "fuel_prices": [
            {
                "day": day,
                "gas": random.randint(250, 2_200 if day.month in (1, 2) else 450) * _DOLLAR // 100,
                "oil": random.randint(1_300, 1_600) * _DOLLAR // 100,
            }
            for day in (first + n * DAY for n in range((end - first).days))
        ],
        "peak_forecasts": [
            {
                "period": period,
                "summer_mw": PEAK * fleet.scale,
                "winter_mw": WINTER_PEAK * fleet.scale,
                "demand_resources_mw": mw(1_500) * fleet.scale,
            }
            for period in (fleet.period - 1, fleet.period)
        ],
    }


def series(fleet: Fleet) -> dict[str, Series]:
    import numpy as np

    random, (start, end) = fleet.random, (day_bounds(day)[0] for day in _span(fleet))
    loads = [_load(fleet, start + n * HOUR) for n in range((end - start) // HOUR)]
    hub = [
        random.randint(40_000, 150_000)
        if random.randrange(_SPIKES_IN) == 0
        else fleet.part(6_000 * load // PEAK, 70, 150)
        for load in loads
    ]
    zones = tuple(sorted(fleet.zones))
    prices = np.array([[fleet.part(cents, 96, 106) for cents in hub] for _ in zones], np.int64)
    system = np.array([loads], np.int64) * fleet.scale
    return {
        "real_time_prices": Series(zones, start, HOUR, prices),
        "system_load": Series((fleet.areas.root.name,), start, HOUR, system),
    }


def _span(fleet: Fleet) -> tuple[date, date]:
    return add_months(fleet.months[0], -11), period_end(fleet.period)


def _load(fleet: Fleet, hour: datetime) -> Kilowatts:
    local = hour.astimezone(EASTERN)
    return fleet.part(PEAK * _BY_MONTH[local.month - 1] * _BY_HOUR[local.hour] // 10_000, 94, 106)
