"""When readings and internal bilaterals are due. What comes at a deadline is too late."""

from datetime import UTC, date, datetime, time
from functools import lru_cache
from typing import NamedTuple

from market.calendar import DAY, EASTERN, add_business_days, next_month, show_time
from market.grid.terms import AssetKind
from market.parameters import Parameter
from market.parameters import energy as given
from market.parameters.settlement import CORRECTION_DAYS


class Deadline(NamedTuple):
    """A time, with the name and section that a refusal gives for it."""

    at: datetime
    name: str
    rule: str

    def __str__(self) -> str:
        return f"{self.name} passed at {show_time(self.at)}"


@lru_cache(maxsize=1_000)
def reading_due(day: date) -> datetime:
    """Return when a day's first meter readings are due. A later one is taken, but is late."""
    due = add_business_days(day, given.READING_BUSINESS_DAYS.on(day))
    return _at(due, given.READING_TIME.on(day))


def host_reading_due(day: date, loss_data_at: datetime) -> datetime:
    """Return when a host's first readings are due, given when loss data came (M-28, 12.3.2)."""
    promised = _at(add_business_days(day, 1), given.LOSS_DATA_TIME.on(day))
    last_day = add_business_days(day, given.LATEST_READING_DAYS.on(day))
    put_back = reading_due(day) + (max(loss_data_at, promised) - promised)
    return min(put_back, _at(last_day, given.LATEST_READING_TIME.on(day)))


def correction_deadline(day: date, kind: str, profiled: bool) -> Deadline:
    """Return the deadline for correcting a day's readings of that kind of asset (III.3.6.1)."""
    if kind == AssetKind.DEMAND_RESPONSE:
        return _after_month(day, given.DEMAND_CORRECTION_DAYS, "deadline for demand response")
    if profiled:
        return _after_month(day, given.PROFILED_CORRECTION_DAYS, "deadline for profiled load")
    return _after_month(day, given.METERED_CORRECTION_DAYS, "deadline for directly metered assets")


def correction_limit(day: date) -> Deadline:
    """Return the deadline for making or revising an internal bilateral (III.3.6.2, III.3.6.3)."""
    return _after_month(day, CORRECTION_DAYS, "Correction Limit")


def confirmation_deadline(day: date, submitted: datetime) -> datetime:
    """Return when a trade that starts on `day` must be confirmed by.

    That is the deadline for first settlement or, for a trade submitted after it, the Correction
    Limit.
    """
    due = add_business_days(day, given.TRADE_BUSINESS_DAYS.on(day))
    first = _at(due, given.TRADE_TIME.on(day))
    return first if submitted < first else correction_limit(day).at


def _after_month(day: date, days: Parameter[int], name: str) -> Deadline:
    """Return the deadline that is `days` after the month's last Operating Day (III.3.6.1)."""
    count = days.on(day)
    at = _at(next_month(day) + (count - 1) * DAY, given.CORRECTION_TIME.on(day))
    return Deadline(at, f"the {count}-day {name}", days.section)


def _at(day: date, clock: time) -> datetime:
    return datetime.combine(day, clock, EASTERN).astimezone(UTC)
