"""The list of trades, one trade's page, and a party's answer to it."""

from collections.abc import Callable, Iterator
from datetime import datetime
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from bilaterals import queries
from bilaterals.loaders.revisions import in_force, narrowed
from bilaterals.loaders.trades import terms_of
from bilaterals.models import Status, Trade
from bilaterals.operations import trading
from bilaterals.tables.terms import Kind
from bilaterals.views.lists import HistoryList, PartyTradeFilter, TradeFilter, TradeList, term_of
from bilaterals.views.shared import faults_as_messages, posted_version
from market.calendar import operating_day, period_label, period_of, show_time
from market.units import show_mw, show_price
from registry.access import SignedIn, for_roles
from registry.accounts.second_person import is_second_to
from registry.models import User
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import label_of, words

_BY_THE_ISO = ("approved", "rejected", "expired")


@require_safe
def trades(request: SignedIn) -> HttpResponse:
    found = queries.trades_for(request.user, timezone.now()).order_by("-id")
    filters = TradeFilter if request.user.is_iso else PartyTradeFilter
    table = TradeList(request, found, filters=filters)
    return render(request, "bilaterals/trades.html", {"tab": "trades", "table": table})


@require_safe
def trade(request: SignedIn, trade_id: int) -> HttpResponse:
    user, now, found = request.user, timezone.now(), queries.trade_for(request.user, trade_id)
    first_bill = queries.first_bill_deadline(found)
    context = {
        "trade": found,
        "status": found.status_at(now),
        "period": _period(found),
        "terms": list(_terms(found)),
        "still_covers": _still_covers(found),
        "reasons": queries.reasons_for(user, found),
        "history": HistoryList(request, _history(user, found), prefix="history-"),
        "payment": queries.settlement_of(found),
        "first_bill": first_bill,
        "makes_first_bill": first_bill and (found.confirmed_at or now) < first_bill,
        "is_early": found.window and now < found.window.opens_at,
        "may": _offered(user, found, now),
    }
    return render(request, "bilaterals/trade.html", context)


def _answer(operation: Callable[..., Trade], done: str) -> Callable[..., HttpResponse]:
    @for_roles(*BIDDING_ROLES)
    @require_POST
    def view(request: SignedIn, trade_id: int) -> HttpResponse:
        found = queries.trade_for(request.user, trade_id)
        with faults_as_messages(request):
            operation(actor=request.user, trade_id=found.pk, version=posted_version(request))
            messages.success(request, f"{found} is {done}.")
        return redirect("trade", found.pk)

    return view


confirm = _answer(trading.confirm, "confirmed")
decline = _answer(trading.decline, "declined")
withdraw = _answer(trading.withdraw, "withdrawn")


def _offered(user: User, trade: Trade, now: datetime) -> set[str]:
    """Return the actions to show as buttons. The operations check them again."""
    if not user.may_bid or now >= trade.deadline:
        return set()
    me, pending = user.participant_id, trade.status == Status.PENDING
    proposes = trade.kind != Kind.SUPPLEMENTAL or trade.transferring_id == me
    ours = trade.awaiting_id != me or len(trade.parties) == 1
    offered = {
        "answer": pending
        and trade.awaiting_id == me
        and (len(trade.parties) > 1 or is_second_to(user, trade.proposer)),
        "amend": pending and proposes,
        "withdraw": (pending and ours) or trade.status == Status.CONFIRMED,
        "revise": trade.status == Status.APPROVED and Kind(trade.kind).is_revisable and proposes,
    }
    return {name for name, allowed in offered.items() if allowed}


def _terms(trade: Trade) -> Iterator[tuple[str, str]]:
    terms = terms_of(trade)
    shown: dict[str, Callable[[Any], str]] = {
        "period": period_label,
        "term": lambda _: term_of(trade),
        "mw": show_mw,
        "price": show_price,
        "start": show_time,
        "end": show_time,
        "revises": lambda number: f"Trade {number}, within this term only",
    }
    for column in Kind(trade.kind).table.columns:
        if text := trade.terms.get(column.name):
            show = shown.get(column.name)
            yield label_of(column), show(terms[column.name]) if show else text


def _still_covers(trade: Trade) -> list[str]:
    """Return the parts of its term that revisions have left, if they have taken any."""
    if not Kind(trade.kind).is_revisable or trade.status != Status.APPROVED:
        return []
    terms, spans = terms_of(trade), in_force(trade.pk)[trade]
    return [
        f"from {part['first_month']:%B %Y} to {part['last_month']:%B %Y}"
        if trade.kind == Kind.LOAD
        else f"from {show_time(part['start'])} to {show_time(part['end'])}"
        for part in narrowed(terms, spans)
        if part != terms
    ]


def _period(trade: Trade) -> int:
    terms = terms_of(trade)
    return terms.get("period") or period_of(
        terms.get("first_month") or operating_day(terms["start"])
    )


def _history(user: User, trade: Trade) -> Iterator[dict[str, Any]]:
    """Yield each event of a trade with what it changed. The other party's users are not named."""
    colleagues = User.objects.filter(participant=user.participant_id)
    named = set(colleagues.values_list("username", flat=True))
    before: dict[str, str] = {}
    for event in queries.history_of(trade):
        who = event.entry.actor
        if not who or (event.action in _BY_THE_ISO and not user.is_iso):
            who = "The ISO"
        elif not user.is_iso and who not in named:
            who = "The other party"
        changes = [
            f"{words(name)}: {before.get(name) or 'blank'} to {text or 'blank'}"
            for name, text in event.terms.items()
            if before and before.get(name) != text
        ]
        before = event.terms
        yield {"event": event, "who": who, "changes": changes}
