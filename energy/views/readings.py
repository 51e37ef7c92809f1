"""The pages of meter readings."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.core.exceptions import BadRequest
from django.http import Http404, HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from energy.operations.loading import UPLOADED
from energy.operations.readings import submit_readings
from energy.queries import readings as queries
from energy.queries.readings import State
from energy.rules.deadlines import reading_due
from energy.views.lists import readings as lists
from market.calendar import DAY, operating_day
from market.faults import Refusal
from market.tables import BadCell, Date, Kind, Month, read_sent
from market.tables.style import Style
from registry.access import SignedIn, for_roles
from registry.models import Asset, Role
from registry.pages.forms import words
from registry.pages.listing import PAGE_SIZE, searched
from registry.pages.picking import choose
from registry.pages.posting import watch
from registry.pages.stepping import day_steps, month_steps
from registry.pages.uploads import TABLES, uploaded

MOST_SORTED = 100_000
"""More changes than this are only paged and exported, since sorting builds every row."""
_STATES = {"": "Any", **{str(each): words(each) for each in State}}


@require_safe
def month(request: SignedIn) -> HttpResponse:
    user, now = request.user, timezone.now()
    usual = (not user.reads_meters and queries.latest_day(user)) or operating_day(now) - DAY
    first = _asked(request, "month", Month(), usual).replace(day=1)
    rows = (
        {"day": day, "due_at": reading_due(day), "counts": counts}
        for day, counts in queries.month_states(user, first, now).items()
    )
    table, steps = lists.MonthList(request, rows), month_steps("month", first)
    return _page(request, "month", "days", month=first, table=table, steps=steps)


@require_safe
def day(request: SignedIn) -> HttpResponse:
    now, state = timezone.now(), choose(request, "state", "State", _STATES)
    asked = _asked(request, "day", Date(), operating_day(now) - DAY)
    rows = queries.asset_days(request.user, asked, asked, now)
    table = lists.AssetDayList(request, (e for e in rows if state.chosen in ("", e.state)))
    steps = day_steps("day", asked, state=state.chosen, q=table.words)
    return _page(request, "day", "days", day=asked, state=state, table=table, steps=steps)


@require_safe
def asset(request: SignedIn) -> HttpResponse:
    now = timezone.now()
    asked = _asked(request, "day", Date(), operating_day(now) - DAY)
    try:
        found, readings = queries.day_readings(request.user, searched(request, "asset"), asked, now)
    except Asset.DoesNotExist:
        raise Http404 from None
    return _page(request, "asset", "days", found=found, table=lists.ReadingList(request, readings))


@for_roles(Role.METER_READER)
@require_http_methods(["GET", "HEAD", "POST"])
def submit(request: SignedIn) -> HttpResponse:
    watch(request, "Readings", lambda: _last_stored(request))
    if request.method != "POST":
        return _page(request, "submit", "submit")
    check_only = request.POST.get("action") != "submit"
    try:
        upload = read_sent(uploaded(request), UPLOADED)
        done = submit_readings(actor=request.user, upload=upload, check_only=check_only)
    except Refusal as refusal:
        return _page(request, "submit", "submit", 400, faults=refusal.faults)
    if check_only:
        changes = lists.ChangeList(request, done.changes[:PAGE_SIZE], fixed=True)
        return _page(request, "submit", "submit", receipt=done.receipt, changes=changes)
    messages.success(request, "The readings are stored.")
    return redirect("readings-receipt", done.receipt.pk)


@require_safe
def receipts(request: SignedIn) -> HttpResponse:
    table = lists.ReceiptList(
        request, queries.receipts_for(request.user), queries.replaced_receipts
    )
    return _page(request, "receipts", "receipts", table=table)


@require_safe
def receipt(request: SignedIn, receipt_id: int) -> HttpResponse:
    found = get_object_or_404(queries.receipts_for(request.user), pk=receipt_id)
    changes, replaced = queries.changes_of(found), queries.replaced_receipts([found]).get(found.pk)
    if len(changes) > MOST_SORTED:
        table = lists.ChangeList(request, changes, search=None, orderable=False)
    else:
        table = lists.ChangeList(request, changes)
    return _page(request, "receipt", "receipts", receipt=found, replaced=replaced, changes=table)


def _last_stored(request: SignedIn) -> dict[str, object]:
    last = queries.receipts_for(request.user).first()
    if last is None:
        return {}
    days = f"{last.first_day} to {last.last_day}"
    return {"Last stored": f"{last}, by {last.entry.actor}, for {days}: {', '.join(last.assets)}"}


def _asked(request: SignedIn, name: str, kind: Kind, usual: date) -> date:
    text = searched(request, name)
    try:
        found: date = kind.read(text, Style()) if text else usual
    except BadCell as error:
        raise BadRequest(f"{name}: {error}") from None
    return found


def _page(
    request: SignedIn, name: str, tab: str, status: int = 200, **context: Any
) -> HttpResponse:
    context |= {"tab": tab, "allowance": str(TABLES)}
    return render(request, f"energy/readings/{name}.html", context, status=status)
