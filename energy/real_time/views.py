"""The list of real-time days, a day's page for staff or for a participant, and a receipt."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import FileResponse, Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from billing.loaders.inputs import load_files
from billing.views.shared import faults_of
from dasi.loaders.real_time import RealTimeCase
from dasi.loaders.real_time_cases import day_ahead_outcome, period_end
from dasi.operations.reading import read_typed
from dasi.operations.real_time import running, submitting
from dasi.tables.real_time.declarations import REDECLARATIONS
from dasi.tables.real_time.parts import STORED_TABLES
from dasi.views.days import show_warnings
from dasi.views.lists import StoredRowList
from energy.real_time import lists, publishing, queries
from energy.real_time.overwriting import Overwrites
from market.calendar import day_bounds
from market.faults import Refusal
from registry import audit
from registry.access import SignedIn, for_roles, require
from registry.models import Role
from registry.models.people import BIDDING_ROLES, ISO_ROLES
from registry.pages.downloads import case_download
from registry.pages.forms import shows_a_form
from registry.pages.uploads import uploaded


@require_safe
def index(request: SignedIn) -> HttpResponse:
    rows, user = queries.days(request.user), request.user
    table = lists.DayList(request, rows, exclude=[] if user.is_iso else ["stage"])
    return render(request, "real_time/days.html", {"table": table})


@shows_a_form
def overview(request: SignedIn, day: str) -> HttpResponse:
    found, user, refusal = queries.day_named(day), request.user, None
    if request.method == "POST":
        require(user, Role.AUCTIONEER, *BIDDING_ROLES)
        try:
            return _act(request, found)
        except Refusal as error:
            refusal = error
    receipts = queries.receipts_for(user, found).defer("rows")
    context = {
        "day": found,
        "faults": faults_of(refusal) if refusal else [],
        "overwrites": isinstance(refusal, Overwrites),
        "receipts": lists.ReceiptList(request, receipts, prefix="receipts-"),
        "publications": list(queries.publications(found)),
        "now": audit.now(),
        "follows_day_ahead": day_ahead_outcome(found) is not None,
        **(_running(request, found) if user.is_iso else _offering(found)),
    }
    name = "staff" if user.is_iso else "desk"
    return render(request, f"real_time/{name}.html", context, status=400 if refusal else 200)


def _running(request: SignedIn, day: date) -> dict[str, Any]:
    run = queries.runs_for(request.user, day).first()
    return {
        "run": run,
        "hours": lists.HourList(request, queries.review_of(run), prefix="hours-"),
        "loaded": submitting.loaded_tables(day),
    }


def _offering(day: date) -> dict[str, Any]:
    is_over = audit.now() >= day_bounds(day)[1]
    return {"period_end": period_end(day), "is_over": is_over}


def _act(request: SignedIn, day: date) -> HttpResponse:
    user, posted = request.user, request.POST
    if "run" in posted:
        running.start_run(actor=user, day=day)
    elif "publish" in posted:
        run = queries.runs_for(user, day).first()
        if run is None or str(run.pk) != posted["publish"]:
            raise Refusal("That is not the latest run. Review this one.")
        if not posted.get("sure"):
            raise Refusal("Tick the box to confirm.")
        reason, filed = posted.get("reason", ""), "emergency_filing" in posted
        publishing.publish(
            actor=user,
            run=run,
            reason=reason,
            emergency_filing=filed,
            overwrite="overwrite" in posted,
        )
        messages.success(request, "The day is published, and settlement has it.")
    else:
        taken = _take(request, day)
        show_warnings(request, taken.warnings)
        return redirect("real-time-receipt", day, taken.receipt.pk)
    return redirect("real-time-day", day)


def _take(request: SignedIn, day: date) -> submitting.Accepted:
    user, posted = request.user, request.POST
    if "clear" in posted:
        return submitting.clear_table(actor=user, day=day, table=posted["clear"])
    if "redeclare" in posted:
        cells = {column.name: posted.get(column.name, "") for column in REDECLARATIONS.columns}
        upload = read_typed({REDECLARATIONS.name: [cells]}, submitting.SENT)
    else:
        upload = submitting.read_files(uploaded(request))
    store = submitting.load_tables if user.is_iso else submitting.submit
    return store(actor=user, day=day, upload=upload)


@require_safe
def receipt(request: SignedIn, day: str, receipt_id: int) -> HttpResponse:
    found = queries.day_named(day)
    own = get_object_or_404(queries.receipts_for(request.user, found), pk=receipt_id)
    context = {
        "day": found,
        "receipt": own,
        "cleared": [name for name, rows in own.rows.items() if not rows],
        "tables": [
            StoredRowList(request, name, rows, STORED_TABLES)
            for name, rows in own.rows.items()
            if rows
        ],
    }
    return render(request, "real_time/receipt.html", context)


@for_roles(*ISO_ROLES)
@require_safe
def case(request: SignedIn, day: str, run_id: int) -> FileResponse:
    """Download a run's case, which `fcm dispatch_real_time` takes."""
    run = get_object_or_404(queries.runs_for(request.user, queries.day_named(day)), pk=run_id)
    return case_download(f"real-time-{day}-run-{run.pk}", RealTimeCase(run.files).with_edition())


@for_roles(*ISO_ROLES)
@require_safe
def result(request: SignedIn, day: str, run_id: int) -> FileResponse:
    """Download a run's result tables, as `--out` writes them."""
    run = get_object_or_404(queries.runs_for(request.user, queries.day_named(day)), pk=run_id)
    if run.status != "cleared":
        raise Http404
    tables = {name: each for name, each in run.outcome.files.items() if name.endswith(".csv")}
    return case_download(f"real-time-{day}-result-{run.pk}", load_files(tables))
