"""Which hours are on-peak, for transmission rights and for blocks of trades."""

from datetime import date

from market.calendar import EASTERN, day_hours, is_business_day, nerc_holidays
from market.parameters.energy import ON_PEAK_HOURS


def on_peak(day: date) -> list[bool]:
    """Return whether each of a day's hours is on-peak."""
    endings = ON_PEAK_HOURS.on(day) if is_business_day(day, nerc_holidays(day.year)) else ()
    return [hour.astimezone(EASTERN).hour + 1 in endings for hour in day_hours(day)]
