"""Supplemental Availability Bilaterals, which are approved once they are confirmed."""

from datetime import date, datetime

from django.db.models import Q, QuerySet, Sum

from bilaterals.loaders.revisions import in_force
from bilaterals.loaders.validation.placing import Placement, refuse, revised_by, two_resources
from bilaterals.rules.deadlines import final_deadline
from bilaterals.rules.supplemental import Assignment, Unit, assignment_breaches, term_faults
from bilaterals.tables.terms import Kind, Terms
from market.calendar import next_month, operating_day, period_of
from market.faults import Fault, Refusal
from market.positions.holders import Positions
from market.positions.limits import Breach
from market.rulebook import SHORTAGE_EVENTS
from registry.loaders.owners import owner_of
from registry.loaders.positions import load_positions, profile_of
from registry.models import Resource, SupplementalAssignment
from settlement.loaders.months import edition_of


def require_shortage_events(day: date, column: str) -> None:
    """Refuse a day whose month is not settled by Shortage Events, the only use of a supplement."""
    edition = edition_of(day.replace(day=1))
    if SHORTAGE_EVENTS not in edition.parts:
        message = (
            f"{day:%B %Y} is settled under the {edition.name} rules, which have no Shortage "
            "Events to supplement. Trade performance scores instead"
        )
        raise Refusal([Fault(message, column=column, rule="III.13.5.3")])


def month_positions(day: date) -> tuple[Positions, int]:
    """The positions, and the place of a day's month among them."""
    month = day.replace(day=1)
    positions = load_positions(period_of(month), month, month)
    return positions, positions.places(month)[0]


def unit_of(resource: Resource, positions: Positions) -> Unit:
    profile = profile_of(resource)
    holder = positions.holders[resource.code]
    return Unit(holder, profile.reserve_zone, profile.settlement_only)


def designated(resource: Resource, day: date) -> dict[date, int]:
    """Return the MW that a resource has designated on each day of the month that holds `day`."""
    rows = resource.designations.filter(day__gte=day.replace(day=1), day__lt=next_month(day))
    totals = rows.values("day").annotate(total=Sum("mw")).values_list("day", "total")
    return {each: int(total) for each, total in totals}


def assignments(rows: QuerySet[SupplementalAssignment]) -> list[Assignment]:
    """Return what some rows come to, after their revisions."""
    fields = ("supplemental__code", "supplemented__code", "start", "end")
    totals = rows.values(*fields).annotate(total=Sum("mw")).filter(total__gt=0)
    return [
        Assignment(a, b, start, end, int(mw))
        for a, b, start, end, mw in totals.values_list(*fields, "total")
    ]


def place(terms: Terms, now: datetime) -> Placement:
    refuse(term_faults(terms["start"], terms["end"]))
    day = operating_day(terms["start"])
    require_shortage_events(day, "start")
    source, sink = two_resources(terms, month_positions(day)[0], "supplemental", "supplemented")
    deadline = final_deadline(day.replace(day=1))
    return Placement(owner_of(source, day).pk, owner_of(sink, day).pk, deadline, None, source, sink)


def breaches(terms: Terms, placed: Placement, now: datetime) -> list[Breach]:
    source, sink = placed.source, placed.sink
    assert source and sink  # noqa: PT018
    require_shortage_events(operating_day(terms["start"]), "start")
    if not terms["mw"]:
        return []
    new = Assignment(*(terms[name] for name in Assignment._fields))
    day, pair = operating_day(new.start), (source, sink)
    positions, month = month_positions(day)
    rows = SupplementalAssignment.objects.filter(
        Q(supplemental__in=pair) | Q(supplemented__in=pair), start__lt=new.end, end__gt=new.start
    )
    if replaced := revised_by(Kind.SUPPLEMENTAL, terms, placed, now):
        rows = rows.exclude(bilateral__in=[each.pk for each in in_force(replaced.pk)])
    others = assignments(rows)
    units = unit_of(source, positions), unit_of(sink, positions)
    return list(
        assignment_breaches(new, units, month, positions.areas, designated(source, day), others)
    )
