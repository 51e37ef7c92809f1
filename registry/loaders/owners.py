"""Who owns a resource, and when. Unscoped.

A resource changes hands on the first of a month. Each month is billed to its own owner, and the
owner of a term's first month bids and trades for that term.
"""

from collections import defaultdict
from collections.abc import Callable
from datetime import date
from typing import Any, NamedTuple

from django.db.models import F, OuterRef, Q, QuerySet, Subquery
from django.db.models.functions import Coalesce

from market.calendar import add_months, period_of, period_start
from registry.models import OwnerChange, Participant, Resource


class Tenure(NamedTuple):
    """The days for which one participant owns a resource. None is an open end."""

    participant: Participant
    start: date | None
    end: date | None
    """The next owner's first day."""

    def holds_on(self, day: date) -> bool:
        return (self.start or date.min) <= day < (self.end or date.max)


def owner_name(day: date | OuterRef, resource: str = "resource", as_of: int | None = None) -> Any:
    """Return an expression for the name of the owner, on a day, of each row's resource.

    `resource` is the rows' field, or "" if they are resources. `as_of` is an audit entry's number.
    """
    changes = OwnerChange.objects.filter(resource=OuterRef(resource or "pk"), start__lte=day)
    if as_of:
        changes = changes.filter(entry__lte=as_of)
    last = changes.order_by("-pk").values("participant__name")[:1]
    return Coalesce(Subquery(last), F(f"{resource}__first_owner__name".removeprefix("__")))


def owners_on(day: date, as_of: int | None = None) -> dict[str, str]:
    """Return the name of each resource's owner on a day, by the resource's code."""
    return dict(Resource.objects.values_list("code", owner_name(day, "", as_of)))


def owner_of(resource: Resource, day: date) -> Participant:
    change = resource.owner_changes.filter(start__lte=day).order_by("pk").last()
    return change.participant if change else resource.first_owner


def owners_in(
    period: int, month: date | None = None, as_of: int | None = None
) -> QuerySet[Participant]:
    """Return those who own a resource of a period in one of its months, by default the first."""
    resources = Resource.objects.filter(qualified__period=period)
    names = resources.values(owner=owner_name(month or period_start(period), "", as_of))
    return Participant.objects.filter(name__in=names)


def tenures(resources: QuerySet[Resource]) -> dict[int, list[Tenure]]:
    """Return each resource's owners in order, by the resource's key."""
    found = {
        each.pk: [Tenure(each.first_owner, None, None)]
        for each in resources.select_related("first_owner")
    }
    changes = OwnerChange.objects.filter(resource__in=resources).select_related("participant")
    for change in changes.order_by("pk"):
        *earlier, last = (t for t in found[change.resource_id] if _starts_before(t, change.start))
        if last.participant == change.participant:
            later = [last._replace(end=None)]
        else:
            later = [
                last._replace(end=change.start),
                Tenure(change.participant, change.start, None),
            ]
        found[change.resource_id] = earlier + later
    return found


def tenures_of(resource: Resource) -> list[Tenure]:
    return tenures(Resource.objects.filter(pk=resource.pk))[resource.pk]


def ever_owned(participant_id: int | None) -> Q:
    """Return a filter for the resources that a participant owns, has owned or is to own."""
    return _owned(participant_id, "pk", lambda _start, _end: Q())


def owned_on(participant_id: int | None, field: str) -> Q:
    """Return a filter for the rows whose `resource` a participant owns on the day in a field."""

    def during(start: date | None, end: date | None) -> Q:
        return Q(**{f"{field}__gte": start or date.min, f"{field}__lt": end or date.max})

    return _owned(participant_id, "resource", during)


def owned_in_period(participant_id: int | None) -> Q:
    """Return a filter for the rows whose `resource` a participant owns during their `period`."""

    def during(start: date | None, end: date | None) -> Q:
        since = Q(period__gte=period_of(start)) if start else Q()
        return since & (Q(period__lte=period_of(add_months(end, -1))) if end else Q())

    return _owned(participant_id, "resource", during)


def _owned(
    participant_id: int | None, field: str, during: Callable[[date | None, date | None], Q]
) -> Q:
    changed = OwnerChange.objects.values("resource")
    first = Resource.objects.filter(first_owner=participant_id or 0)
    bought = changed.filter(participant=participant_id or 0)
    traded = Resource.objects.filter(pk__in=bought) | first.filter(pk__in=changed)
    # A fleet is sold on one day, so grouping by dates keeps the query short.
    alike = defaultdict(list)
    for resource, owners in tenures(traded).items():
        for each in owners:
            if each.participant.pk == participant_id:
                alike[each.start, each.end].append(resource)
    found = Q(**{f"{field}__in": first.exclude(pk__in=changed)})
    for (start, end), resources in alike.items():
        found |= Q(**{f"{field}__in": resources}) & during(start, end)
    return found


def _starts_before(tenure: Tenure, day: date) -> bool:
    return tenure.start is None or tenure.start < day
