"""Between a round's close and its publication: its bids, late corrections and reliability."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_safe

from fca.forms.staff import CorrectionForm, DecisionForm
from fca.loaders.live import BidKey, LiveAuction, bid_key
from fca.operations.outcomes import authorise_correction, decide_reliability
from fca.queries import staff
from fca.queries.auctions import live_for
from fca.views.staff.lists import BidList, CorrectionList, DecisionList, ReviewList
from fca.views.staff.shared import abilities, attempt, for_staff, staff_page
from market.units import show_price
from registry.access import SignedIn, require
from registry.models import Role
from registry.pages.forms import shows_a_form
from registry.pages.posting import watch


@for_staff
@require_safe
def bids(request: SignedIn, auction_id: int, number: int) -> HttpResponse:
    live = live_for(request.user, auction_id)
    counted = staff.counted_bids(request.user, live, number)
    table = BidList(
        request, counted, exclude=["kind", "retained"] if live.auction.is_prompt else []
    )
    return staff_page(request, live.auction, "bids", table=table, round=live.rounds[number - 1])


@for_staff
@shows_a_form
def corrections(request: SignedIn, auction_id: int) -> HttpResponse:
    live = live_for(request.user, auction_id)
    auction, closed = live.auction, staff.closed_round(live)
    posted = request.POST if request.method == "POST" else None
    form = CorrectionForm(auction, closed.number if closed else None, posted)
    if posted is not None:
        require(request.user, Role.AUCTIONEER)
        if made := attempt(
            request,
            lambda: authorise_correction(actor=request.user, auction=auction, **form.cleaned_data),
            form,
        ):
            messages.success(request, f"{made.participant} may make one more submission.")
        # A form for a round that has gone must not be offered for the next.
        if made or not form.errors:
            return redirect("console-corrections", auction.pk)
    table = CorrectionList(request, staff.corrections(request.user, auction))
    return staff_page(request, auction, "corrections", form=form, round=closed, table=table)


@for_staff
@shows_a_form
def reviews(request: SignedIn, auction_id: int) -> HttpResponse:
    live = live_for(request.user, auction_id)
    auction, form, refused = live.auction, DecisionForm(request.POST), None
    if request.method == "POST":
        require(request.user, Role.REVIEWER)
        if form.is_valid():
            bid = form.cleaned_data
            _watch_decision(request, live, (bid["resource"], bid["kind"], bid["price"]))
        if made := attempt(
            request,
            lambda: decide_reliability(actor=request.user, auction=auction, **form.cleaned_data),
            form,
        ):
            verdict = "retained for reliability" if made.retained else "released"
            messages.success(request, f"{made.resource} is {verdict}.")
        if made or not form.errors:
            return redirect(request.get_full_path())
        messages.error(request, "Nothing was decided. Each decision needs its reason.")
        refused = tuple(map(form.cleaned_data.get, ("resource", "kind", "price")))
    closed = staff.closed_round(live)
    found = staff.reviews(request.user, live) if closed else []
    table = ReviewList(request, found, exclude=[] if abilities(request)["decides"] else ["decide"])
    earlier = [each for each in live.decisions.values() if not closed or each.round_id != closed.pk]
    refused_bid = None
    for review in table.page:
        _watch_decision(request, live, bid_key(review.block.bid))
        if bid_key(review.block.bid) == refused:
            refused_bid = review.block.bid
    return staff_page(
        request,
        auction,
        "reviews",
        round=closed,
        table=table,
        earlier=DecisionList(request, earlier, prefix="earlier-"),
        refused=form,
        refused_bid=refused_bid,
    )


def _watch_decision(request: SignedIn, live: LiveAuction, key: BidKey) -> None:
    def read() -> dict[str, str]:
        latest = LiveAuction(live.auction) if request.method == "POST" else live
        if made := latest.decisions.get(key):
            return {"Decision": "Retained" if made.retained else "Released", "Reason": made.reason}
        return {}

    resource, kind, price = key
    watch(request, f"{resource}'s {kind} bid at {show_price(price)}", read)
