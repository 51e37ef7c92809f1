"""A window's review: its preview, its commitment and its case."""

from django.contrib import messages
from django.http import FileResponse, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from bilaterals import queries
from bilaterals.loaders.trades import window_case
from bilaterals.models import Window
from bilaterals.operations.reviewing import commit_review, record_local_need
from bilaterals.output.charts import headroom_charts
from bilaterals.rules.adequacy import Step
from bilaterals.rules.review import ReviewPass
from bilaterals.views.lists import RejectionList, StepList
from bilaterals.views.shared import faults_as_messages, form_of, require_tick
from market.faults import Fault, Refusal
from market.tables import Column, Integer, Table, Text
from market.tables.columns import optional
from registry import audit
from registry.access import SignedIn, for_roles
from registry.models import Role
from registry.models.people import ISO_ROLES
from registry.pages.downloads import case_download
from registry.pages.forms import TableForm, faults_on, shows_a_form, status_of, typed_row

_LOCAL_NEED = Table(
    "local_need",
    "A rejection for local reliability.",
    [
        Column("trade", Integer(1, 2**31 - 1), "Its number."),
        optional(
            "need", Text(), "The parties read this after the review. Blank takes it back.", ""
        ),
    ],
)


@for_roles(*ISO_ROLES)
@require_safe
def review(request: SignedIn, window_id: int) -> HttpResponse:
    form = form_of(request, _LOCAL_NEED, {"trade": request.GET.get("trade", "")})
    return _review_page(request, queries.window_of(window_id), form)


@for_roles(*ISO_ROLES)
@require_safe
def steps(request: SignedIn, window_id: int) -> HttpResponse:
    """The charts' figures, with no thinning."""
    window = queries.window_of(window_id)
    found = queries.preview(request.user, window).review
    netted, in_order = _by_trade(found.netted), _by_trade(found.in_order)
    rows = [
        {
            "number": number,
            "trade": each,
            "decision": "Reject" if each.name in found.rejected else "Approve",
            "netted": netted.get(each.name),
            "in_order": in_order.get(each.name),
        }
        for number, each in enumerate(found.window.bilaterals, start=1)
    ]
    table = StepList(request, rows, exclude=["netted"] if window.month else [])
    context = _frame(window, "steps") | {"table": table}
    return render(request, "bilaterals/steps.html", context)


@for_roles(*ISO_ROLES)
@require_safe
def case(request: SignedIn, window_id: int) -> FileResponse:
    with audit.snapshot():
        files = window_case(queries.window_of(window_id)).with_edition()
    return case_download(f"window-{window_id}-case", files)


@for_roles(Role.REVIEWER)
@shows_a_form
def local_need(request: SignedIn, window_id: int) -> HttpResponse:
    window, form = queries.window_of(window_id), form_of(request, _LOCAL_NEED)
    if not form.is_bound:  # The links between pages of rejections lead here after a refusal.
        return _review_page(request, window, form)
    with faults_on(form):
        row = typed_row(_LOCAL_NEED, form)
        if not window.trades.filter(pk=row["trade"]).exists():
            raise Refusal([Fault("this window has no such trade", column="trade")])
        trade = record_local_need(actor=request.user, trade_id=row["trade"], need=row["need"])
        outcome = "will be" if trade.local_need else "will not be"
        messages.success(request, f"{trade} {outcome} rejected for local reliability.")
        return redirect("window", window.pk)
    return _review_page(request, window, form)


@for_roles(Role.REVIEWER)
@require_POST
def commit(request: SignedIn, window_id: int) -> HttpResponse:
    window = queries.window_of(window_id)
    with faults_as_messages(request):
        require_tick(request)
        done = commit_review(
            actor=request.user, window=window, digest=request.POST.get("digest", "")
        )
        counts = f"Approved: {len(done.approved):,}. Rejected: {len(done.rejected):,}."
        messages.success(request, f"The review is committed. {counts}")
    return redirect("window", window.pk)


def _review_page(request: SignedIn, window: Window, form: TableForm) -> HttpResponse:
    found, digest = queries.preview(request.user, window)
    rejections = [
        {"trade": trade, "reason": reason}
        for trade in found.window.bilaterals
        for reason in found.rejected.get(trade.name, ())
    ]
    context = _frame(window, "review") | {
        "review": found,
        "digest": digest,
        "approved_mw": sum(each.mw for each in found.approved),
        "areas": list(headroom_charts(found, window.month)),
        "rejections": RejectionList(request, rejections, prefix="rejections-"),
        "form": form,
    }
    return render(request, "bilaterals/review.html", context, status=status_of(form))


def _frame(window: Window, tab: str) -> dict[str, object]:
    return {"window": window, "phase": window.phase(timezone.now()), "tab": tab}


def _by_trade(taken: ReviewPass | None) -> dict[str, Step]:
    return {name: step for step in taken.steps for name in step.bilaterals} if taken else {}
