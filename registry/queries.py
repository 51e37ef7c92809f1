"""What a user can see of the shared records."""

from datetime import date, datetime
from typing import NamedTuple

from django.db.models import OuterRef, Q, QuerySet, Subquery

from market.calendar import period_months, period_start
from market.faults import Conflict
from market.positions.holders import SUMMER_MONTHS
from market.units import Kilowatts
from registry.access import require
from registry.loaders.history import latest
from registry.loaders.owners import (
    Tenure,
    ever_owned,
    owned_in_period,
    owned_on,
    owner_name,
    tenures_of,
)
from registry.loaders.positions import load_positions
from registry.models import (
    Assurance,
    AuditEntry,
    FeedEvent,
    Notice,
    Obligation,
    Outage,
    Participant,
    QualifiedCapacity,
    Resource,
    User,
)
from registry.models.people import ISO_ROLES


class MonthPosition(NamedTuple):
    month: date
    qualified: Kilowatts
    obligation: Kilowatts
    unobligated: Kilowatts
    on_outage: bool
    lines: list[Obligation]
    """Oldest first, each with its audit entry."""


def resources_for(user: User) -> QuerySet[Resource]:
    """Return every resource, or those that a participant owns, has owned or is to own."""
    return Resource.objects.filter(Q() if user.is_iso else ever_owned(user.participant_id))


def qualified_for(user: User) -> QuerySet[QualifiedCapacity]:
    """Return all qualified capacity, or that of the periods in which a participant is an owner."""
    own = Q() if user.is_iso else owned_in_period(user.participant_id)
    return QualifiedCapacity.objects.filter(own)


def tenures_for(user: User, resource: Resource) -> list[Tenure]:
    """Return a resource's owners. A participant is told only its own dates."""
    return [
        each for each in tenures_of(resource) if user.is_iso or each.participant == user.participant
    ]


def qualified_resources_for(user: User) -> QuerySet[Resource]:
    """Return the resources that a user may see and that are qualified in some period."""
    return Resource.objects.filter(pk__in=qualified_for(user).values("resource"))


def position_of(
    user: User, resource: Resource, period: int, as_of: datetime | None = None
) -> list[MonthPosition]:
    """Return a resource's position in each month of a period, from the entries made by `as_of`.

    Qualified Capacity is always today's. Another participant's resource, or one that is not in the
    period, is `Resource.DoesNotExist`. A participant gets only the months that are its own.
    """
    if not qualified_for(user).filter(resource=resource, period=period).exists():
        raise Resource.DoesNotExist
    owned = tenures_for(user, resource)
    summer, winter = _qualified(resource, period)
    months = period_months(period)
    made = {"entry__at__lte": as_of} if as_of else {}
    ledger = resource.obligations.filter(month__in=months, **made).select_related("entry")
    lines: dict[date, list[Obligation]] = {month: [] for month in months}
    for line in ledger.annotate(owner=owner_name(OuterRef("month"))).order_by("id"):
        lines[line.month].append(line)
    outages = latest(Outage.objects.filter(resource=resource, **made), "month")
    out = set(outages.filter(approved=True).values_list("month", flat=True))
    return [
        MonthPosition(month, most, held, max(0, most - held), month in out, lines[month])
        for place, month in enumerate(months)
        if any(each.holds_on(month) for each in owned)
        for most in [summer if place < SUMMER_MONTHS else winter]
        for held in [sum(line.mw for line in lines[month])]
    ]


def _qualified(resource: Resource, period: int) -> tuple[Kilowatts, Kilowatts]:
    """Return summer and winter Qualified Capacity, less what left for good in the auction."""
    try:
        holder = load_positions(period, period_start(period)).holders[resource.code]
    except Conflict:
        row = resource.qualified.get(period=period)
        winter = row.winter_qualified
        return row.qualified, row.qualified if winter is None else winter
    return holder.summer, holder.winter


def participants_for(user: User) -> QuerySet[Participant]:
    """Return every participant with its financial assurance: `compliant` is None if unrecorded."""
    require(user, *ISO_ROLES)
    last = Assurance.objects.filter(participant=OuterRef("pk")).order_by("-pk")[:1]
    fields = {"compliant": "compliant", "reason": "reason", "recorded_at": "entry__at"}
    return Participant.objects.annotate(
        **{name: Subquery(last.values(field)) for name, field in fields.items()}
    )


def obligations_for(user: User) -> QuerySet[Obligation]:
    """Return the ledger's lines, each with the name of its month's `owner`."""
    lines = Obligation.objects.select_related("resource", "entry").order_by("id")
    own = Q() if user.is_iso else owned_on(user.participant_id, "month")
    return lines.filter(own).annotate(owner=owner_name(OuterRef("month")))


def notices_for(user: User) -> QuerySet[Notice]:
    return (
        Notice.objects.filter(participant=user.participant_id)
        if user.participant_id and not user.reads_meters
        else Notice.objects.none()
    )


def events_for(participant_id: int | None) -> QuerySet[FeedEvent]:
    """Return the public events and a participant's own. Staff have none of their own."""
    return FeedEvent.objects.filter(Q(participant=None) | Q(participant=participant_id))


def audit_log_for(user: User) -> QuerySet[AuditEntry]:
    require(user, *ISO_ROLES)
    return AuditEntry.objects.order_by("-number")
