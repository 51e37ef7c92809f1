"""Creating an auction, and its console before it starts."""

from dataclasses import asdict
from typing import Any

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from fca.forms.staff import NewAuctionForm, ScheduleForm, TermsForm
from fca.loaders.eligibility import load_deactivations
from fca.loaders.setup import checklist, zone_curves_of
from fca.models import Auction
from fca.operations.preparing import create_auction
from fca.output.charts import draw_demand
from fca.queries.auctions import auctions_for
from fca.queries.periods import auction_to_carry_over
from fca.views.staff.lists import DeactivationList
from fca.views.staff.shared import abilities, attempt, for_staff
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Settings
from registry.access import SignedIn, require
from registry.models import Role
from registry.pages.charts import Chart
from registry.pages.forms import shows_a_form


@for_staff
@shows_a_form
def new_auction(request: SignedIn) -> HttpResponse:
    if request.method == "POST":
        require(request.user, Role.AUCTIONEER)
        form = NewAuctionForm(request.POST)
        if auction := attempt(
            request, lambda: create_auction(actor=request.user, **form.cleaned_data), form
        ):
            messages.success(request, f"{auction} is ready to be set up.")
            return redirect("console", auction.pk)
    else:
        latest = auctions_for(request.user).filter(is_mock=False).first()
        # A period has one real auction, so another for it can only be a mock.
        initial = {"period": latest.period_id, "is_mock": True} if latest else {}
        form = NewAuctionForm(initial=initial)
    context = {"form": form, "earlier": auction_to_carry_over(), **abilities(request)}
    return render(request, "fca/staff/new.html", context)


def setup_context(request: SignedIn, auction: Auction) -> dict[str, Any]:
    checks, earlier = checklist(auction), auction_to_carry_over()
    starting_price = None
    if auction.cone is not None and auction.net_cone is not None:
        settings = Settings(auction.period_id, auction.cone, auction.net_cone, 0)
        starting_price = settings.starting_price
    return {
        "checks": checks,
        "earlier": earlier if earlier and earlier.period_id + 1 == auction.period_id else None,
        "ready": all(check.ok for check in checks if check.required),
        "starting_price": starting_price,
        "chart": _curve_chart(auction) if auction.curve else None,
        "zone_charts": [_zone_chart(*each) for each in sorted(zone_curves_of(auction).items())],
        "zone_points": sorted(auction.zone_curves.items()),
        "deactivations": _deactivations(request, auction) if auction.is_prompt else None,
        "players": auction.players.all(),
        "terms_form": TermsForm(auction),
        "schedule_form": ScheduleForm(auction),
    }


def _deactivations(request: SignedIn, auction: Auction) -> DeactivationList:
    names = set(auction.period.qualified.values_list("resource__code", flat=True))
    rows = [
        asdict(notice)
        | {
            "resource": name,
            "takes_part": "Left out" if notice.keeps_out_of(auction.period_id) else "Takes part",
        }
        for name, notice in load_deactivations(names).items()
    ]
    return DeactivationList(request, rows, prefix="notices-")


def _zone_chart(zone: str, curve: DemandCurve) -> Chart:
    (least, highest), (most, lowest) = curve.points[0], curve.points[-1]
    title = f"What the curve of {zone} adds to its parent's price"
    chart = Chart(title, (least, most), max(highest, 0), height=220, lowest_price=min(lowest, 0))
    draw_demand(chart, curve)
    return chart


def _curve_chart(auction: Auction) -> Chart:
    curve = DemandCurve(map(tuple, auction.curve))
    (least, highest), (most, _) = curve.points[0], curve.points[-1]
    chart = Chart("The demand curve", (least, most), highest)
    draw_demand(chart, curve)
    return chart
