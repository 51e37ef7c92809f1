"""The list of submittal windows, and the reviewer's schedule for them."""

from datetime import date

from django.contrib import messages
from django.db.models import Count, Q
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST

from bilaterals import queries
from bilaterals.models import Status
from bilaterals.operations.windows import announce_window, cancel_window, move_close
from bilaterals.tables.terms import Kind
from bilaterals.views.lists import AnnualAuctionList, WindowList
from bilaterals.views.shared import faults_as_messages, form_of, require_tick
from market.calendar import EASTERN, show_time
from market.tables import Column, Instant, Table, Text
from registry.access import SignedIn, for_roles, require
from registry.models import Role
from registry.pages.forms import faults_on, shows_a_form, status_of, typed_row
from registry.pages.posting import watch

_CLOSE = Column("closes_at", Instant(), "As 2018-04-05 17:00, in Eastern time.")
_MOVE = Table("move", "A window's new close.", [_CLOSE])
_CANCEL = Table("cancel", "", [Column("reason", Text(), "Participants read it.")])
_WINDOW = Table(
    "window",
    "A submittal window.",
    [
        *(column for column in Kind.SUPPLY.table.columns if column.name in ("period", "term")),
        Column("opens_at", Instant(), "As 2018-04-02 09:00, in Eastern time."),
        _CLOSE,
    ],
)


@shows_a_form
def windows(request: SignedIn) -> HttpResponse:
    user, form = request.user, form_of(request, _WINDOW, {"term": "annual"})
    form.fields["term"].help_text = "A month such as 2018-07 or, until period 2019, annual."
    if form.is_bound:
        require(user, Role.REVIEWER)
        with faults_on(form):
            row = typed_row(_WINDOW, form)
            term = row.pop("term")
            made = announce_window(
                actor=user, month=term if isinstance(term, date) else None, **row
            )
            messages.success(request, f"{made}: the window is announced.")
            return redirect("bilaterals")
    now, rows = timezone.now(), queries.windows()
    if user.is_iso:
        waiting = Count("trades", filter=Q(trades__status=Status.CONFIRMED))
        rows = rows.annotate(waiting=waiting).order_by("-closes_at", "id")
    hidden = [] if user.is_iso else ["waiting"]
    if not user.may_bid:
        hidden.append("propose")
    context = {
        "tab": "windows",
        "table": WindowList(request, rows, exclude=hidden),
        "auctions": AnnualAuctionList(
            request,
            queries.annual_auctions().order_by("-closes_at"),
            exclude=() if user.may_bid else ("propose",),
            prefix="auctions-",
        ),
        "awaiting": queries.awaiting(user, now).count() if user.may_bid else 0,
        "form": form,
    }
    return render(request, "bilaterals/windows.html", context, status=status_of(form))


@for_roles(Role.REVIEWER)
@shows_a_form
def move(request: SignedIn, window_id: int) -> HttpResponse:
    watch(request, "Window", lambda: {"Close": show_time(queries.window_of(window_id).closes_at)})
    window = queries.window_of(window_id)
    shown = f"{window.closes_at.astimezone(EASTERN):%Y-%m-%d %H:%M}"
    form = form_of(request, _MOVE, {"closes_at": shown})
    if form.is_bound:
        with faults_on(form):
            window = move_close(actor=request.user, window=window, **typed_row(_MOVE, form))
            messages.success(request, f"The window now closes at {show_time(window.closes_at)}.")
            return redirect("window", window.pk)
    context = {"window": window, "phase": window.phase(timezone.now()), "form": form, "tab": "move"}
    return render(request, "bilaterals/move.html", context, status=status_of(form))


@for_roles(Role.REVIEWER)
@require_POST
def close(request: SignedIn, window_id: int) -> HttpResponse:
    window = queries.window_of(window_id)
    with faults_as_messages(request):
        require_tick(request)
        move_close(actor=request.user, window=window)
        messages.success(request, "The window is closed.")
        return redirect("window", window.pk)
    return redirect("window-move", window.pk)


@for_roles(Role.REVIEWER)
@shows_a_form
def cancel(request: SignedIn, window_id: int) -> HttpResponse:
    window, form = queries.window_of(window_id), form_of(request, _CANCEL)
    if form.is_bound:
        with faults_on(form):
            require_tick(request)
            cancel_window(actor=request.user, window=window, **typed_row(_CANCEL, form))
            messages.success(request, "The window is cancelled, and participants have been told.")
            return redirect("window", window.pk)
    phase = window.phase(timezone.now())
    context = {"window": window, "phase": phase, "form": form, "tab": "cancel"}
    return render(request, "bilaterals/cancel.html", context, status=status_of(form))
