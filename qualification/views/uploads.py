"""Filings for a whole portfolio, from a spreadsheet."""

from io import BytesIO
from typing import Any

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect
from django.template.defaultfilters import pluralize
from django.views.decorators.http import require_safe

from market.faults import Refusal
from qualification.models import Qualification
from qualification.operations.filing import MOST_AT_ONCE, file_many
from qualification.queries.filings import qualification_of
from qualification.tables.filings import uploads
from qualification.tables.filings.kinds import Kind
from qualification.views.frame import kind_or_404, show
from qualification.views.lists import FaultList
from qualification.views.watching import watch_filings
from registry.access import SignedIn, for_roles
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import shows_a_form
from registry.pages.uploads import FILINGS, uploaded


@shows_a_form
@for_roles(*BIDDING_ROLES)
def upload(request: SignedIn, period: int, kind: str) -> HttpResponse:
    qualification = qualification_of(period)
    which = kind_or_404(qualification, kind)
    context: dict[str, Any] = {}
    watch_filings(request, qualification, which)
    if request.method == "POST":
        try:
            _file(request, qualification, which)
            return redirect("own-filings", period)
        except Refusal as refusal:
            context["faults"] = FaultList(request, refusal.faults)
    return show(
        request,
        "upload",
        qualification,
        tab="upload",
        kind=which,
        kinds=qualification.kinds,
        tables=uploads.tables_of(which),
        most_megabytes=FILINGS.megabytes,
        most_resources=MOST_AT_ONCE,
        **context,
    )


@require_safe
@for_roles(*BIDDING_ROLES)
def template(request: SignedIn, period: int, kind: str) -> FileResponse:
    which = kind_or_404(qualification_of(period), kind)
    content = BytesIO(uploads.template(which))
    return FileResponse(content, as_attachment=True, filename=f"{which}-template.xlsx")


def _file(request: SignedIn, qualification: Qualification, kind: Kind) -> None:
    read = uploads.contents_from(kind, uploaded(request, FILINGS))
    watch_filings(request, qualification, kind, only=read.contents)
    as_drafts = request.POST.get("action") != "submit"
    if read.warnings and not as_drafts:
        advice = "The file may not read as you meant. Correct it, or save drafts and check them."
        raise Refusal([*Refusal(advice).faults, *read.warnings])
    try:
        filed = file_many(
            actor=request.user,
            period=qualification.pk,
            kind=kind,
            contents=read.contents,
            as_drafts=as_drafts,
        )
    except Refusal as refusal:
        raise Refusal(map(read.locate, refusal.faults)) from None
    done, noun = ("Saved", "draft") if as_drafts else ("Submitted", "filing")
    messages.success(request, f"{done} {len(filed)} {noun}{pluralize(len(filed))}.")
    if read.warnings:
        messages.warning(request, "\n".join(map(str, read.warnings[:20])))
