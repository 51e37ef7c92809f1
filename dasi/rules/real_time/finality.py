"""When a day's real-time prices are final (III.2.9A)."""

from datetime import date, datetime

from market.calendar import add_business_days, day_bounds
from market.parameters.dasi import FINAL_PRICE_BUSINESS_DAYS


def final_at(day: date, first_published: datetime) -> datetime | None:
    """Return when a day's provisional prices become final: as the fifth business day ends.

    A day that was first published after that, such as one of history, has no such time.
    """
    deadline = day_bounds(add_business_days(day, FINAL_PRICE_BUSINESS_DAYS.on(day)))[1]
    return deadline if first_published < deadline else None
