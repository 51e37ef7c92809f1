"""A period's overview for staff, its calendar, and the steps that move the whole period on."""

from collections.abc import Callable
from typing import Any, NamedTuple

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.utils import timezone
from django.views.decorators.http import require_POST

from market.faults import Refusal
from qualification.forms.staff import CalendarForm
from qualification.loaders.obstacles import Obstacle, obstacles
from qualification.operations import figures, periods, publishing
from qualification.queries import own
from qualification.queries import staff as queries
from qualification.queries.filings import REVIEWING_ROLES, figure_totals, qualification_of
from qualification.views.lists import CalendarList
from qualification.views.staff.lists import FilingCountList
from qualification.views.staff.shared import for_reviewer, for_staff, report, staff_page
from registry.access import SignedIn
from registry.pages.forms import add_faults, shows_a_form
from registry.pages.posting import values_of, watch


class Action(NamedTuple):
    label: str
    consequence: str
    done: str
    operation: Callable[..., object]


ACTIONS = {
    "close": Action(
        "Close the windows",
        "Every deadline that is still ahead moves to now, and participants are told. They can no "
        "longer file or answer a question, and no deposit can come in. To give more time "
        "afterwards, change the calendar.",
        "The windows are closed.",
        periods.close_windows,
    ),
    "publish": Action(
        "Publish the results",
        "The monitor's tests are run again, the period's auction is set up with exactly what "
        "qualified, and each participant sees its own results. A project that owes any of a "
        "deposit stays out. You can reopen the period until the auction starts.",
        "The results are published, and the auction is set up.",
        publishing.publish,
    ),
    "reopen": Action(
        "Reopen the period",
        "The results are taken back from the auction, and participants are told. The auction "
        "cannot start until you publish again. The deadlines stay as they are.",
        "The period is reopened.",
        publishing.reopen,
    ),
}

# Each obstacle's line in the checklist, and the page that clears it.
CHECKS = {
    Obstacle.NO_PRICES: ("The auction's prices are set", "qualification-tables", ""),
    Obstacle.NO_CURVE: ("The demand curve is loaded", "qualification-tables", ""),
    Obstacle.STALE_FIGURES: ("Owners know their figures", "qualification-figures", ""),
    Obstacle.UNDECIDED: ("Every filing is determined", "qualification-queue", "?status=undecided"),
    Obstacle.UNREVIEWED: (
        "The monitor's reviews are in",
        "qualification-queue",
        "?status=unreviewed",
    ),
    Obstacle.QUEUE_ORDER: ("Each site's queue is in order", "qualification-projects", ""),
    Obstacle.OPEN_WINDOW: ("Every window has closed", "qualification", "#calendar"),
}


@for_staff
def overview(request: SignedIn, period: int) -> HttpResponse:
    qualification, now = qualification_of(period), timezone.now()
    context: dict[str, Any] = {
        "totals": figure_totals(request.user, qualification),
        "calendar": CalendarList(request, own.calendar(qualification, now)),
    }
    if request.user.role in REVIEWING_ROLES:
        context["counts"] = counts = queries.filing_counts(request.user, qualification)
        context["kinds"] = FilingCountList(request, counts["kinds"])
        if not qualification.published_at:
            found = obstacles(qualification, now)
            context |= {"checks": _checklist(found), "ready": not found}
            context["short"] = queries.short_deposits(request.user, qualification)
    if qualification.published_at:
        context["auction_id"] = queries.auction_of(qualification)
    return staff_page(request, qualification, "overview", **context)


def _checklist(found: dict[Obstacle, str]) -> list[dict[str, str | None]]:
    return [
        {"label": label, "obstacle": found.get(key), "page": page, "query": query}
        for key, (label, page, query) in CHECKS.items()
    ]


@for_reviewer
@require_POST
def notify(request: SignedIn, period: int) -> HttpResponse:
    try:
        changed = figures.notify_figures(actor=request.user, period=qualification_of(period).pk)
    except Refusal as refusal:
        report(request, refusal)
    else:
        told = f"New or changed figures: {changed:,}. Their owners have been told."
        messages.success(request, told if changed else "No figure has changed.")
    return redirect("qualification", period)


@for_reviewer
@shows_a_form
def confirmed(request: SignedIn, period: int, action: str) -> HttpResponse:
    """Ask for confirmation of a step that is hard to undo, and then take it."""
    qualification, chosen = qualification_of(period), ACTIONS[action]
    if request.method != "POST":
        short = [] if action == "reopen" else queries.short_deposits(request.user, qualification)
        return staff_page(request, qualification, "confirm", action=chosen, short=short)
    try:
        chosen.operation(actor=request.user, period=period)
    except Refusal as refusal:
        report(request, refusal)
    else:
        messages.success(request, chosen.done)
    return redirect("qualification", period)


@for_reviewer
@shows_a_form
def calendar(request: SignedIn, period: int) -> HttpResponse:
    watch(request, "Calendar", lambda: values_of(CalendarForm(qualification_of(period).calendar)))
    qualification = qualification_of(period)
    form = CalendarForm(qualification.calendar, request.POST if request.method == "POST" else None)
    if form.is_valid():
        try:
            periods.set_calendar(actor=request.user, period=period, times=form.times())
        except Refusal as refusal:
            add_faults(form, refusal.faults)
        else:
            messages.success(request, "The calendar is saved.")
            return redirect("qualification", period)
    return staff_page(request, qualification, "calendar", form=form)
