"""Supplemental Capacity Resources and their bilaterals (III.13.5.3).

The test for each hour of a Shortage Event belongs to settlement.
"""

from collections.abc import Iterator, Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from market.areas import Areas
from market.calendar import HOUR, day_hours, is_on_the_hour, next_month, operating_day, show_time
from market.faults import Fault
from market.positions.holders import Holder
from market.positions.limits import Breach
from market.resources import ResourceType
from market.units import Kilowatts, show_mw

RULE = "III.13.5.3.2"
_ELIGIBLE = (ResourceType.GENERATOR, ResourceType.DEMAND_RESPONSE_CAPACITY)


class Unit(NamedTuple):
    """A resource, with the facts that the rules on supplements need."""

    holder: Holder
    reserve_zone: str = ""
    """Blank where there is no locational reserve requirement."""
    settlement_only: bool = False

    def spare(self, place: int) -> Kilowatts:
        """Return its capability above its obligation in a month (III.13.5.3.1.1)."""
        return self.holder.capability(place) - self.holder.held[place]


class Assignment(NamedTuple):
    """The MW by which one resource supplements another over some hours (III.13.5.3.2)."""

    supplemental: str
    supplemented: str
    start: datetime
    end: datetime
    mw: Kilowatts


def designation_faults(unit: Unit, first: date, last: date) -> Iterator[Fault]:
    """Yield why a resource or a term cannot be designated as supplemental (III.13.5.3.1)."""
    if unit.holder.type not in _ELIGIBLE or unit.settlement_only:
        message = "only a dispatchable generator or a Demand Response Capacity Resource is eligible"
        yield Fault(message, column="resource", rule="III.13.5.3.1.1")
    if not first <= last < next_month(first):
        message = "the term must be at least a day, and end in the month in which it starts"
        yield Fault(message, column="last_day", rule="III.13.5.3.1.2")


def designated_days(
    unit: Unit,
    place: int,
    days: Sequence[date],
    mw: Kilowatts,
    already: Mapping[date, Kilowatts],
    acquiring: Kilowatts = 0,
) -> dict[date, Breach | None]:
    """Return each day's breach, or None where the designation is accepted (III.13.5.3.1.3).

    `acquiring` is what it takes on that month in confirmed trades that await review.
    """
    found: dict[date, Breach | None] = {}
    for day in days:
        spare = max(0, unit.spare(place) - acquiring - already.get(day, 0))
        text = (
            f"On {day} it has only {show_mw(spare)} above its obligation and earlier designations"
        )
        if acquiring:
            text += f", after {show_mw(acquiring)} that is held for its confirmed trades"
        found[day] = Breach("III.13.5.3.1.1", text, mw - spare) if mw > spare else None
    return found


def removal_faults(
    days: Sequence[date],
    mw: Kilowatts,
    designated: Mapping[date, Kilowatts],
    given: Sequence[Assignment],
) -> Iterator[Fault]:
    """Yield why some MW cannot come off each day's designation. `given` are its supplements."""
    for day in days:
        left = designated.get(day, 0) - mw
        assigned = max(
            sum(each.mw for each in given if each.start <= hour < each.end)
            for hour in day_hours(day)
        )
        if left < 0:
            yield Fault(f"on {day} only {show_mw(left + mw)} is designated", column="mw")
        elif left < assigned:
            message = f"on {day} supplements rely on {show_mw(assigned)} of {show_mw(left + mw)}"
            yield Fault(message, column="mw", rule=RULE)


def term_faults(start: datetime, end: datetime) -> Iterator[Fault]:
    """Yield what is wrong with a supplemental bilateral's start and end (III.13.5.3.2.2)."""
    rule = "III.13.5.3.2.2"
    for column, instant in (("start", start), ("end", end)):
        if not is_on_the_hour(instant):
            yield Fault("this must be on the hour", column=column, rule=rule)
    if end <= start or operating_day(end - HOUR) >= next_month(operating_day(start)):
        message = "the term must be at least an hour, and end in the month in which it starts"
        yield Fault(message, column="end", rule=rule)


def assignment_breaches(
    new: Assignment,
    units: tuple[Unit, Unit],
    place: int,
    areas: Areas,
    designated: Mapping[date, Kilowatts],
    others: Sequence[Assignment],
) -> Iterator[Breach]:
    """Yield each limit that a new supplemental bilateral breaks (III.13.5.3.2).

    `others` are the approved assignments, in that month, of either resource.
    """
    giver, taker = units
    if taker.holder.type not in _ELIGIBLE:
        yield Breach(
            RULE, "Only a generator or a Demand Response Capacity Resource is scored", new.mw
        )
    elif taker.holder.held[place] <= 0:
        text = f"{new.supplemented} has no Capacity Supply Obligation that month"
        yield Breach(RULE, text, new.mw, new.supplemented)
    if barrier := _barrier(giver, taker, areas):
        yield Breach(RULE, f"The supplement would flow against the constraint of {barrier}", new.mw)

    overlapping = [each for each in others if each.start < new.end and new.start < each.end]
    for name, used in (
        (new.supplemental, {each.supplemented for each in overlapping}),
        (new.supplemented, {each.supplemental for each in overlapping}),
    ):
        if name in used:
            text = f"{name} cannot both give and receive a supplement in one hour"
            yield Breach(RULE, text, new.mw, name)
    given = [each for each in overlapping if each.supplemental == new.supplemental]
    hours = (new.start + n * HOUR for n in range((new.end - new.start) // HOUR))
    # A designation counts only as far as the resource still has capability above its obligation.
    spare = max(0, giver.spare(place))
    left, hour = min(
        (
            min(spare, designated.get(operating_day(hour), 0))
            - sum(each.mw for each in given if each.start <= hour < each.end),
            hour,
        )
        for hour in hours
    )
    if new.mw > left:
        text = (
            f"At {show_time(hour)}, {show_mw(max(0, left))} of its designated capacity is "
            "unassigned and above its obligation"
        )
        yield Breach(RULE, text, new.mw - left, new.supplemental)


def _barrier(giver: Unit, taker: Unit, areas: Areas) -> str:
    """Return the area or reserve zone whose constraint bars the supplement, or "" if none does."""
    left, entered = (areas.enclosing(each.holder.zone) for each in (giver, taker))
    crossed = [area.name for area in left if area.has_ceiling and area not in entered]
    if not (taker.reserve_zone and taker.reserve_zone == giver.reserve_zone):
        crossed += [area.name for area in entered if area.has_floor and area not in left]
        crossed += [taker.reserve_zone]
    return crossed[0] if crossed else ""
