"""Which months the demo has settled, whatever the day on which it is made."""

from datetime import date

from django.utils import timezone

from market.calendar import DAY, add_months, operating_day

UNREAD_DAYS = 2
"""The latest days, which await their meter readings. A month with one of them is not settled."""
SETTLED = 3


def today() -> date:
    return operating_day(timezone.now())


def settled_months() -> list[date]:
    """Return the demo's settled months, oldest first. They may span two commitment periods."""
    under_way = (today() - UNREAD_DAYS * DAY).replace(day=1)
    return [add_months(under_way, n) for n in range(-SETTLED, 0)]


def published_days() -> list[date]:
    """Return the published day-ahead days: the last two that are settled, and yesterday."""
    after = add_months(settled_months()[-1], 1)
    return [after - 2 * DAY, after - DAY, today() - DAY]
