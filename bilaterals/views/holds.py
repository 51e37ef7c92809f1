"""The MW that designations and confirmed trades hold against later sales."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from bilaterals import queries
from market.calendar import operating_day
from registry.access import SignedIn
from registry.pages.listing import page_of


def holds(request: SignedIn) -> HttpResponse:
    page = page_of(request, queries.holds_for(request.user, operating_day(timezone.now())))
    return render(request, "bilaterals/holds.html", {"tab": "holds", "page": page})
