"""The market's days, hours, seasons and commitment periods.

Instants are aware and in UTC, days are Eastern, and every range is half-open.
"""

from collections.abc import Container
from datetime import UTC, date, datetime, time, timedelta
from enum import StrEnum
from functools import cache, lru_cache
from zoneinfo import ZoneInfo

EASTERN = ZoneInfo("America/New_York")
HOUR = timedelta(hours=1)
DAY = timedelta(days=1)

FIRST_PERIOD = 2010
_MONDAY, _THURSDAY, _SATURDAY, _SUNDAY = 0, 3, 5, 6


class AmbiguousTime(ValueError):
    """A time that Eastern clocks show twice, when they go back."""


class NonexistentTime(ValueError):
    """A time that Eastern clocks skip, when they go forward."""


class Season(StrEnum):
    SUMMER = "summer"
    WINTER = "winter"


def resolve_local(local: datetime) -> datetime:
    """The one instant at which Eastern clocks show a naive time."""
    if local.tzinfo is not None:
        raise ValueError(f"{local} already has an offset")
    before = local.replace(tzinfo=EASTERN, fold=0).astimezone(UTC)
    after = local.replace(tzinfo=EASTERN, fold=1).astimezone(UTC)
    if before < after:
        raise AmbiguousTime(
            f"{local:%H:%M} comes twice on {local:%Y-%m-%d}, when the clocks go back: "
            "add -04:00 for the first or -05:00 for the second"
        )
    if before > after:
        raise NonexistentTime(
            f"there is no {local:%H:%M} on {local:%Y-%m-%d}, when the clocks go forward"
        )
    return before


def operating_day(instant: datetime) -> date:
    return _eastern(instant).date()


def day_bounds(day: date) -> tuple[datetime, datetime]:
    """The start of an operating day, and the start of the next."""
    start, end = (datetime.combine(each, time(), EASTERN) for each in (day, day + DAY))
    return start.astimezone(UTC), end.astimezone(UTC)


def day_hours(day: date) -> list[datetime]:
    """The starts of an operating day's 23, 24 or 25 hours."""
    start, end = day_bounds(day)
    return [start + n * HOUR for n in range((end - start) // HOUR)]


def hour_ending(instant: datetime) -> str:
    """The label of the hour that holds an instant, from 01 to 24.

    It is one more than the clock's hour at the start. So the spring change has no 03, and the
    hour that the autumn change repeats is 02X.

    >>> [hour_ending(hour) for hour in day_hours(date(2018, 11, 4))[:4]]
    ['01', '02', '02X', '03']
    """
    local = _eastern(instant)
    return f"{local.hour + 1:02}{'X' if local.fold else ''}"


def show_time(instant: datetime) -> str:
    """
    >>> show_time(datetime(2015, 2, 2, 14, 30, tzinfo=UTC))
    'Feb 2, 2015, 09:30:00 EST'
    """
    local = _eastern(instant)
    return f"{local:%b} {local.day}, {local:%Y, %H:%M:%S %Z}"


def show_start(instant: datetime) -> str:
    """Format a time as a table writes it, so that a fault's row can be found.

    >>> show_start(datetime(2018, 7, 5, 21, tzinfo=UTC))
    '2018-07-05T17:00-04:00'
    """
    return instant.astimezone(EASTERN).isoformat(timespec="minutes")


def is_on_the_hour(instant: datetime) -> bool:
    return not instant.timestamp() % HOUR.total_seconds()


@lru_cache(maxsize=10_000)
def show_hour(instant: datetime) -> str:
    """
    >>> show_hour(datetime(2018, 7, 5, 21, tzinfo=UTC))
    '2018-07-05, hour ending 18'
    """
    return f"{operating_day(instant)}, hour ending {hour_ending(instant)}"


@cache
def standard_holidays(year: int) -> frozenset[date]:
    """The weekdays of a year on which a holiday is observed.

    The tariff's Business Day leaves out the holidays that the ISO posts on its website, and does
    not list them. These stand in: the seven that it does list, as Demand Response Holidays
    (I.2.2). One on a Saturday moves to the Friday, and one on a Sunday to the Monday. Where a
    deadline depends on it, pass the ISO's posted list to the functions below.
    """
    days = (
        date(year, 1, 1),
        _first(_MONDAY, date(year, 5, 25)),  # Memorial Day
        date(year, 7, 4),
        _first(_MONDAY, date(year, 9, 1)),  # Labor Day
        date(year, 11, 11),
        _first(_THURSDAY, date(year, 11, 22)),  # Thanksgiving
        date(year, 12, 25),
        date(year + 1, 1, 1),  # can be observed on December 31
    )
    observed = (day + {_SATURDAY: -1, _SUNDAY: 1}.get(day.weekday(), 0) * DAY for day in days)
    return frozenset(day for day in observed if day.year == year)


@cache
def nerc_holidays(year: int) -> frozenset[date]:
    """The energy market's six. One on a Sunday moves to the Monday."""
    fixed = (date(year, 1, 1), date(year, 7, 4), date(year, 12, 25))
    moving = ((_MONDAY, 5, 25), (_MONDAY, 9, 1), (_THURSDAY, 11, 22))
    return frozenset(
        [day + DAY if day.weekday() == _SUNDAY else day for day in fixed]
        + [_first(weekday, date(year, month, day)) for weekday, month, day in moving]
    )


def is_business_day(day: date, holidays: Container[date] | None = None) -> bool:
    """Whether a day is a weekday and not one of `holidays`, by default `standard_holidays`."""
    closed = standard_holidays(day.year) if holidays is None else holidays
    return day.weekday() < _SATURDAY and day not in closed


def add_business_days(day: date, count: int, holidays: Container[date] | None = None) -> date:
    """The `count`th business day after a day, or before it if `count` is negative."""
    step = DAY if count > 0 else -DAY
    for _ in range(abs(count)):
        day += step
        while not is_business_day(day, holidays):
            day += step
    return day


def season_of(day: date) -> Season:
    """Return a day's season: summer from June to September, and otherwise winter."""
    return Season.SUMMER if 6 <= day.month <= 9 else Season.WINTER


def next_month(day: date) -> date:
    """The first day of the month after a day's."""
    return add_months(day, 1)


def days_from(first: date, last: date) -> list[date]:
    """Return every day from `first` to `last`, both included."""
    return [first + n * DAY for n in range((last - first).days + 1)]


def days_of_month(month: date) -> list[date]:
    return [month + n * DAY for n in range((next_month(month) - month).days)]


def add_months(day: date, count: int) -> date:
    """The first day of the month that is `count` after a day's."""
    year, month = divmod(12 * day.year + day.month - 1 + count, 12)
    return date(year, month + 1, 1)


def months_later(day: date, count: int) -> date:
    """The same day `count` months on, or the first of the next month if that one is too short.

    >>> print(months_later(date(2025, 1, 15), 1), months_later(date(2025, 1, 31), 1))
    2025-02-15 2025-03-01
    """
    return min(add_months(day, count) + (day.day - 1) * DAY, add_months(day, count + 1))


def months_from(first: date, last: date) -> list[date]:
    """The first days of the months from one day's to another's, with both.

    >>> [f"{each:%b %d}" for each in months_from(date(2018, 12, 31), date(2019, 2, 1))]
    ['Dec 01', 'Jan 01', 'Feb 01']
    """
    count = 12 * (last.year - first.year) + last.month - first.month + 1
    return [add_months(first, n) for n in range(count)]


def period_start(period: int) -> date:
    return date(period, 6, 1)


def period_end(period: int) -> date:
    """The first day after a commitment period."""
    return period_start(period + 1)


def period_months(period: int) -> list[date]:
    """The first days of a commitment period's months, June to May."""
    return [date(period + n // 12, n % 12 + 1, 1) for n in range(5, 17)]


def period_of(day: date) -> int:
    return day.year if day.month >= 6 else day.year - 1


def period_label(period: int) -> str:
    """
    >>> period_label(2018)
    '2018/19'
    """
    return f"{period}/{(period + 1) % 100:02}"


def auction_date(period: int) -> date:
    """The day on which III.13.2.1 starts a period's auction.

    The first six auctions had a schedule of their own, and the ISO may announce another day.
    """
    return _first(_MONDAY, date(period - 3, 2, 1))


def prompt_auction_date(period: int) -> date:
    """The day of a period's prompt auction. Recalled: it is about a month before the period."""
    return _first(_MONDAY, date(period, 5, 1))


def auction_number(period: int) -> int:
    """
    >>> auction_number(2018)
    9
    """
    if period < FIRST_PERIOD:
        raise ValueError(f"the first commitment period is {period_label(FIRST_PERIOD)}")
    return period - FIRST_PERIOD + 1


def _first(weekday: int, on_or_after: date) -> date:
    return on_or_after + (weekday - on_or_after.weekday()) % 7 * DAY


def _eastern(instant: datetime) -> datetime:
    # A naive time would silently be taken in the machine's own zone.
    if instant.tzinfo is None:
        raise ValueError(f"{instant} has no offset")
    return instant.astimezone(EASTERN)
