"""A month's energy inputs: what is loaded for each day, and a run's case."""

from datetime import date
from itertools import groupby

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.http.response import HttpResponseBase
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from billing.loaders.runs import inputs_of
from billing.queries.runs import every_run_for
from billing.views.inputs import Context, clear_table, inputs_page, outcome
from billing.views.shared import read_date
from billing.views.watching import watch_inputs
from energy.loaders import MARKET
from energy.loaders.exporting import case_files, count_values
from energy.loaders.series import label_of, usual_day
from energy.operations.loading import clear_input, load_inputs, unit_of
from energy.operations.uploads import read_upload
from energy.queries.coverage import NEEDED, OPTIONAL, coverage, loaded_tables
from energy.views.lists import inputs as lists
from market.calendar import day_hours, days_of_month, hour_ending, operating_day
from market.faults import Refusal
from market.tables import Date, Settings
from market.tables.partial import sent_tables
from registry.access import SignedIn, for_roles
from registry.loaders.readers import Readers
from registry.models import Asset, Role
from registry.models.people import ISO_ROLES
from registry.pages.downloads import case_download
from registry.pages.forms import shows_a_form
from registry.pages.uploads import uploaded

MOST_DOWNLOADED = 5_000_000
"""Interval values, which a request can pack in a few seconds."""


@for_roles(*ISO_ROLES)
@shows_a_form
def inputs(request: SignedIn) -> HttpResponse:
    return inputs_page(
        request,
        MARKET,
        usual_month=lambda: usual_day().replace(day=1),
        held=lambda _, month: _month_context(request, month),
        upload=_upload,
    )


@for_roles(*ISO_ROLES)
@require_safe
def lacking(request: SignedIn, day: str) -> HttpResponse:
    try:
        when = read_date(Date(), day)
    except Refusal:
        raise Http404 from None
    [cover], labels = coverage(request.user, [when]), list(map(hour_ending, day_hours(when)))
    readers = Readers()
    rows = [
        {
            "name": name,
            "input": each.input.capitalize(),
            "hours": _spans(hours, labels),
            "reader": readers.on(name, when) if kind == "meters" else None,
        }
        for kind, each in zip(NEEDED, cover.needed, strict=True)
        for name, hours in each.lacking.items()
    ]
    context = {"cover": cover, "table": lists.GapList(request, rows)}
    return render(request, "energy/lacking.html", context)


@for_roles(Role.SETTLEMENT_ANALYST)
@require_POST
def clear(request: SignedIn) -> HttpResponse:
    return clear_table(request, MARKET, clear_input)


@for_roles(*ISO_ROLES)
@require_safe
def whole_case(request: SignedIn, run_id: int) -> HttpResponseBase:
    run = get_object_or_404(every_run_for(request.user), pk=run_id, market=MARKET)
    read = inputs_of(run.job)
    if count_values(read) > MOST_DOWNLOADED:
        command = (
            f"fcm export_case DIR --kind energy --{'day' if run.day else 'month'} {run.period}"
        )
        messages.error(request, f"This case is too large to download. Write it with: {command}")
        return redirect("billing-run", run.pk)
    return case_download(f"energy-{run.period}-v{run.version}-whole-case", case_files(read))


def _month_context(request: SignedIn, month: date) -> Context:
    days, tables = coverage(request.user, days_of_month(month)), loaded_tables(request.user, month)
    others = [kind for kind in OPTIONAL if any(each.others[kind] for each in days)]
    today = operating_day(timezone.now())
    lacking = [each.day for each in days if not each.is_complete]
    return {
        "absent": [label_of(kind) for kind in OPTIONAL if kind not in others],
        "days": lists.CoverageList(request, days, extra_columns=lists.coverage_columns(others)),
        "today": today,
        "is_new": not Asset.objects.exists(),
        "incomplete": sum(day < today for day in lacking),
        "to_come": sum(day >= today for day in lacking),
        "tables": lists.LoadedTableList(request, tables, prefix="tables-"),
        "clearable": sorted({each.table for each in tables} - {Settings.name}),
    }


def _upload(request: SignedIn, month: date, checking: bool) -> Context:
    upload, recognised = read_upload(uploaded(request), request.POST.get("zone", "").strip())
    watch_inputs(request, MARKET, sent_tables(upload))
    # Interval data says which months it is for, and the tables that come with it follow.
    stated = None if any(upload.frames.values()) else month
    loaded = load_inputs(actor=request.user, upload=upload, month=stated, preview=checking)
    return outcome(*loaded, unit_of) | {"recognised": list(recognised.items())}


def _spans(hours: list[int], labels: list[str]) -> str:
    """Return hours as runs of their labels, such as 01 to 02, 05."""
    runs = (
        [labels[hour] for _, hour in run]
        for _, run in groupby(enumerate(hours), lambda pair: pair[1] - pair[0])
    )
    return ", ".join(f"{run[0]} to {run[-1]}" if len(run) > 1 else run[0] for run in runs)
