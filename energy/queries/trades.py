"""Internal bilaterals as a user may see them. Only the two parties and the ISO do."""

from datetime import datetime

from django.db.models import Case, F, Q, QuerySet, Value, When

from energy.models import InternalBilateral, Status
from registry.models import User


def trades_for(user: User, now: datetime) -> QuerySet[InternalBilateral]:
    """Return the trades that a user may see, newest first, each with its `current_status`."""
    lapsed = When(status=Status.PENDING, deadline__lte=now, then=Value(Status.LAPSED.value))
    trades = (
        InternalBilateral.objects.select_related("seller", "buyer", "submitter", "location")
        .defer("schedule")
        .annotate(current_status=Case(lapsed, default=F("status")))  # type: ignore[no-redef]
        .order_by("-pk")
    )
    if user.is_iso or user.reads_meters:
        return trades if user.is_iso else trades.none()
    return trades.filter(Q(seller=user.participant_id) | Q(buyer=user.participant_id))


def awaiting(user: User, now: datetime) -> QuerySet[InternalBilateral]:
    """Return the pending trades that the user's participant could confirm."""
    pending = trades_for(user, now).filter(status=Status.PENDING, deadline__gt=now)
    return pending.exclude(submitter=user.participant) if user.participant else pending.none()
