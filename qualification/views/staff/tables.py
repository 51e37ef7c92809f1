"""The ISO's tables: opening a period, replacing them, downloading the case, and audits."""

import json
from collections.abc import Collection
from typing import Any

from django.contrib import messages
from django.core.exceptions import ValidationError
from django.http import HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from fca.queries.periods import auction_before, auction_to_carry_over
from market.faults import Refusal
from market.tables import MW, read_sent
from market.tables.partial import sent_tables
from qualification.models import Qualification
from qualification.operations import carrying, periods
from qualification.queries import staff as queries
from qualification.queries.filings import qualification_of
from qualification.tables.declarations import AUDITS, TABLES
from qualification.tables.merging import UPLOADED
from qualification.views.staff import lists
from qualification.views.staff.shared import (
    MOST_FAULTS_SHOWN,
    for_reviewer,
    for_reviewing,
    report,
    staff_page,
)
from registry.access import SignedIn, require
from registry.models import AuditEntry, Role
from registry.pages import uploads
from registry.pages.downloads import case_download
from registry.pages.fields import read_cell
from registry.pages.forms import add_faults, shows_a_form, table_form
from registry.pages.posting import last_changes, watch


@for_reviewer
@shows_a_form
def open_period(request: SignedIn) -> HttpResponse:
    context = _upload(request, None)
    if "loaded" in context:
        return redirect("qualification-tables", context["loaded"].period)
    context["table"] = lists.DeclaredTableList(request, TABLES)
    context["earlier"] = auction_to_carry_over()
    return render(request, "qualification/staff/open.html", context)


@for_reviewer
@require_POST
def carry_over(request: SignedIn, period: int) -> HttpResponse:
    """Accept what the console of the auction before shows that it carries over."""
    auction = auction_before(period)
    try:
        loaded = carrying.open_next_period(
            actor=request.user,
            auction=auction,
            digest=request.POST.get("digest", ""),
            net_icr=read_cell(MW, request.POST.get("net_icr_mw", "").strip(), "the requirement: "),
        )
    except ValidationError as error:
        messages.error(request, error.message)
    except Refusal as refusal:
        report(request, refusal)
    else:
        messages.success(request, "The period is open. Review its tables, and replace any of them.")
        return redirect("qualification-tables", loaded.period)
    return redirect("console-next-period", auction.pk)


@for_reviewing
@shows_a_form
def tables(request: SignedIn, period: int) -> HttpResponse:
    qualification = qualification_of(period)
    context = _upload(request, period)
    if "loaded" in context:
        return redirect("qualification-tables", period)
    table = lists.LoadedTableList(request, queries.case_tables(request.user, qualification))
    return staff_page(request, qualification, "tables", table=table, **context)


def _upload(request: SignedIn, period: int | None) -> dict[str, Any]:
    """Check or load any upload, and return the form's context, with `loaded` if it was stored."""
    context: dict[str, Any] = {"most_megabytes": uploads.TABLES.megabytes}
    _watch(request, period, ())
    if request.method != "POST":
        return context
    require(request.user, Role.REVIEWER)
    preview = "load" not in request.POST
    try:
        upload = read_sent(uploads.uploaded(request), UPLOADED)
        if period is None:
            queries.check_unopened(upload.settings["period"])
        _watch(request, period, sent_tables(upload))
        loaded = periods.load_tables(
            actor=request.user, upload=upload, period=period, preview=preview
        )
    except Refusal as refusal:
        return context | {"faults": refusal.faults}
    if preview:
        return context | {"preview": loaded, "previewed": loaded.rows.items()}
    messages.success(request, f"Loaded: {', '.join(loaded.rows)}.")
    if loaded.warnings:
        shown = [str(each) for each in loaded.warnings[:MOST_FAULTS_SHOWN]]
        if more := len(loaded.warnings) - len(shown):
            shown.append(f"And {more:,} more. “Check only” lists them all.")
        messages.warning(request, "\n".join(shown))
    return context | {"loaded": loaded}


def _watch(request: SignedIn, period: int | None, only: Collection[str]) -> None:
    """Notice a change to the tables of an open period that an upload replaces."""
    if period is not None:
        entries = AuditEntry.objects.filter(
            subject=Qualification(pk=period).subject,
            action__in=("qualification.loaded", "qualification.audited"),
        )

        def read() -> dict[str, object]:
            return last_changes(entries.all(), lambda entry: json.loads(entry.details))

        watch(request, "Tables", read, only)


@for_reviewing
@require_safe
def case(request: SignedIn, period: int) -> HttpResponseBase:
    name = f"qualification-{qualification_of(period).pk}-case"
    try:
        files = queries.case_files(request.user, period)
    except Refusal as refusal:
        report(request, refusal)
        return redirect("qualification-tables", period)
    return case_download(name, files)


@for_reviewing
@shows_a_form
def audits(request: SignedIn, period: int) -> HttpResponse:
    qualification = qualification_of(period)
    if request.method == "POST":
        require(request.user, Role.REVIEWER)
    form = table_form(AUDITS, data=request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            periods.record_audit(actor=request.user, period=period, cells=form.cells())
        except Refusal as refusal:
            add_faults(form, refusal.faults)
        else:
            messages.success(request, "The audit is recorded. Notify the figures to apply it.")
            return redirect("qualification-audits", period)
    table = lists.AuditList(request, queries.audits(request.user, qualification))
    return staff_page(request, qualification, "audits", form=form, table=table)
