"""Shortage Events, from raw periods of shortage (III.13.7.1.1.1)."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime, timedelta
from fractions import Fraction
from functools import cached_property
from math import ceil

from market.areas import Areas
from market.calendar import HOUR, operating_day
from market.parameters import settlement as parameters
from settlement.rules.inputs import Period

MINUTE = timedelta(minutes=1)
_TICK = timedelta(microseconds=1)


@dataclass(frozen=True)
class ShortageEvent:
    """One or more periods of shortage that count as one event (III.13.7.1.1.1)."""

    periods: tuple[Period, ...]

    @property
    def start(self) -> datetime:
        """When its first period began."""
        return self.periods[0].start

    @cached_property
    def day(self) -> date:
        """The Operating Day on which it began, which decides its month."""
        return operating_day(self.start)

    @cached_property
    def minutes(self) -> Fraction:
        """Its length, without the gaps between its periods."""
        return sum(self.hours.values(), Fraction(0))

    @cached_property
    def hours(self) -> dict[datetime, Fraction]:
        """Its minutes in each hour that holds any of it."""
        hours: dict[datetime, Fraction] = {}
        for start, end in self.periods:
            hour = start.replace(minute=0, second=0, microsecond=0)
            while hour < end:
                inside = min(end, hour + HOUR) - max(start, hour)
                hours[hour] = hours.get(hour, 0) + Fraction(inside // _TICK, MINUTE // _TICK)
                hour += HOUR
        return hours

    @cached_property
    def penalty_factor(self) -> Fraction:
        """The share of the Annualized FCA Payment at stake (III.13.7.2.7.1.2(b)).

        Part of an hour beyond the fifth counts as a whole one.
        """
        beyond = max(0, ceil(self.minutes / 60) - parameters.PENALTY_FACTOR_HOURS.on(self.day))
        step = parameters.PENALTY_FACTOR_STEP.on(self.day)
        return parameters.PENALTY_FACTOR.on(self.day) + beyond * step


def shortage_events(
    areas: Areas, shortages: Mapping[str, Sequence[Period]], zone: str
) -> list[ShortageEvent]:
    """Return a zone's Shortage Events, in order (III.13.7.1.1.1).

    A shortage in an area is one in every area inside it, so Rest-of-Pool's are the system's.
    """
    long_enough = (
        period
        for area in areas.enclosing(zone)
        for period in contiguous(shortages.get(area.name, ()))
        if is_long_enough(period)
    )
    groups: list[list[Period]] = []
    for period in contiguous(long_enough):
        gap = MINUTE * parameters.EVENT_GAP_MINUTES.on(operating_day(period.start))
        if groups and period.start - groups[-1][-1].end < gap:
            groups[-1].append(period)
        else:
            groups.append([period])
    events, count = [], Counter[date]()
    for event in (ShortageEvent(tuple(group)) for group in groups):
        count[event.day] += 1
        if count[event.day] <= parameters.EVENTS_A_DAY.on(event.day):
            events.append(event)
    return events


def is_long_enough(period: Period) -> bool:
    """Whether a period lasts long enough to be a Shortage Event."""
    shortest = parameters.SHORTEST_EVENT_MINUTES.on(operating_day(period.start))
    return period.end - period.start >= MINUTE * shortest


def contiguous(periods: Iterable[Period]) -> list[Period]:
    """Return the periods in order, with those that touch or overlap joined."""
    joined: list[Period] = []
    for period in sorted(periods):
        if joined and period.start <= joined[-1].end:
            joined[-1] = Period(joined[-1].start, max(joined[-1].end, period.end))
        else:
            joined.append(period)
    return joined
