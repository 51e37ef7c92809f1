"""When load obligation and supplemental bilaterals are due (III.13.5.2.1.1, III.13.5.3)."""

from datetime import UTC, date, datetime

from market.calendar import DAY, EASTERN
from market.corrections import correction_limit
from market.parameters.dasi import OFFER_DEADLINE


def final_deadline(month: date) -> datetime:
    """Return the deadline for a trade to count in the month's resettlement (III.13.5.2.1.1)."""
    return correction_limit(month)


def designation_deadline(first_day: date) -> datetime:
    """Return when a designation is due: the offer deadline for its first day (III.13.5.3)."""
    deadline = OFFER_DEADLINE.on(first_day)
    return datetime.combine(first_day - DAY, deadline, EASTERN).astimezone(UTC)
