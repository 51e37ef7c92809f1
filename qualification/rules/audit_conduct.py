"""When an audit may be held and submitted, and its value from meter readings (III.1.5.1)."""

from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import date, datetime, time, timedelta

from market.calendar import (
    EASTERN,
    HOUR,
    Season,
    add_business_days,
    nerc_holidays,
    operating_day,
    show_time,
)
from market.faults import Fault
from market.parameters import qualification as parameters
from market.resources import ResourceType
from market.units import Kilowatts, round_half_away
from qualification.rules.inputs import Audit, AuditKind

Readings = Mapping[tuple[str, str, datetime], Kilowatts]
"""By resource, asset and start."""
OTHER_TESTING = "III.1.5.1.3(n)"
_DEMAND_STEP, _SUBMITTED_BY = timedelta(minutes=5), time(17)


def demonstration_year(day: date) -> int:
    """Return the year in whose August a day's Capability Demonstration Year ends."""
    return day.year + (day.month >= 9)


def with_mean(audit: Audit, kind: ResourceType, readings: Readings) -> Audit:
    """Return an audit with a blank value filled in, if every one of its readings is there."""
    if audit.mw is not None or audit.kind is AuditKind.EXCUSED or audit.start is None:
        return audit
    step = _DEMAND_STEP if kind.is_demand else HOUR
    starts = (audit.start + n * step for n in range(_length(audit, kind) // step))
    values = [readings.get((audit.resource, audit.asset, each)) for each in starts]
    if not values or None in values:
        return audit
    return replace(audit, mw=round_half_away(sum(filter(None, values)), len(values)))


def timing_faults(audit: Audit, kind: ResourceType, first_day: date) -> Iterator[Fault]:
    """Yield each way in which an audit was held or submitted out of time."""
    days = parameters.AUDIT_BUSINESS_DAYS.on(first_day)
    if audit.start and operating_day(audit.start) != audit.held_on:
        yield Fault("this is not on the day of the audit", column="start")
        return
    if audit.requested_on:
        last = add_business_days(audit.requested_on, days)
        if not audit.requested_on <= audit.held_on <= last:
            rule = "III.1.5.1.3.1(f)" if kind.is_demand else "III.1.5.1.2(d)"
            yield Fault(f"it must be held from its request to {last}", column="held_on", rule=rule)
    is_called = audit.requested_on if kind.is_demand else audit.kind is AuditKind.ESTABLISH
    if audit.start and is_called:
        day, (first, end) = audit.held_on, parameters.CALLED_AUDIT_HOURS.on(first_day)
        if (
            day.weekday() > 4
            or day in nerc_holidays(day.year)
            or not _within(audit, kind, first, end)
        ):
            message = f"it must run from {first}:00 to {end}:00, on a weekday that is no holiday"
            rule = "III.1.5.1.3.1(f)" if kind.is_demand else "III.1.5.1.2(f)"
            yield Fault(message, column="start", rule=rule)
    if audit.submitted_at and audit.kind is AuditKind.SEASONAL:
        ended = operating_day(audit.start + _length(audit, kind)) if audit.start else audit.held_on
        due = datetime.combine(add_business_days(ended, days), _SUBMITTED_BY, EASTERN)
        if audit.submitted_at > due:
            rule = "III.1.5.1.3.1(g)" if kind.is_demand else "III.1.5.1.3(f)"
            yield Fault(f"it was due by {show_time(due)}", column="submitted_at", rule=rule)
    if audit.other_testing:
        first, end = parameters.OTHER_TESTING_HOURS.on(first_day)
        is_summer = (audit.kind, audit.season) == (AuditKind.SEASONAL, Season.SUMMER)
        in_time = audit.held_on.month in (6, 7, 8) and _within(audit, kind, first, end)
        if kind.is_demand or not (is_summer and in_time):
            message = (
                "this is for a generator's seasonal summer audit, from June to August and "
                f"from {first}:00 to {end}:00"
            )
            yield Fault(message, column="other_testing", rule=OTHER_TESTING)


def repeat_faults(audit: Audit, others: Iterable[Audit], first_day: date) -> Iterator[Fault]:
    """Yield a fault if an asset's audit goes with other testing too near another that does."""
    years = parameters.OTHER_TESTING_YEARS.on(first_day)
    for other in others if audit.other_testing else ():
        apart = abs(demonstration_year(audit.held_on) - demonstration_year(other.held_on))
        is_own = (other.resource, other.asset) == (audit.resource, audit.asset)
        if is_own and other.other_testing and other.held_on != audit.held_on and apart < years:
            message = f"this is allowed once in {years} years, and is also used on {other.held_on}"
            yield Fault(message, column="other_testing", rule=f"{OTHER_TESTING}(v)")
            return


def _length(audit: Audit, kind: ResourceType) -> timedelta:
    return HOUR if kind.is_demand else (audit.hours or 0) * HOUR


def _within(audit: Audit, kind: ResourceType, first: int, end: int) -> bool:
    if audit.start is None:
        return True
    opens, closes = (datetime.combine(audit.held_on, time(n), EASTERN) for n in (first, end))
    return opens <= audit.start <= closes - _length(audit, kind)
