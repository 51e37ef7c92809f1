"""The MW that designations and confirmed trades reserve against later sales."""

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone

from bilaterals import queries
from bilaterals.views.lists import ReservedList
from market.calendar import operating_day
from registry.access import SignedIn


def holds(request: SignedIn) -> HttpResponse:
    table = ReservedList(request, queries.holds_for(request.user, operating_day(timezone.now())))
    return render(request, "bilaterals/holds.html", {"tab": "holds", "table": table})
