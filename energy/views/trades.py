"""The pages of internal bilaterals."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_http_methods, require_safe

from energy.models import Status
from energy.operations import trading
from energy.queries.trades import awaiting, trades_for
from energy.tables.trades import (
    BLOCK,
    ENDING,
    ISO_ENDING,
    SCHEDULE,
    TERMS,
    Schedule,
    block_schedule,
    listed_schedule,
)
from energy.views.lists.trades import MARKETS, ScheduleList, TradeList
from market.faults import Fault, Refusal
from market.tables import read_table
from registry.access import SignedIn, for_roles, require
from registry.models import Role
from registry.models.people import BIDDING_ROLES
from registry.pages import uploads
from registry.pages.forms import TableForm, faults_on, sentence, status_of, table_form, typed_row
from registry.pages.picking import choose

_ANSWERS = {"confirm": Status.CONFIRMED, "decline": Status.DECLINED, "withdraw": Status.WITHDRAWN}


@require_safe
def trades(request: SignedIn) -> HttpResponse:
    user, choice = (
        request.user,
        choose(request, "awaiting", "Trades", {"": "All", "me": "Awaiting me"}),
    )
    found = (awaiting if choice.chosen else trades_for)(user, timezone.now())
    empty = "No trade awaits you." if choice.chosen else TradeList.empty
    table = TradeList(request, found, controls=[] if user.is_iso else [choice], empty=empty)
    return render(request, "energy/trades/list.html", {"table": table, "awaiting": choice.chosen})


@for_roles(*BIDDING_ROLES)
@require_http_methods(["GET", "HEAD", "POST"])
def new(request: SignedIn, internal_id: int | None = None) -> HttpResponse:
    old, initial = None, {}
    if internal_id is not None:
        old = get_object_or_404(trades_for(request.user, timezone.now()), pk=internal_id)
        initial = {column.name: str(getattr(old, column.name)) for column in TERMS.columns}
    data = request.POST if request.method == "POST" else None
    form, block = table_form(TERMS, data=data, initial=initial), table_form(BLOCK, data=data)
    form.fields["market"].widget.choices = [("", ""), *MARKETS.items()]
    block.fields["mwh"].label = "MWh"
    if data is not None:
        terms = schedule = None
        with faults_on(form):
            terms = typed_row(TERMS, form)
        with faults_on(block):
            schedule = _schedule(request, block)
        if terms and schedule is not None:
            with faults_on(form):
                made = trading.submit(
                    actor=request.user, terms=terms, schedule=schedule, replaces=internal_id
                )
                messages.success(request, "It is submitted, for the other party to confirm.")
                return redirect("internal-bilateral", made.pk)
    context = {"form": form, "hours_form": block, "old": old}
    return render(request, "energy/trades/form.html", context, status=status_of(form, block))


@require_http_methods(["GET", "HEAD", "POST"])
def trade(request: SignedIn, internal_id: int) -> HttpResponse:
    user, action = request.user, request.POST.get("action", "")
    visible = trades_for(user, timezone.now())
    found = get_object_or_404(visible, pk=internal_id)
    is_analyst = user.role == Role.SETTLEMENT_ANALYST
    ending = ISO_ENDING if is_analyst else ENDING
    form = table_form(ending, data=request.POST if action == "end" else None)
    form.fields["start"].label = "End from"
    form.fields["start"].widget.attrs["placeholder"] = "2019-01-15 00:00"
    if is_analyst and form.is_bound:
        with faults_on(form):
            trading.end_by_iso(actor=user, trade_id=found.pk, **typed_row(ending, form))
            messages.success(request, f"{found} is ended, and both parties are told.")
            return redirect("internal-bilateral", found.pk)
    elif request.method == "POST":
        require(user, *BIDDING_ROLES)
    if action in _ANSWERS:
        try:
            trading.answer(actor=user, trade_id=found.pk, status=_ANSWERS[action])
            messages.success(request, f"{found} is {_ANSWERS[action]}.")
        except Refusal as refusal:
            messages.error(request, "\n".join(map(sentence, refusal.faults)))
        return redirect("internal-bilateral", found.pk)
    if form.is_bound and not is_analyst:
        with faults_on(form):
            made = trading.propose_end(actor=user, trade_id=found.pk, **typed_row(ENDING, form))
            messages.success(request, "The trade continues until the other party confirms this.")
            return redirect("internal-bilateral", made.pk)
    hours = [
        {"start": start, "mwh": mwh, "is_settled": start < found.settled_until}
        for start, mwh in found.hours.items()
    ]
    context = {
        "trade": found,
        "form": form,
        "is_analyst": is_analyst,
        "changes": visible.filter(replaces=found),
        "table": ScheduleList(request, hours),
    }
    return render(request, "energy/trades/trade.html", context, status=status_of(form))


def _schedule(request: SignedIn, block: TableForm) -> Schedule:
    has_file, is_typed = "schedule" in request.FILES, any(block.cells().values())
    if has_file == is_typed:
        raise Refusal("Either fill in the days and the quantity, or choose a file.")
    if not has_file:
        return block_schedule(typed_row(BLOCK, block))
    [(name, content)] = uploads.uploaded(request, uploads.SCHEDULE, "schedule").items()
    try:
        return listed_schedule(read_table(content, name, SCHEDULE))
    except Refusal as refusal:
        # Beside a field of the same name, a fault would lose its line.
        raise Refusal(Fault(str(each)) for each in refusal.faults[:20]) from None
