"""What a user can see of the shared records."""

from django.db.models import QuerySet

from registry.access import require
from registry.models import AuditEntry, Notice, Obligation, User
from registry.models.people import ISO_ROLES


def obligations_for(user: User) -> QuerySet[Obligation]:
    lines = Obligation.objects.select_related("resource__participant", "entry").order_by("id")
    return lines if user.is_iso else lines.filter(resource__participant=user.participant_id)


def notices_for(user: User) -> QuerySet[Notice]:
    return (
        Notice.objects.filter(participant=user.participant_id)
        if user.participant_id
        else Notice.objects.none()
    )


def audit_log_for(user: User) -> QuerySet[AuditEntry]:
    require(user, *ISO_ROLES)
    return AuditEntry.objects.order_by("-number")
