"""By when a month's data must be in, and how long it can be corrected."""

from datetime import UTC, date, datetime

from market.calendar import DAY, EASTERN, add_business_days, day_bounds, next_month
from market.parameters.bilaterals import INITIAL_BUSINESS_DAYS, INITIAL_TIME
from market.parameters.settlement import CORRECTION_DAYS


def initial_deadline(month: date) -> datetime:
    """Return the deadline for a bilateral to be in the month's first bill (III.13.5.2.1.1).

    >>> initial_deadline(date(2018, 8, 1)).astimezone(EASTERN).isoformat()
    '2018-09-05T12:00:00-04:00'
    """
    day = add_business_days(next_month(month) - DAY, INITIAL_BUSINESS_DAYS.on(month))
    return datetime.combine(day, INITIAL_TIME.on(month), EASTERN).astimezone(UTC)


def correction_limit(month: date) -> datetime:
    """The end of the 101st day after the month's last."""
    return day_bounds(next_month(month) + (CORRECTION_DAYS.on(month) - 1) * DAY)[1]
