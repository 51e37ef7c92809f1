"""Seasonal ratings from Claimed Capability Audits (III.1.5.1, III.1.7.11 and III.1.7.12)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import date
from functools import cache

from market.calendar import DAY, Season, add_business_days
from market.faults import Fault
from market.parameters import qualification as parameters
from market.resources import ResourceType
from market.units import Kilowatts
from qualification.rules.audit_conduct import demonstration_year, timing_faults
from qualification.rules.inputs import Audit, AuditKind, Rating, Settings

_DEMAND_WINTER = (12, 1, 2, 3)
_EXCUSES_RUN_LATE = 9 * DAY
"""One given before September 10 is for the year that has just ended (III.1.5.1.3(l))."""


def audit_faults(audit: Audit, kind: ResourceType, first_day: date) -> Iterator[Fault]:
    """Yield each reason why an audit cannot be recorded, naming its field (III.1.5.1)."""
    if not (kind is ResourceType.GENERATOR or kind.is_demand):
        message = f"an {kind} resource is not rated by audit"
        yield Fault(message, column="resource", rule="III.1.7.11(c)")
        return
    if audit.notified_on and audit.notified_on < audit.held_on:
        yield Fault("this is before the audit was held", column="notified_on")
    if (audit.mw is None) != (audit.kind is AuditKind.EXCUSED):
        message = "every audit has a value, except an excused one"
        if audit.mw is None and audit.start:
            message = "give a value, or the audit's hours and all of its audit_readings"
        yield Fault(message, column="mw")
    yield from timing_faults(audit, kind, first_day)
    if audit.season is None and (kind.is_demand or not _establishes(audit)):
        yield Fault("this audit needs its season", column="season")
    elif kind.is_demand:
        yield from _demand_faults(audit)
    else:
        yield from _generator_faults(audit, first_day)


def _demand_faults(audit: Audit) -> Iterator[Fault]:
    if audit.kind in (AuditKind.ESTABLISH, AuditKind.EXCUSED):
        yield Fault("only a generator has this kind", column="kind", rule="III.1.5.1.2(a)")
    elif (audit.held_on.month in _DEMAND_WINTER) != (audit.season is Season.WINTER):
        message = "summer audits are held from April to November, and winter ones in the rest"
        yield Fault(message, column="held_on", rule="III.1.5.1.3.1(c), (d)")


def _generator_faults(audit: Audit, first_day: date) -> Iterator[Fault]:
    seasonal = audit.kind is AuditKind.SEASONAL
    needs_weather = seasonal and not audit.other_testing
    if needs_weather and audit.season and not _in_weather(audit, audit.season, first_day):
        message = (
            f"outside an announced window, a summer audit needs at least "
            f"{parameters.SUMMER_AUDIT_DEGREES.on(first_day)}°F and a winter one at most "
            f"{parameters.WINTER_AUDIT_DEGREES.on(first_day)}°F"
        )
        yield Fault(message, column="temperature_f", rule="III.1.5.1.3(d), (e)")
    if audit.technology and audit.hours is not None and audit.kind is not AuditKind.EXCUSED:
        needed = parameters.AUDIT_HOURS.on(first_day)[audit.technology][seasonal]
        if audit.hours < needed:
            message = f"this audit must last {needed} hour{'s' if needed > 1 else ''}"
            yield Fault(message, column="hours", rule=parameters.AUDIT_HOURS.section)


def ratings_from(audits: Sequence[Audit], kind: ResourceType, settings: Settings) -> list[Rating]:
    """Each year's rating: the sum over the resource's assets, on that season's rating day."""
    # Of one day's audits the lowest counts last, whatever the order of the rows.
    ordered = sorted(audits, key=lambda each: (each.held_on, -(each.mw or 0), each.kind))
    firsts = {audit.asset: audit for audit in reversed(ordered)}
    effective = [(_effective(a, kind, is_first=a is firsts[a.asset]), a) for a in ordered]
    assets = defaultdict(list)
    for start, audit in sorted(effective, key=lambda pair: pair[0]):
        assets[audit.asset].append((start, audit))
    ratings = []
    for season in Season:
        for year in range(min(start.year for start, _ in effective), settings.as_of.year + 1):
            day = rating_day(season, year, settings.first_day)
            if day > settings.as_of:
                continue
            values = [
                _capability([a for start, a in each if start <= day], kind, season, day, settings)
                for each in assets.values()
            ]
            if known := [value for value in values if value is not None]:
                ratings.append(Rating(season, year, sum(known)))
    return ratings


@cache
def rating_day(season: Season, year: int, first_day: date) -> date:
    """Return the business day on which a season's rating is taken in a year.

    >>> rating_day(Season.SUMMER, 2013, date(2018, 6, 1))
    datetime.date(2013, 10, 7)
    """
    month = date(year, parameters.RATING_MONTHS.on(first_day)[season], 1)
    return add_business_days(month - DAY, parameters.RATING_BUSINESS_DAY.on(first_day))


def _effective(audit: Audit, kind: ResourceType, *, is_first: bool) -> date:
    """Return the day from which an audit counts.

    A new asset's establishing audit counts from its commercial operation (III.1.5.1.2(c)).
    """
    if is_first and audit.kind is AuditKind.ESTABLISH:
        return audit.held_on
    notified = audit.notified_on or audit.held_on
    return notified + DAY if kind.is_demand else add_business_days(notified, 1)


def _capability(
    audits: Sequence[Audit], kind: ResourceType, season: Season, day: date, settings: Settings
) -> Kilowatts | None:
    """One asset's value, from the audits in effect, oldest first. None if it has none yet."""
    first_day = settings.first_day
    if kind.is_demand:
        like = [audit for audit in audits if audit.season is season]
        if not like:
            return None
        return like[-1].mw if day < _lapse(like[-1].held_on, 1) else 0
    if not audits:
        return None

    established = seasonal = prior = None
    year = 0
    years = parameters.AUDIT_YEARS.on(first_day)[season]
    lapses_on = _first_lapse(audits[0], season, years)
    for audit in audits:
        if audit.season not in (None, season):
            continue
        if year != (year := demonstration_year(audit.held_on)):
            prior = seasonal if date(year - 1, 8, 31) < lapses_on else 0
        if _establishes(audit) and _sets(audit, season, first_day):
            limits = (audit.mw, audit.network_capability_mw)
            established = min(each for each in limits if each is not None)
        if audit.kind is AuditKind.EXCUSED:
            # It keeps the current value, so it cannot bring back one that has lapsed.
            excused_on = audit.held_on - _EXCUSES_RUN_LATE
            if excused_on < lapses_on:
                lapses_on = max(lapses_on, _lapse(excused_on, 1))
        elif _in_weather(audit, season, first_day):
            seasonal, lapses_on = audit.mw, _lapse(audit.held_on, years)
        elif audit.other_testing:
            # On a cool day it counts up to the year before's value (III.1.5.1.3(n)(iv)).
            seasonal, lapses_on = min(audit.mw or 0, prior or 0), _lapse(audit.held_on, years)
    values = [each for each in (established, seasonal) if each is not None]
    if not values:
        return None
    return min(values) if day < lapses_on else 0


def _first_lapse(first: Audit, season: Season, years: int) -> date:
    """Return the day on which an asset's rating lapses if it has no seasonal audit.

    An asset whose record opens with an establishing audit became commercial on that day.

    Its first winter audit is due that demonstration year or the next (III.1.5.1.3(e)(i)).
    """
    day = first.held_on
    if season is Season.WINTER and first.kind is AuditKind.ESTABLISH:
        years = 0 if date(day.year, 9, 1) <= day < date(day.year, 12, 31) else 1
    return _lapse(day, years)


def _establishes(audit: Audit) -> bool:
    return audit.kind in (AuditKind.ESTABLISH, AuditKind.ISO_INITIATED)


def _sets(audit: Audit, season: Season, first_day: date) -> bool:
    """Whether an establishing or ISO-initiated audit sets a season's value.

    The ISO's own audit sets the winter value only in the cold (III.1.5.1.4(b)(ii)).
    """
    if audit.kind is AuditKind.ESTABLISH or season is Season.SUMMER:
        return True
    coldest = parameters.WINTER_AUDIT_DEGREES.on(first_day)
    return audit.temperature_f is not None and audit.temperature_f <= coldest


def _in_weather(audit: Audit, season: Season, first_day: date) -> bool:
    if audit.in_window and audit.season is season:
        return True
    if audit.temperature_f is None:
        return False
    if season is Season.SUMMER:
        return audit.temperature_f >= parameters.SUMMER_AUDIT_DEGREES.on(first_day)
    return audit.temperature_f <= parameters.WINTER_AUDIT_DEGREES.on(first_day)


def _lapse(day: date, years: int) -> date:
    """Return the September 1 after a day's Capability Demonstration Year and `years` more."""
    return date(demonstration_year(day) + years, 9, 1)
