"""Dates, months and times as people write them."""

import re
from collections.abc import Iterable
from datetime import UTC, date, datetime, time, timedelta, timezone

from market.calendar import EASTERN, resolve_local
from market.tables import limits
from market.tables.style import BadCell, Style

_MONTH_NAMES = (
    "january february march april may june july august september october november december"
)
_MONTHS = {
    name[:length]: number
    for number, name in enumerate(_MONTH_NAMES.split(), 1)
    for length in (3, 4, len(name))
}
_WEEKDAY = re.compile(r"^(?:mon|tue|wed|thu|fri|sat|sun)[a-z]*\.?,? ")
_ORDINAL = re.compile(r"(?<=[0-9])(?:st|nd|rd|th)\b")
_FIELDS = re.compile(r"[-/., ]+")
_YEAR_LAST = re.compile(r"([0-9]{1,2})[-/. ]+([0-9]{1,2})[-/. ]+(?:[0-9]{4}|[0-9]{2})(?![0-9])")
_TIME = re.compile(
    r"(?:t|,? (?:at )?)(?P<hour>[0-9]{1,2})"
    r"(?::(?P<minute>[0-9]{2})(?::(?P<second>[0-9]{2})(?:[.,](?P<part>[0-9]{1,9}))?)?|(?= ?[ap]))"
    r" ?(?:(?P<half>[ap])\.?m\.?)?"
    r" ?(?:(?P<zone>z|utc|gmt|est|edt|et|ept)"
    r"|(?:utc|gmt)?(?P<sign>[-+])(?P<hours>[0-9]{1,2}):?(?P<minutes>[0-5][0-9])?)?$"
)
_COMPACT_TIME = re.compile(r"^([0-9]{8}t[0-9]{2})([0-9]{2})([0-9]{2})")
_ISO_TIME = re.compile(
    r"(?:19|2[01])[0-9]{2}-[0-9]{2}-[0-9]{2}[T ](?:[01][0-9]|2[0-3]):[0-9]{2}"
    r"(?::[0-9]{2}(?:\.0{3,9})?)?(?:Z|[-+]0[0-9]:00)"
)
_ZONE_HOURS = {"z": 0, "utc": 0, "gmt": 0, "est": -5, "edt": -4}
_LONGEST = 80
_LAST_SHORT_YEAR = 68  # where POSIX turns to the 1900s


def survey_dates(texts: Iterable[str], style: Style) -> None:
    """Note whether a table's dates put the day or the month first."""
    for text in texts:
        if match := _YEAR_LAST.match(text.strip()):
            first, second = int(match[1]), int(match[2])
            if min(first, second) <= 12 < max(first, second) <= 31:
                style.day_first.add(first > 12)


def read_date(text: str, style: Style) -> date:
    day, clock = _separate(text)
    _require_midnight(clock)
    return _date(day, style)


def read_month(text: str, style: Style) -> date:
    """The first day of a month."""
    day, clock = _separate(text)
    _require_midnight(clock)
    fields = [day[:4], day[4:]] if len(day) == 6 and day.isdigit() else _FIELDS.split(day)
    if len(fields) == 2:
        year_first = fields[1] in _MONTHS or (fields[0].isdigit() and len(fields[0]) == 4)
        month, year = fields[::-1] if year_first else fields
        if month in _MONTHS or len(year) == 4:
            return _build(year, month, "1")
    elif len(fields) == 3 or day.isdigit():
        # A spreadsheet turns a month into its first day.
        first = _date(day, style, first_of_month=True)
        if first.day == 1:
            return first
    raise BadCell("this is not a month: write it as 2018-07")


def read_instant(text: str, style: Style) -> datetime:
    day, clock = _separate(text)
    local = datetime.combine(_date(day, style), time())
    if clock:
        local += _since_midnight(clock)
    try:
        if clock and clock["sign"]:
            offset = timedelta(hours=int(clock["hours"]), minutes=int(clock["minutes"] or 0))
            if offset > timedelta(hours=14):
                raise ValueError("no place has this offset from UTC")
            offset *= -1 if clock["sign"] == "-" else 1
        elif clock and clock["zone"] in _ZONE_HOURS:
            offset = timedelta(hours=_ZONE_HOURS[clock["zone"]])
            if clock["zone"] in ("est", "edt"):
                _check_season(local, offset, clock["zone"].upper())
        else:
            return resolve_local(local)
    except ValueError as error:
        raise BadCell(str(error)) from None
    return local.replace(tzinfo=timezone(offset)).astimezone(UTC)


def read_plain_instants(texts: list[str]) -> list[datetime] | None:
    """Read a whole column at once if it is all ISO 8601 with offsets, or else return None."""
    if not all(map(_ISO_TIME.fullmatch, texts)):
        return None
    try:
        return [datetime.fromisoformat(text).astimezone(UTC) for text in texts]
    except ValueError:
        return None


def _check_season(local: datetime, offset: timedelta, zone: str) -> None:
    # People write EST all year round, meaning the time on the wall.
    if all(local.replace(tzinfo=EASTERN, fold=side).utcoffset() != offset for side in (0, 1)):
        raise BadCell(
            f"Eastern clocks were not on {zone} then, so this could be the time on the clock or "
            f"an hour from it: leave out {zone}, or give an offset"
        )


def _separate(text: str) -> tuple[str, re.Match[str] | None]:
    """The date's text, and the time of day after it."""
    if len(text) > _LONGEST:
        raise BadCell("this is too long to be a date")
    text = _WEEKDAY.sub("", " ".join(text.lower().replace("−", "-").replace("–", "-").split()))
    if not text.isascii():
        raise BadCell("this is not a date: write it as 2018-07-25")
    text = _COMPACT_TIME.sub(r"\1:\2:\3", text)
    clock = _TIME.search(text)
    return _ORDINAL.sub("", text[: clock.start()] if clock else text), clock


def _since_midnight(clock: re.Match[str]) -> timedelta:
    hour, minute, second = (int(clock[name] or 0) for name in ("hour", "minute", "second"))
    if clock["half"]:
        if not 1 <= hour <= 12:
            raise BadCell("there is no such time of day")
        hour = hour % 12 + (12 if clock["half"] == "p" else 0)
    micro, finer = divmod(int((clock["part"] or "").ljust(9, "0")), 1000)
    if finer:
        raise BadCell("a time may have at most 6 decimal places of a second")
    elapsed = timedelta(hours=hour, minutes=minute, seconds=second, microseconds=micro)
    if minute > 59 or second > 59 or elapsed > timedelta(days=1):
        raise BadCell("there is no such time of day")
    return elapsed


def _require_midnight(clock: re.Match[str] | None) -> None:
    if clock and _since_midnight(clock):
        raise BadCell("a time of day has no meaning here: give only the date")


def _date(day: str, style: Style, *, first_of_month: bool = False) -> date:
    if re.fullmatch(r"[0-9]{5}(\.[0-9]+)?", day):
        raise BadCell("this looks like a spreadsheet's day number: format the cell as a date")
    fields = [day[:4], day[4:6], day[6:]] if len(day) == 8 and day.isdigit() else _FIELDS.split(day)
    if len(fields) != 3:
        raise BadCell("this is not a date: write it as 2018-07-25, and a time as 2018-07-25 17:00")
    a, b, c = fields
    if a in _MONTHS:
        return _build(c, a, b)
    if len(a) == 4:
        return _build(a, b, c)
    if b in _MONTHS:
        return _build(c, b, a)
    day_first = _day_is_first(a, b, day, style, first_of_month)
    if len(c) == 2 and len(a) == 2 and "." not in day and (day_first or "-" in day):
        raise BadCell("the year could be first or last: write it in full, as 2018-07-25")
    return _build(c, b, a) if day_first else _build(c, a, b)


def _day_is_first(a: str, b: str, day: str, style: Style, first_of_month: bool) -> bool:
    if not (a.isdigit() and b.isdigit()):
        raise BadCell("this is not a date: write it as 2018-07-25")
    first, second = int(a), int(b)
    if first == second or max(first, second) > 12 or min(first, second) == 0:
        return first > 12
    if len(style.day_first) == 1:
        return True in style.day_first
    if style.is_us and not style.day_first and "." not in day:
        return False
    if first_of_month and 1 in (first, second):  # only one reading is a month
        return first == 1
    months = _MONTH_NAMES.title().split()
    raise BadCell(
        f"this could be {months[first - 1]} {second} or {months[second - 1]} {first}, and the "
        "table's other dates do not settle which: write the year first, as 2018-07-25"
    )


def _build(year: str, month: str, day: str) -> date:
    month = str(_MONTHS.get(month, month))
    if len(year) not in (2, 4) or not all(field.isdigit() for field in (year, month, day)):
        raise BadCell("this is not a date: write it as 2018-07-25")
    if len(year) == 2 and int(year) > _LAST_SHORT_YEAR:
        raise BadCell(f"this could be 19{year} or 20{year}: write the year in full")
    number = int(year) + (2000 if len(year) == 2 else 0)
    if not limits.FIRST_YEAR <= number <= limits.LAST_YEAR:
        raise BadCell(f"the year must be from {limits.FIRST_YEAR} to {limits.LAST_YEAR}")
    try:
        return date(number, int(month), int(day))
    except (ValueError, OverflowError):
        raise BadCell("there is no such date") from None
