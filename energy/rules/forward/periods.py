"""Forward Reserve Procurement Periods, and their hours of delivery (III.9.1)."""

from datetime import date, datetime
from functools import cache

from market.calendar import DAY, EASTERN, day_hours, days_of_month, nerc_holidays
from market.parameters.forward_reserve import ASSIGNMENT_TIME, DELIVERY_HOURS, MARKET_ENDS

_JUNE, _OCTOBER, _SATURDAY = 6, 10, 5


def procurement_start(day: date) -> date:
    """Return the first day of the summer or winter that holds a day.

    >>> print(procurement_start(date(2024, 5, 31)), procurement_start(date(2024, 9, 30)))
    2023-10-01 2024-06-01
    """
    if day.month < _JUNE:
        return date(day.year - 1, _OCTOBER, 1)
    return date(day.year, _JUNE if day.month < _OCTOBER else _OCTOBER, 1)


def delivery_hours(day: date) -> list[datetime]:
    """Return the starts of a day's hours in the Forward Reserve Delivery Period."""
    if day >= MARKET_ENDS or day.weekday() >= _SATURDAY or day in nerc_holidays(day.year):
        return []
    endings = DELIVERY_HOURS.on(day)
    return [hour for hour in day_hours(day) if hour.astimezone(EASTERN).hour + 1 in endings]


def assignments_close(day: date) -> datetime:
    """Return when a day's Re-Offer Period closes. A later assignment is too late (III.9.5.1(a))."""
    return datetime.combine(day - DAY, ASSIGNMENT_TIME.on(day), EASTERN)


@cache
def delivery_hours_in_month(day: date) -> int:
    """Return how many hours of delivery the month of a day has.

    >>> delivery_hours_in_month(date(2024, 7, 15))
    352
    """
    return sum(len(delivery_hours(each)) for each in days_of_month(day.replace(day=1)))
