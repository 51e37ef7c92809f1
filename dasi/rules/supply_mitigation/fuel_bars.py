"""The months in which a resource may submit no fuel price (III.A.3.4(c))."""

from collections.abc import Iterable
from datetime import date

from market.calendar import DAY, days_from, months_later
from market.parameters.screens import BAR_DELAY, BAR_MONTHS, INCIDENT_MONTHS


def barred_days(incidents: Iterable[date]) -> set[date]:
    """Return the days that some incidents bar. Barred days do not count toward the 12 months."""
    barred, before = set[date](), None
    for day in sorted(incidents):
        first, later = BAR_MONTHS.on(day)
        months = first
        if before:
            skipped = sum(before <= each < day for each in barred)
            if day - skipped * DAY < months_later(before, INCIDENT_MONTHS.on(day)):
                months = later
        start, before = day + BAR_DELAY.on(day) * DAY, day
        barred.update(days_from(start, months_later(start, months) - DAY))
    return barred
