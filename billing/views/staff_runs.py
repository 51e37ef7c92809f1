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
from billing.views.lists.runs import CodeChangeList, CodeList, NetList, ParticipantChangeList
from billing.views.shared import inputs_address
from registry.access import SignedIn, for_roles
from registry.models.people import ISO_ROLES
from registry.pages.downloads import case_download
from registry.pages.forms import words


@for_roles(*ISO_ROLES)
@require_safe
def preview(request: SignedIn, run_id: int) -> HttpResponse:
    run, user = run_for(request.user, run_id), request.user
    context, funds = _frame(request, run), calculators()[run.market].funds
    totals = [
        {"label": code.label, "code": code.name, "rule": code.rule, "cents": cents}
        for code, cents in staff.code_totals(user, run)
    ]
    held = [
        {"label": f"{words(name)} fund", "about": funds.get(name), "cents": cents}
        for name, cents in sorted(run.funds.items())
    ]
    replay = staff.replay_of(user, run)
    context |= {
        "stale": staff.changed_since(user, run) if context["latest"] == run else [],
        "replay": replay,
        "changes": readable(replay.changes if replay else (), calculators()[run.market].codes),
        "balance": run.credits + run.charges + run.held,
        "codes": CodeList(request, [*totals, *held], prefix="codes-"),
        "whole_case": _whole_case(run),
        "statements": NetList(request, staff.net_totals(user, run), anchor="#found"),
        "details": select_template([f"{run.market}/details.html", "billing/staff/no_details.html"]),
    }
    return render(request, "billing/staff/run.html", context)


@for_roles(*ISO_ROLES)
@require_safe
def comparison(request: SignedIn, run_id: int) -> HttpResponse:
    run = run_for(request.user, run_id)
    found = staff.comparison(request.user, run)
    context = _frame(request, run) | {"comparison": found}
    if found:
        codes = CodeChangeList(request, found.codes, prefix="codes-")
        participants = ParticipantChangeList(request, found.participants, anchor="#found")
        for table in (codes, participants):
            table.name_versions(found.previous.version, run.version)
        context |= {"codes": codes, "participants": participants}
        days = set(differing(found.previous.job.stamps, run.job.stamps))
        tables = [each for each in found.inputs if each.name not in days]
        context |= {"days": in_brief(sorted(days)), "tables": tables}
    return render(request, "billing/staff/comparison.html", context)


@for_roles(*ISO_ROLES)
@require_safe
def case(request: SignedIn, run_id: int) -> FileResponse:
    run = run_for(request.user, run_id)
    name = f"{run.market}-{run.period}-v{run.version}-case"
    return case_download(name, inputs_of(run.job).with_edition())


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
