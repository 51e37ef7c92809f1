"""Hourly and event availability scores, with their adjustments (III.13.7.1.1.2, III.13.7.1.1.4).

Self-supply is scored (III.13.7.1.6), and an intermittent resource is not (III.13.7.2.7.3).
"""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from market.calendar import operating_day, show_time
from market.resources import ResourceType
from settlement.rules import available, codes, demand_response
from settlement.rules.events import ShortageEvent
from settlement.rules.inputs import Supplement, Supplier
from settlement.rules.month import Exact, Month
from settlement.rules.readings import Availability

SCORED = (ResourceType.GENERATOR, ResourceType.IMPORT, ResourceType.DEMAND_RESPONSE_CAPACITY)
RULE = "III.13.7.1.1.3"


class Hour(NamedTuple):
    """A resource's available and excused MW in one hour of a Shortage Event."""

    available: Exact
    allowance: Exact = 0
    """For a planned outage, or a forced or scheduled reduction."""
    limit: Exact = 0
    """What it can cover, as a Supplemental Capacity Resource."""


class Scores:
    """The month's hours for every resource that is scored, or that supplements one."""

    def __init__(self, month: Month, events: Mapping[str, Sequence[ShortageEvent]]) -> None:
        self.month, self.events = month, events
        self.hours: dict[str, dict[datetime, Hour]] = defaultdict(dict)
        self.supplements: dict[tuple[str, datetime], Exact] = defaultdict(int)
        self.refused: dict[tuple[str, datetime], list[str]] = defaultdict(list)
        self.passed: list[tuple[Supplement, datetime, Exact]] = []
        """Each hour in which a supplement passed its test, and what it counted for."""
        self._scheduled = demand_response.scheduled_mw(month.case.scheduled_reductions)
        resources = month.case.resources
        self.scored = [
            name
            for name, held in month.held.items()
            for each in [resources[name]]
            if held > 0 and each.type in SCORED and not each.awaiting_transmission
            if events[each.zone]
        ]
        self.credited: dict[str, set[datetime]] = defaultdict(set)
        """The hours in which each had an obligation or a valid supplement (III.13.7.2.7.1.4)."""
        for name in self.scored:
            for event in events[resources[name].zone]:
                for hour in event.hours:
                    self._hour(resources[name], hour, event)
                self.credited[name].update(event.hours)
        self._supplement()

    def counted(self, name: str, hour: datetime) -> Exact:
        """Return the MW that count toward a resource's obligation in an hour (III.13.7.1.1.4)."""
        found = self.hours[name][hour]
        total = found.available + found.allowance + self.supplements.get((name, hour), 0)
        return min(total, self.month.held[name])

    def score(self, name: str, event: ShortageEvent) -> Fraction:
        """Return a resource's availability score for an event, from 0 to 1 (III.13.7.1.1.1.A)."""
        held = self.month.held[name]
        short = [
            (held - self.counted(name, hour), minutes) for hour, minutes in event.hours.items()
        ]
        lost = sum(mw * minutes for mw, minutes in short if mw)
        return 1 - lost / (held * event.minutes) if lost else Fraction(1)

    def _hour(self, resource: Supplier, hour: datetime, event: ShortageEvent) -> Hour:
        known = self.hours[resource.name]
        if hour not in known:
            known[hour] = self._read(resource, hour, event)
        return known[hour]

    def _read(self, resource: Supplier, hour: datetime, event: ShortageEvent) -> Hour:
        case, key = self.month.case, (resource.name, hour)
        if row := case.availability.get(key):
            return _from_row(
                resource, row, operating_day(hour), max(0, self.month.held[resource.name])
            )
        if rows := case.demand_response_hours.get(key):
            elapsed = sum((m for h, m in event.hours.items() if h < hour), Fraction(0))
            factor = resource.capacity_value_factor or case.avoided_loss_factor
            mw = allowance = limit = Fraction(0)
            day = operating_day(hour)
            for each in map(demand_response.net_of_emergency_generation, rows):
                scheduled = self._scheduled[resource.name, each.part, day]
                mw += demand_response.available(each, factor, elapsed, event.hours[hour], event.day)
                allowance += demand_response.adjustment(each, scheduled, day) * factor
                limit += demand_response.supplemental_limit(each, factor)
            return Hour(min(mw, Fraction(resource.qualified)), allowance, limit)
        message = (
            f"{resource.name} has no row for the shortage hour that starts at {show_time(hour)}"
        )
        self.month.report_missing("availability", message, RULE)
        return Hour(0)

    def _supplement(self) -> None:
        """Add each supplement in the hours in which it passes its test (III.13.5.3.2.3)."""
        month, assigned = self.month, Counter[tuple[str, datetime]]()
        scored = set(self.scored)
        self._leave_out_untested()
        for each in month.case.supplements:
            giver, taker, start, end, mw, counted = each
            if counted is not None:
                self._count(each, counted)
            if counted is not None or taker not in scored or not month.case.settles(giver):
                continue
            for event in self.events[month.case.resources[taker].zone]:
                for hour in (hour for hour in event.hours if start <= hour < end):
                    own = self._hour(month.case.resources[giver], hour, event)
                    taken = max(0, month.held[giver]) + assigned[giver, hour]
                    if taken + mw > own.limit:
                        self.refused[taker, hour].append(giver)
                        continue
                    assigned[giver, hour] += mw
                    given = max(0, min(mw, own.available - taken))
                    self.supplements[taker, hour] += given
                    self.credited[giver].add(hour)
                    self.passed.append((each, hour, given))

    def _hours_of(self, each: Supplement) -> list[tuple[datetime, ShortageEvent]]:
        events = self.events[self.month.case.resources[each.supplemented].zone]
        return [(h, event) for event in events for h in event.hours if each.start <= h < each.end]

    def _count(self, each: Supplement, counted: Exact) -> None:
        """Add a supplement that is known to have passed its test."""
        case = self.month.case
        for hour, event in self._hours_of(each):
            self.supplements[each.supplemented, hour] += counted
            if case.settles(each.supplemental):
                self._hour(case.resources[each.supplemental], hour, event)
                self.credited[each.supplemental].add(hour)

    def _leave_out_untested(self) -> None:
        """Leave out the lines that rest on a test which needs a counterparty's books."""
        month, settles = self.month, self.month.case.settles
        if not month.case.books:
            return
        untested = [e for e in month.case.supplements if e.counted_mw is None and self._hours_of(e)]
        givers = {
            each.supplemental
            for each in untested
            if not (settles(each.supplemental) and settles(each.supplemented))
        }
        for each in (each for each in untested if each.supplemental in givers):
            if settles(each.supplemental):
                month.leave_out(each.supplemental, codes.AVAILABILITY_CREDIT)
            if settles(each.supplemented):
                month.leave_out(each.supplemented, codes.AVAILABILITY_PENALTY)


def _from_row(resource: Supplier, row: Availability, day: date, held: int) -> Hour:
    mw = available.available_mw(resource, row, day)
    allowance = row.planned_outage_mw and available.outage_allowance(resource, row, day)
    rejected = available.is_designation_rejected(resource, row, held)
    return Hour(mw, allowance, 0 if rejected else available.supplemental_limit(row, mw))
