"""Periods, figures, filings and results, scoped to who is asking."""

from typing import Any

from django.db.models import Count, Q, QuerySet, Sum
from django.shortcuts import get_object_or_404

from market.reasons import Reason, reason_records
from qualification.loaders.filings import with_history
from qualification.loaders.tables import current_figures
from qualification.loaders.trims import trims
from qualification.models import (
    AWAITING_MONITOR,
    Attachment,
    Determination,
    Figure,
    Filing,
    Qualification,
    Run,
    Status,
)
from qualification.rules.pivotal import PIVOTAL
from qualification.tables.filings.kinds import Kind
from registry.access import require
from registry.models import Role, User

REVIEWING_ROLES = (Role.REVIEWER, Role.MONITOR)


def qualifications() -> QuerySet[Qualification]:
    """Return every period's qualification. Anyone who is signed in may see its calendar."""
    return Qualification.objects.select_related("period")


def qualification_of(period: int) -> Qualification:
    return get_object_or_404(qualifications(), pk=period)


def figures_for(user: User, qualification: Qualification) -> QuerySet[Figure]:
    figures = current_figures(qualification).select_related("participant", "entry")
    return figures if user.is_iso else figures.filter(participant=user.participant_id)


def figure_totals(user: User, qualification: Qualification) -> dict[str, int]:
    totals = figures_for(user, qualification).aggregate(
        resources=Count("pk"),
        total=Sum("qualified"),
        decreases=Count("pk", filter=Q(significant_decrease=True)),
    )
    return {name: int(value or 0) for name, value in totals.items()}


def figure_history(user: User, qualification: Qualification, code: str) -> QuerySet[Figure]:
    figures = qualification.figures.filter(resource=code).select_related("entry").order_by("-id")
    return figures if user.is_iso else figures.filter(participant=user.participant_id)


def filings_for(user: User) -> QuerySet[Filing]:
    """Return the filings that a user may see. The caller must not show staff their `draft`."""
    filings = with_history(Filing.objects.order_by("id")).select_related(
        "qualification__period", "revision__entry"
    )
    if user.participant_id:
        return filings.filter(participant=user.participant_id)
    return filings.exclude(status=Status.DRAFT) if user.role in REVIEWING_ROLES else filings.none()


def filing_for(user: User, filing_id: int) -> Filing:
    return get_object_or_404(filings_for(user), pk=filing_id)


def queue_for(user: User) -> QuerySet[Filing]:
    """What waits for this member of staff, longest first."""
    require(user, *REVIEWING_ROLES)
    filings = filings_for(user).order_by("revision_id")
    if user.role == Role.MONITOR:
        return filings.filter(AWAITING_MONITOR)
    return filings.filter(status=Status.SUBMITTED)


def determinations_of(filing: Filing) -> QuerySet[Determination]:
    made = Determination.objects.filter(revision__filing=filing)
    return made.select_related("entry", "revision").order_by("id")


def attachments_for(user: User) -> QuerySet[Attachment]:
    seen = Q(filing__in=filings_for(user).values("pk"))
    if user.is_iso:
        seen &= Q(revision__isnull=False)
    return Attachment.objects.filter(seen).defer("content").order_by("id")


def attachment_for(user: User, attachment_id: int) -> Attachment:
    return get_object_or_404(attachments_for(user), pk=attachment_id)


def latest_run(user: User, qualification: Qualification) -> Run | None:
    """Return the latest run, which is out of date if its `version` is not the qualification's."""
    require(user, *REVIEWING_ROLES)
    return qualification.runs.defer("files").select_related("entry").order_by("id").last()


def own_result(user: User, qualification: Qualification) -> dict[str, Any] | None:
    """A participant's part of the published result. The monitor's price estimates stay private."""
    runs = qualification.runs.filter(is_published=True).defer("files").order_by("id")
    run = runs.last() if qualification.published_at and user.participant else None
    if run is None:
        return None
    whole, name = run.result, str(user.participant)
    trimmed = trims(qualification, participant=user.participant_id)
    own = {
        code: each | {"reasons": _own_reasons(each["reasons"], trimmed.get(code, []))}
        for code, each in whole["resources"].items()
        if each["participant"] == name
    }
    retirement = whole["retirements"].get(name)
    return {
        "resources": own,
        "pivotal": sorted(zone for zone, names in whole["pivotal"].items() if name in names),
        "offers": {code: each for code, each in whole["offers"].items() if code in own},
        "bids": {code: each for code, each in whole["bids"].items() if code in own},
        "portfolio_benefit": retirement["portfolio_benefit"] if retirement else None,
    }


def _own_reasons(
    records: list[dict[str, str]], trimmed: list[tuple[Kind, Reason]]
) -> list[dict[str, str]]:
    """Return a resource's reasons as its owner sees them, without the pivotal test's figures.

    In a small zone, the ability without one supplier would give away a rival's capacity.
    """
    reasons = (Reason(**each) for each in records)
    told = (PIVOTAL if each.rule == PIVOTAL.rule else each for each in reasons)
    return reason_records([*told, *(reason for _, reason in trimmed)])
