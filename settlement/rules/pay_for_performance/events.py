"""Scarcity events and their balancing ratios (III.13.7.2.1, III.13.7.2.3)."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from market.areas import Areas
from market.calendar import operating_day, show_start
from market.faults import Fault
from market.parameters import performance as parameters
from market.resources import ResourceType
from market.units import Kilowatts, round_half_away
from settlement.rules import codes
from settlement.rules.inputs import Supplier
from settlement.rules.month import Month
from settlement.rules.pools import OBLIGATION
from settlement.rules.scarcity_inputs import INTERVAL, ScarceInterval

RULE = parameters.RATIO_CAP.section
_PASSIVE = (ResourceType.ON_PEAK_DEMAND, ResourceType.SEASONAL_PEAK_DEMAND)


@dataclass(frozen=True, eq=False)
class ScarcityEvent:
    """One zone's scarce intervals, as far as they follow one another within a month."""

    zone: str
    obligation: Kilowatts
    """The total in the zone and the areas inside it."""
    intervals: Sequence[ScarceInterval]

    @property
    def start(self) -> datetime:
        return self.intervals[0].start

    @property
    def end(self) -> datetime:
        return self.intervals[-1].start + INTERVAL

    @cached_property
    def ratios(self) -> list[Fraction]:
        """Each interval's balancing ratio."""
        return [balancing_ratio(each, self.obligation) for each in self.intervals]

    @property
    def ratio(self) -> Fraction:
        """The mean of its intervals' ratios."""
        return sum(self.ratios, Fraction(0)) / len(self.ratios)

    @cached_property
    def start_text(self) -> str:
        return show_start(self.start)


class Applied(NamedTuple):
    """What holds for a zone's resources in one interval."""

    event: ScarcityEvent
    """The event whose ratio they take."""
    interval: ScarceInterval
    ratio: Fraction
    widest: str
    """The widest scarce zone that they are in. Its resources share the surplus or deficit."""


def is_left_out(resource: Supplier, month: date) -> bool:
    """Recalled: whether it is energy efficiency, in a month that leaves that out."""
    efficiency = resource.type in _PASSIVE and resource.energy_efficiency
    return efficiency and parameters.EFFICIENCY_LEFT_OUT.on(month)


def counted_obligations(month: Month) -> dict[str, Kilowatts]:
    """Return the obligation of each resource that can be scored. Recalled: none is negative."""
    return {
        name: max(0, month.held[name])
        for name, resource in month.case.resources.items()
        if not (is_left_out(resource, month.start) and month.case.settles(name))
    }


def balancing_ratio(interval: ScarceInterval, obligation: Kilowatts) -> Fraction:
    """Return load and the reserve requirement over total obligation, within any cap."""
    ratio = Fraction(interval.load + interval.requirement, obligation)
    return capped(ratio, operating_day(interval.start))


def capped(ratio: Fraction, day: date) -> Fraction:
    """Return a balancing ratio, held to the cap if its day has one."""
    cap = parameters.RATIO_CAP
    return min(ratio, Fraction(cap.on(day))) if cap.covers(day) else ratio


def scarcity_events(month: Month, obligations: Mapping[str, Kilowatts]) -> list[ScarcityEvent]:
    """Return the month's events in order of time. A zone with no obligation is a fault."""
    first, after = month.bounds
    runs: list[list[ScarceInterval]] = []
    for each in sorted(row for row in month.case.scarcity.intervals if first <= row.start < after):
        last = runs[-1][-1] if runs else None
        if last and (last.zone, last.start + INTERVAL) == (each.zone, each.start):
            runs[-1].append(each)
        else:
            runs.append([each])
    if not (totals := _total_obligations(month, obligations, {run[0].zone for run in runs})):
        return []
    events = []
    for run in runs:
        zone = run[0].zone
        if totals[zone]:
            events.append(ScarcityEvent(zone, totals[zone], run))
        else:
            message = f"nothing here has an obligation in {month.start:%Y-%m}, so there is no ratio"
            month.faults.append(Fault(message, "scarcity", run[0].line, "zone", zone, RULE))
    return sorted(events, key=lambda event: (event.start, event.zone))


def _total_obligations(
    month: Month, obligations: Mapping[str, Kilowatts], scarce: set[str]
) -> dict[str, Kilowatts]:
    """Return the obligations in each scarce zone. Own books that lack any of them have none."""
    code, totals = codes.PERFORMANCE_PAYMENT, Counter[str]()
    if month.case.books:
        given = {zone: month.figure(code, zone, OBLIGATION) for zone in scarce}
        known = {zone: round_half_away(mw) for zone, mw in given.items() if mw and mw > 0}
        if len(known) == len(given):
            return known
        for name in filter(month.case.settles, obligations):
            around = month.case.areas.enclosing(month.case.resources[name].zone)
            if any(area.name in scarce for area in around):
                month.leave_out(name, code, codes.PERFORMANCE_REALLOCATION)
        return {}
    for name, mw in obligations.items() if scarce else ():
        for area in month.case.areas.enclosing(month.case.resources[name].zone):
            totals[area.name] += mw
    for zone in sorted(scarce):
        month.publish(code, zone, OBLIGATION, totals[zone])
    return {zone: totals[zone] for zone in scarce}


def applied_in(areas: Areas, events: Sequence[ScarcityEvent], zone: str) -> dict[datetime, Applied]:
    """Return the intervals in which a zone, or one around it, is scarce.

    Recalled: where events coincide, the zone takes the higher ratio.
    """
    by_zone = defaultdict(list)
    for event in events:
        by_zone[event.zone].append(event)
    found: dict[datetime, Applied] = {}
    for area in reversed(areas.enclosing(zone)):
        for event in by_zone[area.name]:
            for interval, ratio in zip(event.intervals, event.ratios, strict=True):
                if (outer := found.get(interval.start)) is None:
                    found[interval.start] = Applied(event, interval, ratio, area.name)
                elif ratio > outer.ratio:
                    found[interval.start] = Applied(event, interval, ratio, outer.widest)
    return dict(sorted(found.items()))
