"""The poll by which an open page learns that it is out of date."""

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from fca.queries import auctions
from registry.access import SignedIn


@require_safe
def pulse(request: SignedIn, auction_id: int) -> HttpResponse:
    """Nothing but the time while the page's version holds, and otherwise the new strip."""
    auction = auctions.auction_for(request.user, auction_id)
    found = auctions.pulse(request.user, auction)
    if request.GET.get("version") == found.version:
        response = HttpResponse(status=204)
    else:
        context = {"auction": auction, "pulse": found, "strip_only": True}
        response = render(request, "fca/pulse.html", context)
    response["Server-Time"] = found.now.isoformat()
    return response
