"""What a fit is given. Prices are in $/MWh, load in MW and temperature in °F."""

from collections.abc import Mapping
from datetime import date, datetime, time
from typing import NamedTuple

from market.calendar import DAY, EASTERN, days_from

KNOWN_HOURS = 9
"""Assumed: a day's strikes are worked out at 09:00 on the day before."""
OLDEST_GAS_DAYS = 7

Hourly = Mapping[datetime, float]


class History(NamedTuple):
    """Past Hub prices, load, weather and gas prices, and any forecasts. `price` is real-time."""

    price: Hourly
    day_ahead_price: Hourly
    load: Hourly
    temperature: Hourly
    gas: Mapping[date, float]
    load_forecast: Hourly
    temperature_forecast: Hourly


class Days(NamedTuple):
    """A range of days, including both ends."""

    first: date
    last: date

    def each(self) -> list[date]:
        """Return the days in order."""
        return days_from(self.first, self.last)


def morning_before(day: date) -> datetime:
    """Return when a day's strikes are set. Only the hours that start before it are known."""
    return datetime.combine(day - DAY, time(KNOWN_HOURS), EASTERN)
