"""The one search box. Each app finds its own records, among those that the user may see."""

from itertools import islice
from typing import NamedTuple

from django.http import HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from bilaterals.views import search as bilaterals
from billing.views import search as billing
from energy.views import search as energy
from fca.views import search as fca
from qualification.views import search as qualification
from registry.access import SignedIn
from registry.models import User
from registry.pages.listing import searched
from registry.pages.search import FETCHED, SHOWN, Finder, Hit
from registry.views import search as registry

FINDERS: dict[str, Finder] = {
    "Participants": registry.find_participants,
    "Auctions": fca.find_auctions,
    "Reconfiguration auctions": fca.find_reconfigurations,
    "Resources": registry.find_resources,
    "Resources in qualification": qualification.find_figures,
    "Filings": qualification.find_filings,
    "Capacity bilaterals": bilaterals.find_trades,
    "Assets": energy.find_assets,
    "Locations": energy.find_locations,
    "Internal bilaterals": energy.find_trades,
    "Bills": billing.find_bills,
    "Adjustment requests": billing.find_requests,
    "Users": registry.find_users,
}
FOR_METER_READERS: tuple[str, ...] = ("Assets", "Locations")


class Found(NamedTuple):
    heading: str
    hits: list[Hit]
    has_more: bool


def find(user: User, words: str) -> list[Found]:
    headings = FOR_METER_READERS if user.reads_meters else FINDERS
    found = [(each, list(islice(FINDERS[each](user, words), FETCHED))) for each in headings]
    return [Found(heading, hits[:SHOWN], len(hits) > SHOWN) for heading, hits in found if hits]


@require_safe
def search(request: SignedIn) -> HttpResponse:
    words = " ".join(searched(request).split())
    context = {"market_search": words, "found": find(request.user, words) if words else []}
    return render(request, "fcm/search.html", context)
