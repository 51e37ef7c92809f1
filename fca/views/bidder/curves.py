"""The form for one resource's pairs, in a round or as a proxy, and its preview."""

from collections.abc import Sequence
from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_POST

from fca.forms.bidding import CurveForm
from fca.loaders.live import latest_bids
from fca.models import Submission
from fca.queries import bidder
from fca.rules.bidding import MOST_PROXY_PAIRS, Pair
from fca.views.bidder import curve_summary
from fca.views.bidder.desk import Desk, submit
from market.faults import Refusal
from market.parameters import auction as parameters
from market.units import show_mw, show_price
from registry.access import SignedIn, for_roles, require
from registry.models.people import BIDDING_ROLES, PARTICIPANT_ROLES
from registry.pages.forms import shows_a_form
from registry.pages.posting import watch

ROWS_IN_VIEW = 8


@shows_a_form
@for_roles(*PARTICIPANT_ROLES)
def curve(request: SignedIn, auction_id: int, kind: Submission.Kind) -> HttpResponse:
    """Show the form for one resource's bid or proxy curve, and submit it on a POST."""
    desk, proxy = Desk.of(request, auction_id), kind == Submission.Kind.PROXY
    code = request.GET.get("code", "")
    number = desk.proxy_round if proxy else len(desk.live.published) + 1
    record = f"Proxy for {code}" if proxy else f"Round {number} bid for {code}"
    watch(request, record, lambda: _submitted(request, desk, code, number, proxy))
    position = bidder.position(request.user, desk.live, code)
    pairs = position.proxy if proxy else position.submitted or position.due
    if request.method == "POST":
        require(request.user, *BIDDING_ROLES)
        form = CurveForm(request.POST, rows=_rows(desk, position, kind))
        try:
            if form.is_valid():
                given = {position.resource.name: form.pairs}
                return submit(request, desk.live.auction, form, kind, given)
            _add_faults(request, desk, position, kind, form)
        except Refusal as refusal:
            form.add_faults(refusal.faults)
        pairs, editable = form.pairs, True
    else:
        form = CurveForm(None, rows=_rows(desk, position, kind), pairs=pairs)
        able = position.may_proxy if proxy else position.may_bid and desk.may_draft
        editable = able and desk.running and request.user.may_bid
    rows = form.rows
    context = {
        "editable": editable,
        "rows": rows[:ROWS_IN_VIEW],
        "more_rows": rows[ROWS_IN_VIEW:],
        "more_in_use": any(cell.value() for row in rows[ROWS_IN_VIEW:] for cell in row.cells),
        "highest": min(position.highest, desk.proxy_below - 1) if proxy else position.highest,
        **_preview_context(desk, position, kind, form, pairs),
    }
    return render(request, "fca/bidder/curve.html", desk.context(form) | context)


@require_POST
@for_roles(*BIDDING_ROLES)
def preview(request: SignedIn, auction_id: int, kind: Submission.Kind) -> HttpResponse:
    """Show what a draft's pairs would do, without storing them.

    It is a POST so that a draft's prices stay out of the servers' logs.
    """
    desk = Desk.of(request, auction_id)
    position = bidder.position(request.user, desk.live, request.GET.get("code", ""))
    form = CurveForm(request.POST, rows=_rows(desk, position, kind), unfinished=True)
    form.full_clean()
    _add_faults(request, desk, position, kind, form)
    context = _preview_context(desk, position, kind, form, form.pairs)
    return render(request, "fca/bidder/preview.html", context)


def _submitted(
    request: SignedIn, desk: Desk, code: str, number: int, proxy: bool
) -> dict[str, str]:
    """Return in words the resource's curves that this form would replace or set aside."""
    found = latest_bids(desk.live.auction, number, request.user.participant_id)
    stored = {
        "Proxy": found.proxies.get(code),
        "By hand": None if proxy else found.by_hand.get(code),
    }
    return {
        label: "\n".join(f"{show_mw(mw)} at {show_price(price)}" for price, mw in pairs)
        or "No pairs"
        for label, pairs in stored.items()
        if pairs is not None
    }


def _rows(desk: Desk, position: bidder.Position, kind: Submission.Kind) -> int:
    if kind == Submission.Kind.PROXY or desk.live.case.settings.is_prompt:
        # An imported curve can be longer, and none of its rows may be dropped unseen.
        return max(MOST_PROXY_PAIRS, len(position.proxy), len(position.due))
    most = parameters.PAIRS_IN_A_ROUND.on(desk.live.case.settings.first_day)
    # Emergency generation reaches below the round's end, where more pairs can be due.
    return max(2 * most if position.resource.is_emergency_generation else most, len(position.due))


def _add_faults(
    request: SignedIn, desk: Desk, position: bidder.Position, kind: Submission.Kind, form: CurveForm
) -> None:
    pairs = {position.resource.name: form.pairs}
    form.add_faults(bidder.draft_faults(request.user, desk.live, kind, pairs))


def _preview_context(
    desk: Desk,
    position: bidder.Position,
    kind: Submission.Kind,
    form: CurveForm,
    pairs: Sequence[Pair],
) -> dict[str, Any]:
    proxy = kind == Submission.Kind.PROXY
    context: dict[str, Any] = {"form": form, "position": position, "proxy": proxy, "pairs": pairs}
    context["auction"] = desk.live.auction
    end = None if proxy else position.lowest
    # Words for a curve with a faulty pair would describe a bid that cannot be made.
    if position.zone_open and not form.errors and (proxy or end is not None):
        lowest = desk.live.case.settings.lowest_price if end is None else end
        context["sentences"] = curve_summary.sentences(position, pairs, lowest)
        is_whole = desk.live.case.settings.is_prompt
        context["chart"] = curve_summary.chart(
            position, pairs, desk.live.clock.price, None if is_whole else end
        )
    return context
