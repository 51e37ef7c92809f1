"""A statement and its files."""

from typing import Any

from django.contrib import messages
from django.db.models import Q, Sum
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import redirect, render
from django.urls import reverse
from django.views.decorators.http import require_safe

from billing.loaders import pool_totals
from billing.loaders.changes import in_brief
from billing.loaders.own_books import market_of
from billing.output.downloads import statement_file
from billing.output.own_books import case_archive, pool_totals_file
from billing.output.summaries import summaries_archive, summary_file
from billing.queries.bills import invoices_for
from billing.queries.lines import changed_lines_for
from billing.queries.runs import replaced_by, runs_for
from billing.queries.staff import versions_of
from billing.queries.statements import Statement, case_download_of, statement_for
from billing.views.lists.statements import MovedLineList, TotalList, VersionList
from market.faults import Refusal
from registry.access import SignedIn
from registry.pages.forms import words
from registry.pages.listing import searched


@require_safe
def statement(request: SignedIn, run_id: int, participant_id: int) -> HttpResponse:
    found = statement_for(request.user, run_id, participant_id)
    user, run, participant = request.user, found.run, found.participant
    previous, codes = replaced_by(run), found.calculator.codes
    before = Statement(user, previous, participant).totals if previous else {}
    rows = [
        {"code": code, "before": before.get(code, 0), "after": found.totals.get(code, 0)}
        for code in codes.values()
        if code in before or code in found.totals
    ]
    totals = TotalList(request, rows, exclude=() if previous else ("before", "change"))
    lines = changed_lines_for(user, run, participant)
    moved = MovedLineList(request, lines, statement=found, prefix="moved-") if lines else None
    for table in (totals, moved):
        if previous and table:
            table.name_versions(previous.version, run.version)
    versions = list(
        versions_of(user, run)
        .filter(Q(issue__isnull=False) | Q(pk=run.pk) | Q(day__isnull=False))
        .only("version", "day", "issue__entry__at", "entry__at")
        .annotate(net=Sum("totals__cents", filter=Q(totals__participant=participant), default=0))
    )
    listed = VersionList(
        request, versions, prefix="versions-", exclude=("issued",) if run.day else ()
    )
    bills = invoices_for(user).filter(participant=participant, items__issue=run.pk)
    market, case = market_of(run), case_download_of(found)
    context = context_of(found) | {
        "totals": totals,
        "credits": sum(cents for cents in found.totals.values() if cents > 0),
        "charges": sum(cents for cents in found.totals.values() if cents < 0),
        "previous": previous,
        "difference": found.net - sum(before.values()),
        "changed": [words(name) for name in in_brief(run.issue.changed)] if found.is_issued else [],
        "moved": moved,
        "days": run.days,
        "versions": listed if versions[1:] else None,
        "latest": versions[0],
        "final": run.day
        and runs_for(user).filter(market=run.market, month=run.month, issue__isnull=False).first(),
        "bill": bills.first(),
        "command": market.command if market.own_books else None,
        "case": case,
        "not_computed": [
            code.label for name, code in codes.items() if case and name in case.not_computed
        ],
        "has_pool_totals": pool_totals.KEY in run.details,
    }
    return render(request, "billing/statement.html", context)


@require_safe
def download(request: SignedIn, run_id: int, participant_id: int, format: str) -> HttpResponseBase:
    found = statement_for(request.user, run_id, participant_id)
    return statement_file(found, format).attachment()


@require_safe
def summaries(request: SignedIn, run_id: int, participant_id: int) -> HttpResponseBase:
    """One day's report or, if none is named, the whole month's."""
    found = statement_for(request.user, run_id, participant_id)
    if report := searched(request, "report"):
        return summary_file(found, searched(request, "day"), report).attachment()
    return summaries_archive(found).attachment()


@require_safe
def case(request: SignedIn, run_id: int, participant_id: int) -> HttpResponseBase:
    try:
        if archive := case_archive(statement_for(request.user, run_id, participant_id)):
            return archive.attachment()
    except Refusal as refusal:
        messages.error(request, str(refusal))
        return redirect("statement", run_id, participant_id)
    return redirect(f"{reverse('statement', args=[run_id, participant_id])}#check")


@require_safe
def totals_of_pool(request: SignedIn, run_id: int, participant_id: int) -> HttpResponseBase:
    return pool_totals_file(statement_for(request.user, run_id, participant_id)).attachment()


def context_of(found: Statement) -> dict[str, Any]:
    return {"statement": found, "run": found.run, "participant": found.participant}
