"""CLAIM10 and CLAIM30: the best level reached, times a performance factor (III.9.5.3).

Power is in kilowatts.
"""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from itertools import groupby, pairwise
from typing import NamedTuple

from market.calendar import DAY, add_business_days, operating_day, period_of, season_of, show_start
from market.faults import Fault
from market.parameters import claims as parameters
from market.units import Kilowatts, round_half_away

POINTS = (10, 30)
"""The minutes after a start-up instruction at which output is measured."""


class Cause(StrEnum):
    """Why a resource was told to start."""

    ISO = "iso"
    CLAIM_AUDIT = "claim_audit"
    RESTORATION_AUDIT = "restoration_audit"
    CAPABILITY_AUDIT = "capability_audit"
    OWN_REQUEST = "own_request"


AUDITS = (Cause.CLAIM_AUDIT, Cause.RESTORATION_AUDIT)


class Point(NamedTuple):
    """A start-up's first 10 or 30 minutes."""

    output: Kilowatts
    lowest_desired: Kilowatts
    highest_desired: Kilowatts
    offered: Kilowatts
    in_force: Kilowatts | None = None
    """Its CLAIM10 or CLAIM30 then. If None, earlier start-ups give it."""


class Startup(NamedTuple):
    """An initial electronic startup Dispatch Instruction, and what followed."""

    at: datetime
    cause: Cause
    eco_min: Kilowatts
    points: Mapping[int, Point]
    unavailable_after: int | None = None
    shut_down_after: int | None = None
    """Both are in minutes."""
    eco_min_price: int | None = None
    below_cost_threshold: bool = False


class Score(NamedTuple):
    """What one start-up counts for, at 10 or 30 minutes."""

    startup: Startup
    level: Kilowatts | None
    """None if it cannot set the best level."""
    output: Kilowatts
    target: Kilowatts | None
    """None if it is left out of the performance factor."""
    note: str = ""

    @property
    def ratio(self) -> Fraction:
        """Return its output ÷ its target. Only a score with a target has one."""
        return Fraction(self.output, self.target or 0)


class Claim(NamedTuple):
    """A CLAIM10 or CLAIM30, with its working."""

    value: Kilowatts
    level: Kilowatts
    factor: Fraction
    scores: Sequence[Score]
    weights: Mapping[datetime, int]
    """By the time of each start-up in the factor."""
    chronic: bool
    """Whether its failures allow a restoration plan (III.9.5.3.4)."""
    opening: bool = False
    """Whether it is a Demand Response Resource's opening value of 2018."""


class Request(NamedTuple):
    """A request for a CLAIM10 or CLAIM30 audit, and what came of it."""

    at: datetime
    due: date
    audited_at: datetime | None


def monday_of(day: date) -> date:
    """Return the day on which the values in force on a day took effect (III.9.5.3.1(4))."""
    return day - day.weekday() * DAY


def claims(
    startups: Iterable[Startup], monday: date, openings: Mapping[date, Kilowatts] | None = None
) -> dict[int, Claim]:
    """Return a resource's CLAIM10 and CLAIM30, by minutes, from its start-ups before a Monday.

    A target depends on the claim then in force, so the history is worked through week by week.
    `openings` are demand response's 30-minute capabilities of 2017, by the day on which they open.
    """
    scores: dict[int, list[Score]] = {minutes: [] for minutes in POINTS}
    earlier = sorted((s for s in startups if operating_day(s.at) < monday), key=lambda s: s.at)
    for week, own in groupby(earlier, lambda each: monday_of(operating_day(each.at))):
        weekly = _both(scores, week)
        for startup in own:
            in_force = _opening(scores, operating_day(startup.at), openings or {}) or weekly
            for minutes in POINTS:
                scores[minutes].append(_score(startup, minutes, in_force[minutes].value, monday))
    return _opening(scores, monday, openings or {}) or _both(scores, monday)


def _opening(
    scores: Mapping[int, Sequence[Score]], day: date, openings: Mapping[date, Kilowatts]
) -> dict[int, Claim] | None:
    """Return the opening values, if no start-up has replaced them by a day (III.9.5.3.1(6))."""
    for start, capability in openings.items():
        last, lapses = parameters.OPENINGS[start]
        started = (operating_day(e.startup.at) for e in scores[30] if e.level is not None)
        replaced = any(start <= each <= last and each < monday_of(day) for each in started)
        if start <= day and monday_of(day) <= lapses and not replaced:
            values = {10: 0, 30: capability if day < lapses else 0}
            return {n: Claim(kw, kw, Fraction(1), (), {}, False, True) for n, kw in values.items()}
    return None


def audit_due(requested: date) -> date:
    """Return the last day on which the ISO normally begins an audit (III.9.5.3.2(b))."""
    return add_business_days(requested, parameters.AUDIT_BUSINESS_DAYS.on(monday_of(requested)))


def audit_requests(requested: Iterable[datetime], startups: Iterable[Startup]) -> list[Request]:
    """Return each request's last day, and the audit that met it, in turn (III.9.5.3.2(b))."""
    audits, found = sorted(each.at for each in startups if each.cause in AUDITS), []
    for at in sorted(requested):
        audits, due = [each for each in audits if each > at], audit_due(operating_day(at))
        found.append(Request(at, due, audits.pop(0) if audits else None))
    return found


def overdue_audits(name: str, requests: Iterable[Request], monday: date) -> Iterator[Fault]:
    """Yield a warning for each request that was not met by its last day."""
    for at, due, audited_at in requests:
        if due < (operating_day(audited_at) if audited_at else monday):
            message = f"{name}'s request of {show_start(at)} had no audit by {due}"
            yield Fault(f"{message}, so it is owed notice", "audit_requests", rule="III.9.5.3.2(b)")


def repeated_audits(name: str, startups: Iterable[Startup]) -> Iterator[Fault]:
    """Yield a warning for a second audit in a week, unless the first failed (III.9.5.3.2(a))."""
    audits = sorted((each for each in startups if each.cause in AUDITS), key=lambda s: s.at)
    for first, second in pairwise(audits):
        failed = first.unavailable_after is not None or not first.points[POINTS[-1]].output
        if not failed and monday_of(operating_day(first.at)) == monday_of(operating_day(second.at)):
            message = f"{name}'s audit at {show_start(second.at)} is its second that week"
            yield Fault(f"{message}, and is taken as allowed", "startups", rule="III.9.5.3.2(a)")


def _both(scores: Mapping[int, Sequence[Score]], monday: date) -> dict[int, Claim]:
    """CLAIM10 is no greater than CLAIM30 (III.9.5.3.1(3))."""
    ten, thirty = (_claim(scores[minutes], monday) for minutes in POINTS)
    return {10: ten._replace(value=min(ten.value, thirty.value)), 30: thirty}


def _claim(scores: Sequence[Score], monday: date) -> Claim:
    level = max((s.level or 0 for s in scores if _in_season(s.startup, monday)), default=0)
    counted, most = _counted(scores, monday), parameters.FACTOR_DISPATCHES.on(monday)
    weights = {each.startup.at: most - age for age, each in enumerate(reversed(counted))}
    total = sum((each.ratio * weights[each.startup.at] for each in counted), Fraction())
    factor = total / sum(weights.values()) if counted else Fraction(1)
    value = round_half_away(level * factor)
    return Claim(value, level, factor, tuple(scores), weights, _is_chronic(counted, monday))


def _in_season(startup: Startup, monday: date) -> bool:
    """Whether it is in this Capability Period, or the last like it (III.9.5.3.1(1)(a))."""
    day = operating_day(startup.at)
    season = season_of(monday)
    return season_of(day) is season and period_of(monday) - period_of(day) <= 1


def _counted(scores: Sequence[Score], monday: date) -> list[Score]:
    """Return the start-ups in the factor, oldest first (III.9.5.3.3, III.9.5.3.4)."""
    oldest = (monday.year - parameters.FACTOR_YEARS.on(monday), monday.month, monday.day)
    most, counted = parameters.FACTOR_DISPATCHES.on(monday), list[Score]()
    for each in reversed(scores):
        if len(counted) == most or operating_day(each.startup.at).timetuple()[:3] < oldest:
            break
        if each.target:
            counted.append(each)
        if each.startup.cause is Cause.RESTORATION_AUDIT:
            break
    return counted[::-1]


def _is_chronic(counted: Sequence[Score], monday: date) -> bool:
    failures = [each.ratio < parameters.CHRONIC_SHARE.on(monday) for each in counted]
    longest = max((len(list(run)) for failed, run in groupby(failures) if failed), default=0)
    in_a_row, in_all = parameters.CHRONIC_IN_A_ROW.on(monday), parameters.CHRONIC_IN_ALL.on(monday)
    return longest >= in_a_row or sum(failures) >= in_all


def _score(startup: Startup, minutes: int, in_force: Kilowatts, monday: date) -> Score:
    point = startup.points[minutes]
    if reason := _exclusion(startup):
        return Score(startup, None, point.output, None, reason)
    level: Kilowatts | None = min(point.output, point.highest_desired)
    output, note, after = point.output, "", startup.unavailable_after
    if after is not None and after <= parameters.AVAILABLE_MINUTES.on(monday):
        level, output, note = None, 0, f"unavailable after {after} minutes (III.9.5.3.3(b)(v))"
    if startup.shut_down_after is not None and startup.shut_down_after <= minutes:
        return Score(startup, level, output, None, "told to shut down (III.9.5.3.3(b)(iv))")
    if startup.cause in AUDITS:
        target, note = output, note or "an audit's target is its output (III.9.5.3.3(b)(i))"
    else:
        claim = in_force if point.in_force is None else point.in_force
        target = max(output, min(max(point.lowest_desired, startup.eco_min), claim, point.offered))
    return Score(startup, level, output, target or None, note if target else note or "no target")


def _exclusion(startup: Startup) -> str:
    """Return why a start-up counts for nothing, if it does not (III.9.5.3.1(5))."""
    if startup.cause is Cause.OWN_REQUEST:
        return "started at its own request (III.9.5.3.1(5)(a))"
    if startup.eco_min_price is not None and startup.eco_min_price <= 0:
        return "offered at zero or less (III.9.5.3.1(5)(b))"
    if startup.below_cost_threshold:
        return "offered far below its day-ahead cost (III.9.5.3.1(5)(c), (d))"
    return ""
