"""The whole result, as staff see it once the clock has stopped, and its downloads."""

from typing import Any

from django.http import FileResponse, HttpResponseBase
from django.views.decorators.http import require_safe

from fca.loaders.live import LiveAuction
from fca.output.charts import area_chart
from fca.output.report import report_page
from fca.output.wording import AREA_KINDS, CONDITIONS
from fca.queries import staff
from fca.queries.auctions import live_for
from fca.rules.results import AuctionResult
from fca.tables import case_files
from fca.views.downloads import download
from fca.views.staff.lists import AreaList, RoundList
from fca.views.staff.shared import for_staff
from registry.access import SignedIn
from registry.pages.downloads import case_download


def area_prices(request: SignedIn, result: AuctionResult) -> AreaList:
    unused = ["existing_rate"] if result.auction.settings.is_zonal else []
    return AreaList(request, result.areas.values(), prefix="prices-", exclude=unused)


def result_context(request: SignedIn, live: LiveAuction) -> dict[str, Any]:
    user = request.user
    result, approvers = staff.full_result(user, live), staff.approvers(user, live.auction)
    areas = [
        {
            "outcome": outcome,
            "kind": AREA_KINDS[outcome.area.kind],
            "condition": CONDITIONS[outcome.terms.condition],
            "chart": area_chart(result, name),
        }
        for name, outcome in result.areas.items()
    ]
    return {
        "result": result,
        "prices": area_prices(request, result),
        "published": RoundList(request, result.rounds, prefix="rounds-"),
        "changes": staff.corrected_figures(user, live),
        "system": areas[0],
        "inner_areas": areas[1:],
        "approvers": approvers,
        "may_approve": user in approvers,
    }


@for_staff
@require_safe
def report(request: SignedIn, auction_id: int) -> HttpResponseBase:
    live = live_for(request.user, auction_id)
    auction, result = live.auction, staff.full_result(request.user, live)
    page = report_page(result, auction.name, auction.provenance, is_mock=auction.is_mock)
    return download(page, f"{auction.file_stem}-report.html", "text/html")


@for_staff
@require_safe
def case(request: SignedIn, auction_id: int) -> FileResponse:
    live = live_for(request.user, auction_id)
    files = case_files(staff.final_case(request.user, live))
    return case_download(f"{live.auction.file_stem}-case", files)
