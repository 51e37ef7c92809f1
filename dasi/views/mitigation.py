"""The pages of Reference Levels, and of the mitigation of Supply Offers in either market."""

from datetime import date
from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect, render
from django.urls import reverse
from django.utils import timezone
from django.views.decorators.http import require_safe

from billing.views.shared import faults_of
from dasi import mitigation_queries as queries
from dasi.operations.fuel_prices import request_cost_based, submit_fuel_price
from dasi.operations.history import gather_history
from dasi.operations.levels import read_level_files, store_levels, withdraw_levels
from dasi.tables.mitigation import MONITOR_TABLES
from dasi.views import mitigation_lists as lists
from market.calendar import DAY, operating_day
from market.faults import Refusal
from market.grid.terms import EnergyMarket
from market.tables import BadCell, Date
from market.tables.style import Style
from registry.access import SignedIn, require
from registry.models import Role
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import shows_a_form
from registry.pages.listing import searched
from registry.pages.stepping import day_steps
from registry.pages.uploads import uploaded

_MARKETS = {EnergyMarket.DAY_AHEAD: "Day-ahead", EnergyMarket.REAL_TIME: "Real-time"}


def _day(request: SignedIn, usual: date) -> date:
    try:
        return Date().read(searched(request, "day") or str(usual), Style(""))
    except BadCell:
        raise Http404 from None


@require_safe
def tests(request: SignedIn) -> HttpResponse:
    day = _day(request, queries.latest_published_day() or operating_day(timezone.now()))
    market = next((each for each in _MARKETS if each == searched(request, "market")), None)
    market = market or EnergyMarket.DAY_AHEAD
    context: dict[str, Any] = {"day": day, "market": market, "markets": _MARKETS.items()}
    context["steps"] = day_steps("day", day, market=market)
    if found := queries.mitigation_in(request.user, market, day):
        failures_first = sorted(found["tests"], key=lambda test: not test["failed"])
        context |= {
            "has_result": True,
            "periods": lists.PeriodList(request, found["periods"], prefix="periods-"),
            "tests": lists.FindingList(request, failures_first, prefix="tests-"),
            "levels": lists.UsedLevelList(request, found["levels"], prefix="levels-"),
        }
    return render(request, "dasi/mitigation/tests.html", context)


@shows_a_form
def levels(request: SignedIn) -> HttpResponse:
    user, day, faults = request.user, _day(request, operating_day(timezone.now()) + DAY), []
    if request.method == "POST":
        require(
            user, *(BIDDING_ROLES if request.POST.keys() & {"fuel", "costs"} else [Role.MONITOR])
        )
        try:
            messages.success(request, _act(request, day))
            return redirect(f"{reverse('reference-levels')}?day={day}")
        except Refusal as refusal:
            faults = faults_of(refusal)
    may_keep, parts = user.role == Role.MONITOR, queries.level_parts(user, day)
    context = {
        "day": day,
        "steps": day_steps("day", day),
        "faults": faults,
        "may_keep": may_keep,
        "may_submit": user.role in BIDDING_ROLES,
        "tables": [(t.name, ", ".join(c.name for c in t.columns)) for t in MONITOR_TABLES],
        "parts": lists.PartList(request, parts, exclude=[] if may_keep else ["action"]),
    }
    if user.is_iso:
        stored = queries.revisions(user)
        context["revisions"] = lists.RevisionList(request, stored, prefix="revisions-")
    return render(request, "dasi/mitigation/levels.html", context, status=400 if faults else 200)


def _act(request: SignedIn, day: date) -> str:
    """Store or withdraw what was posted, and say what was done."""
    user, posted = request.user, request.POST
    if "fuel" in posted:
        asset, price = posted.get("asset", "").strip(), posted["fuel"]
        submit_fuel_price(actor=user, day=day, asset=asset, price=price)
        return f"Your fuel price for {asset} is stored. It counts up to the monitor's limit."
    if "costs" in posted:
        request_cost_based(actor=user, day=day, asset=(asset := posted["costs"].strip()))
        return f"Your request for {asset} is stored. It counts if the monitor has its costs."
    if "gather" in posted:
        return (
            f"The history of {day} is stored, as revision {gather_history(actor=user, day=day).pk}."
        )
    if "withdraw" in posted:
        parts = queries.level_parts(user, day).defer("rows")
        if not (part := next((e for e in parts if str(e.pk) == posted["withdraw"]), None)):
            raise Refusal("Those rows have been replaced or withdrawn already.")
        withdraw_levels(actor=user, part=part, start=day)
        return f"The {part.table} of {part.asset} are withdrawn."
    if "table" not in posted:
        files = uploaded(request)
    elif posted["table"] in (each.name for each in MONITOR_TABLES):
        files = {f"{posted['table']}.csv": posted.get("rows", "").encode()}
    else:
        raise Refusal("Choose a table.")
    revision = store_levels(actor=user, start=day, upload=read_level_files(files))
    return f"That is stored, as revision {revision.pk}. It counts in runs that start from now."
