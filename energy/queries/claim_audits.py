"""Requests for CLAIM10 and CLAIM30 audits, with their outcomes."""

from django.db.models import OuterRef, QuerySet, Subquery, Value
from django.db.models.functions import Coalesce

from energy.models import ClaimAudit, ClaimAuditOutcome
from energy.tables.claim_audits import AuditStatus
from registry.models import User


def all_audits() -> QuerySet[ClaimAudit]:
    """Return everyone's requests, newest first."""
    latest = ClaimAuditOutcome.objects.filter(request=OuterRef("pk")).order_by("-id")[:1]
    found: QuerySet[ClaimAudit] = ClaimAudit.objects.annotate(  # type: ignore[no-redef]
        status=Coalesce(Subquery(latest.values("status")), Value(AuditStatus.OPEN.value)),
        reached=Subquery(latest.values("reached")),
        instructed_at=Subquery(latest.values("instructed_at")),
    )
    return found.select_related("entry", "asset", "participant").order_by("-id")


def audits_for(user: User) -> QuerySet[ClaimAudit]:
    """Return a participant's own requests, or all of them for staff."""
    return all_audits() if user.is_iso else all_audits().filter(participant=user.participant)
