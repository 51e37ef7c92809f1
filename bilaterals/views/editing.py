"""One form for a trade's terms: to submit, amend or revise it, or only to check them."""

from collections.abc import Callable
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.utils import timezone

from bilaterals import queries
from bilaterals.loaders.revisions import in_force, narrowed
from bilaterals.loaders.trades import terms_of
from bilaterals.models import Status, Trade
from bilaterals.operations import trading
from bilaterals.tables.terms import Kind, Terms
from bilaterals.views.shared import form_of, posted_version
from market.faults import Conflict
from market.tables.cells import write_cells
from registry.access import SignedIn, for_roles, require
from registry.models.people import BIDDING_ROLES, PARTICIPANT_ROLES
from registry.pages.forms import faults_on, shows_a_form, status_of, typed_row
from registry.pages.listing import searched
from registry.queries import resources_for

MOST_SUGGESTED = 1_000
_RESOURCES = ("transferring", "acquiring", "supplemental", "seller", "buyer")
_EXAMPLES = {
    "term": "Either annual, or one of the period's months, as 2018-07.",
    "first_month": "The first month of the term, as 2018-07.",
    "start": "When the term starts, as 2018-07-25 14:00 in Eastern time.",
}


@for_roles(*PARTICIPANT_ROLES)
@shows_a_form
def new(request: SignedIn, kind: str) -> HttpResponse:
    if kind not in list(Kind):
        raise Http404
    initial = {}
    if kind == Kind.SUPPLY:
        open_later = queries.windows().filter(closes_at__gt=timezone.now(), cancelled_at=None)
        ahead = list(open_later.order_by("closes_at"))
        asked = [each for each in ahead if str(each.pk) == request.GET.get("window")]
        for window in asked or ahead[:1]:
            term = f"{window.month:%Y-%m}" if window.month else "annual"
            initial = {"period": str(window.period_id), "term": term}
    if kind == Kind.RECONFIGURATION:
        auctions = queries.annual_auctions().filter(closes_at__gt=timezone.now())
        for auction in auctions.order_by("closes_at")[:1]:
            initial = {"period": str(auction.period_id), "auction": str(auction.number)}
        initial |= {n: text for n in ("period", "auction") if (text := searched(request, n))}
    if kind == Kind.SCORE:
        names = ("seller", "buyer", "start", "end", "mw")
        initial = {name: searched(request, name) for name in names}

    def submit(terms: Terms) -> Trade:
        return trading.submit(actor=request.user, trades=[(Kind(kind), terms)])[0]

    return _edit(request, Kind(kind), initial, submit, {"tab": kind})


@for_roles(*BIDDING_ROLES)
@shows_a_form
def amend(request: SignedIn, trade_id: int) -> HttpResponse:
    trade = queries.trade_for(request.user, trade_id)

    def submit(terms: Terms) -> Trade:
        version = posted_version(request)
        made = trading.amend(actor=request.user, trade_id=trade.pk, version=version, terms=terms)
        if made != trade:
            messages.info(
                request, f"{trade} is unchanged. Your terms are recorded as {made.subject}."
            )
        return made

    return _edit(request, Kind(trade.kind), trade.terms, submit, _about(request, trade, "Amend"))


@for_roles(*BIDDING_ROLES)
@shows_a_form
def revise(request: SignedIn, trade_id: int) -> HttpResponse:
    trade = queries.trade_for(request.user, trade_id)
    if not (kind := Kind(trade.kind)).is_revisable:
        raise Http404

    def submit(terms: Terms) -> Trade:
        if posted_version(request) != trade.version:
            raise Conflict(
                f"The terms have changed: {trade.subject} is at version {trade.version}."
            )
        revision = {**terms, "revises": trade.pk}
        return trading.submit(actor=request.user, trades=[(kind, revision)])[0]

    # The form starts from what the trade still covers, so that it undoes no earlier revision.
    terms = terms_of(trade)
    parts = narrowed(terms, in_force(trade.pk).get(trade, set())) or [terms]
    initial = write_cells(kind.table, {**parts[0], "revises": trade.pk})
    return _edit(request, kind, initial, submit, _about(request, trade, "Revise"))


def _about(request: SignedIn, trade: Trade, verb: str) -> dict[str, Any]:
    """Return a trade form's context. A form that comes back keeps the version it began with."""
    version = request.POST.get("version", "") if request.method == "POST" else trade.version
    return {"trade": trade, "verb": verb, "version": version}


def _edit(
    request: SignedIn,
    kind: Kind,
    initial: dict[str, str],
    submit: Callable[[Terms], Trade],
    context: dict[str, Any],
) -> HttpResponse:
    user, form = request.user, form_of(request, kind.table, initial)
    for name, field in form.fields.items():
        field.help_text = _EXAMPLES.get(name, field.help_text)
        if kind is not Kind.LOAD and name in _RESOURCES:
            field.widget.attrs["list"] = "own-resources"
        if name == "revises" and context.get("verb") == "Revise":
            field.widget.attrs["readonly"] = True
    if form.is_bound:
        with faults_on(form):
            terms = typed_row(kind.table, form)
            if request.POST.get("action") == "check":
                breaches = queries.check_trade(user, kind, terms, timezone.now())
                context |= {"checked": True, "reasons": breaches}
            else:
                require(user, *BIDDING_ROLES)
                return _submitted(request, submit(terms))
    own = resources_for(user).values_list("code", flat=True)[:MOST_SUGGESTED]
    context |= {"kind": kind, "form": form, "own": own}
    return render(request, "bilaterals/form.html", context, status=status_of(form))


def _submitted(request: SignedIn, trade: Trade) -> HttpResponse:
    if trade.status == Status.REJECTED:
        messages.error(request, f"{trade} is rejected: it breaks a limit on the other side.")
    else:
        messages.success(request, f"{trade} is submitted, and waits for confirmation.")
    return redirect("trade", trade.pk)
