"""A run before and after it is issued: its preview, its comparison and its case."""

from typing import Any

from django.http import FileResponse, HttpResponse
from django.shortcuts import render
from django.template.loader import select_template
from django.urls import NoReverseMatch, reverse
from django.views.decorators.http import require_safe

from billing.calculator import calculators
from billing.loaders.changes import differing, in_brief
from billing.loaders.runs import inputs_of
from billing.models import Run
from billing.output.corrections import readable
from billing.queries import staff
from billing.queries.runs import run_for
from billing.views.shared import inputs_address
from registry.access import SignedIn, for_roles
from registry.models.people import ISO_ROLES
from registry.pages.downloads import case_download
from registry.pages.forms import words
from registry.pages.listing import page_of, searched


@for_roles(*ISO_ROLES)
@require_safe
def preview(request: SignedIn, run_id: int) -> HttpResponse:
    run, search, user = run_for(request.user, run_id), searched(request), request.user
    context, funds = _frame(request, run), calculators()[run.market].funds
    statements = staff.net_totals(user, run).filter(participant__name__icontains=search)
    replay = staff.replay_of(user, run)
    context |= {
        "stale": staff.changed_since(user, run) if context["latest"] == run else [],
        "replay": replay,
        "changes": readable(replay.changes if replay else (), calculators()[run.market].codes),
        "balance": run.credits + run.charges + run.held,
        "codes": staff.code_totals(user, run),
        "funds": [(words(name), funds.get(name, ""), c) for name, c in sorted(run.funds.items())],
        "search": search,
        "whole_case": _whole_case(run),
        "page": page_of(request, statements),
        "details": select_template([f"{run.market}/details.html", "billing/staff/no_details.html"]),
    }
    return render(request, "billing/staff/run.html", context)


@for_roles(*ISO_ROLES)
@require_safe
def comparison(request: SignedIn, run_id: int) -> HttpResponse:
    run = run_for(request.user, run_id)
    found = staff.comparison(request.user, run)
    search, moved = searched(request), found.participants if found else []
    page = page_of(request, [each for each in moved if search.casefold() in each.name.casefold()])
    context = _frame(request, run) | {"comparison": found, "page": page, "search": search}
    if found:
        days = set(differing(found.previous.job.stamps, run.job.stamps))
        tables = [each for each in found.inputs if each.name not in days]
        context |= {"days": in_brief(sorted(days)), "tables": tables}
    return render(request, "billing/staff/comparison.html", context)


@for_roles(*ISO_ROLES)
@require_safe
def case(request: SignedIn, run_id: int) -> FileResponse:
    run = run_for(request.user, run_id)
    name = f"{run.market}-{run.month:%Y-%m}-v{run.version}-case"
    return case_download(name, inputs_of(run.job).files)


def _whole_case(run: Run) -> str:
    """Return the URL of a run's case with its interval data, or "" if the market has none."""
    try:
        return reverse(f"{run.market}-case", args=[run.pk])
    except NoReverseMatch:
        return ""


def _frame(request: SignedIn, run: Run) -> dict[str, Any]:
    versions = list(staff.versions_of(request.user, run))
    inputs = inputs_address(run.market, run.month)
    return {"run": run, "versions": versions, "latest": versions[0], "inputs": inputs}
