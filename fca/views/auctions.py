"""The list of Forward Capacity Auctions."""

from django.db.models import F
from django.db.models.lookups import Exact
from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from fca.models import Auction
from fca.queries.auctions import auctions_for, with_current_rounds
from fca.views.lists import AuctionList
from registry.access import SignedIn


@require_safe
def auctions(request: SignedIn) -> HttpResponse:
    # Those that are still under way come first, and cancelled ones last.
    cancelled = Exact(F("status"), Auction.Status.CANCELLED)
    found = auctions_for(request.user).order_by(
        cancelled, F("finalised_at").desc(nulls_first=True), "-id"
    )
    rows = [
        {"auction": auction, "round": current, "phase": phase}
        for auction, current, phase in with_current_rounds(found)
    ]
    return render(request, "fca/auctions.html", {"table": AuctionList(request, rows)})
