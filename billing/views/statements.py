"""A statement and its files."""

from datetime import datetime
from typing import Any

from django.db.models import Q, Sum
from django.http import HttpResponse, HttpResponseBase
from django.shortcuts import render
from django.utils.http import urlencode
from django.views.decorators.http import require_safe

from billing.loaders.changes import in_brief
from billing.output.downloads import statement_file
from billing.output.summaries import summaries_archive, summary_file
from billing.queries.bills import invoices_for
from billing.queries.lines import changed_lines_for
from billing.queries.runs import replaced_by, runs_for
from billing.queries.statements import Span, Statement, statement_for
from market.calendar import days_of_month, operating_day, show_hour
from registry.access import SignedIn
from registry.pages.forms import words
from registry.pages.listing import page_of, searched


@require_safe
def statement(request: SignedIn, run_id: int, participant_id: int) -> HttpResponse:
    found = statement_for(request.user, run_id, participant_id)
    user, run, participant = request.user, found.run, found.participant
    previous, codes = replaced_by(run), found.calculator.codes
    before = Statement(user, previous, participant).totals if previous else {}
    rows = [
        (code, before.get(code, 0), now, now - before.get(code, 0))
        for code in codes.values()
        for now in [found.totals.get(code, 0)]
        if code in before or code in found.totals
    ]
    versions = list(
        runs_for(user)
        .filter(Q(issue__isnull=False) | Q(pk=run.pk), market=run.market, month=run.month)
        .only("version", "issue__entry__at", "entry__at")
        .annotate(net=Sum("totals__cents", filter=Q(totals__participant=participant), default=0))
    )
    page = page_of(request, changed_lines_for(user, run, participant))
    bills = invoices_for(user).filter(participant=participant, items__issue=run.pk)
    context = context_of(found) | {
        "rows": rows,
        "credits": sum(cents for cents in found.totals.values() if cents > 0),
        "charges": sum(cents for cents in found.totals.values() if cents < 0),
        "previous": previous,
        "net_before": sum(before.values()),
        "difference": found.net - sum(before.values()),
        "changed": [words(name) for name in in_brief(run.issue.changed)] if found.is_issued else [],
        "page": page,
        "moved": [_moved(found, each) for each in page],
        "days": days_of_month(run.month),
        "versions": versions,
        "latest": versions[0],
        "bill": bills.first(),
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


def context_of(found: Statement) -> dict[str, Any]:
    return {"statement": found, "run": found.run, "participant": found.participant}


def when(start: datetime, span: Span) -> str:
    day = operating_day(start)
    return {"month": f"{day:%B %Y}", "day": f"{day}, the whole day", "hour": show_hour(start)}[span]


def _moved(found: Statement, line: dict[str, Any]) -> tuple[Any, ...]:
    span, start = found.span(line["code"], line["has_inputs"]), line["start"]
    query = {"subject": line["subject"]}
    if span != "month":
        query["day"] = str(operating_day(start))
    code, change = found.calculator.codes[line["code"]], line["after"] - line["before"]
    return code, when(start, span), line, change, urlencode(query)
