"""The list of filings, one filing's record, its documents, and withdrawal."""

from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from market.calendar import operating_day
from market.faults import Refusal
from qualification.loaders.trims import trims_of
from qualification.loaders.workings import workings
from qualification.models import LIVE, Filing
from qualification.operations import filing as operations
from qualification.queries import own
from qualification.queries.filings import (
    REVIEWING_ROLES,
    attachment_for,
    attachments_for,
    determinations_of,
    figures_for,
    filing_for,
    filings_for,
    qualification_of,
)
from qualification.tables.filings.kinds import Kind
from qualification.views import contents, lists
from qualification.views.frame import show
from qualification.views.staff_forms import actions_context
from qualification.views.watching import watch_filing
from registry.access import SignedIn, for_roles
from registry.models.people import BIDDING_ROLES, PARTICIPANT_ROLES
from registry.pages.forms import sentence


@require_safe
@for_roles(*PARTICIPANT_ROLES)
def filings(request: SignedIn, period: int) -> HttpResponse:
    qualification = qualification_of(period)
    found = filings_for(request.user).filter(qualification=qualification).order_by("resource", "id")
    table = lists.FilingList(request, found)
    return show(request, "filings", qualification, tab="filings", table=table)


@require_safe
def filing(request: SignedIn, filing_id: int) -> HttpResponse:
    found = filing_for(request.user, filing_id)
    if request.user.may_bid:
        watch_filing(request, found)
    return show_filing(request, found)


def show_filing(request: SignedIn, filing: Filing, **extra: Any) -> HttpResponse:
    """Render a filing's page.

    `filing` must come from `filings_for`. `extra` overrides the context, as with bound forms.
    """
    user, kind, qualification = request.user, Kind(filing.kind), filing.qualification
    code, now = filing.resource, timezone.now()
    figure = figures_for(user, qualification).filter(resource=code).first()
    revisions = list(filing.revisions.select_related("entry").order_by("-number"))
    context: dict[str, Any] = {
        "tab": "filings",
        "filing": filing,
        "code": code,
        "figure": figure,
        "today": operating_day(now),
        "window": own.option(qualification, kind, filing, now),
        "is_live": filing.status in LIVE,
        "submitted": contents.sections(kind, revisions[0].content) if revisions else None,
        "history": contents.history(kind, revisions, list(determinations_of(filing))),
        "documents": lists.DocumentList(request, attachments_for(user).filter(filing=filing)),
        "workings": workings(filing),
        "trims": trims_of(filing),
    }
    if user.role in REVIEWING_ROLES:
        context |= {"reviews": True} | actions_context(request, filing)
    else:
        options = own.options(user, qualification, code, now, is_project=figure is None)
        context["options"] = lists.OptionList(request, (o for o in options if o.kind is not kind))
        context["draft"] = None if filing.draft is None else contents.sections(kind, filing.draft)
        if kind in (Kind.PACKAGE, Kind.PROGRESS):
            projects = (p for p in own.projects(user, qualification) if p.package.resource == code)
            context["own_projects"] = lists.ProjectList(
                request,
                projects,
                prefix="project-",
                exclude=["participant", *lists.ProjectList.unused_in(qualification)],
            )
    return show(request, "filing", qualification, **context | extra)


@require_POST
@for_roles(*BIDDING_ROLES)
def withdraw(request: SignedIn, filing_id: int) -> HttpResponse:
    found = filing_for(request.user, filing_id)
    watch_filing(request, found)
    reason = request.POST.get("reason", "")
    try:
        operations.withdraw(actor=request.user, filing=found, reason=reason)
    except Refusal as refusal:
        errors = [sentence(fault) for fault in refusal.faults]
        return show_filing(request, found, withdrawal_errors=errors, withdrawal_reason=reason)
    messages.success(request, f"{found} is withdrawn.")
    return redirect("filing", found.pk)


@require_POST
@for_roles(*BIDDING_ROLES)
def discard(request: SignedIn, filing_id: int) -> HttpResponse:
    found = filing_for(request.user, filing_id)
    watch_filing(request, found)
    try:
        remains = operations.discard_draft(actor=request.user, filing=found)
    except Refusal as refusal:
        messages.error(request, " ".join(map(sentence, refusal.faults)))
        return redirect("filing", found.pk)
    messages.success(request, "The draft is discarded.")
    if remains:
        return redirect("filing", found.pk)
    return redirect("own-filings", found.qualification_id)


@require_safe
def attachment(request: SignedIn, attachment_id: int) -> FileResponse:
    found = attachment_for(request.user, attachment_id)
    return FileResponse(
        BytesIO(found.content),
        as_attachment=True,
        filename=found.name,
        content_type=found.media_type,
        headers={"X-Content-Type-Options": "nosniff"},
    )
