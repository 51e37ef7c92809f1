"""The demo's periods and settled months, whatever the day on which it is made."""

from datetime import date, timedelta

from django.utils import timezone

from market.calendar import DAY, add_months, next_month, operating_day, period_of
from market.samples import PROMPT_PERIOD, ZONAL_PERIOD

UNREAD_DAYS = 2
"""The latest days, which await their meter readings. A month with one of them is not settled."""
SETTLED = 3
FINAL_AUCTIONS = 5
OPEN_FOR = timedelta(days=7)
"""How long a window for trades stays open. A reconfiguration auction takes twice as long."""


def today() -> date:
    return operating_day(timezone.now())


def traded_month() -> date:
    """Return the first month that begins after the demo's windows have closed."""
    return next_month(today() + 2 * OPEN_FOR + DAY)


def live_period() -> int:
    """Return the period of the next auction. Every forward auction has been held."""
    return max(PROMPT_PERIOD, period_of(traded_month()) + 1)


def final_periods() -> range:
    """Return the periods whose auctions are final. They reach back to the last forward one."""
    return range(min(live_period() - FINAL_AUCTIONS, ZONAL_PERIOD), live_period())


def settled_months() -> list[date]:
    """Return the demo's settled months, oldest first. They may span two commitment periods."""
    under_way = (today() - UNREAD_DAYS * DAY).replace(day=1)
    return [add_months(under_way, n) for n in range(-SETTLED, 0)]


def published_days() -> list[date]:
    """Return the published day-ahead days: the last two that are settled, and yesterday."""
    after = add_months(settled_months()[-1], 1)
    return [after - 2 * DAY, after - DAY, today() - DAY]
