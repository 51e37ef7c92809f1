"""The monitor's tests, as the latest run left them. Each test is a list with search and paging."""

from typing import Any

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST, require_safe

from market.faults import Refusal
from market.units import mw
from qualification.operations import publishing
from qualification.output.records import Record
from qualification.queries.filings import filings_for, latest_run, qualification_of
from qualification.views.staff.shared import for_reviewing, report, staff_page
from registry.access import SignedIn
from registry.pages.listing import matches, page_of, searched

PARTS = {
    "pivotal": "Pivotal suppliers",
    "offers": "Offer floors",
    "bids": "De-list bids",
    "retirements": "Retirements",
}


@for_reviewing
@require_safe
def tests(request: SignedIn, period: int) -> HttpResponse:
    qualification = qualification_of(period)
    run = latest_run(request.user, qualification)
    if run is None:
        return staff_page(request, qualification, "tests")
    result, part = run.result, request.GET.get("part", "")
    part = part if part in PARTS else "pivotal"
    context: dict[str, Any] = {}
    if part == "pivotal":
        zones = _zones(result)
        zone = next((z for z in zones if z["name"] == request.GET.get("zone")), zones[0])
        context = {"zones": zones, "zone": zone}
        needed = mw(zone["requirement_mw"])
        rows = [
            {"name": each["supplier"], "margin": mw(each["ability_without_mw"]) - needed, **each}
            for each in zone["suppliers"]
        ]
    elif part == "retirements":
        rows = [_retirement(name, each) for name, each in sorted(result[part].items())]
    else:
        rows = _reviews(result, part)
    search = searched(request)
    rows = [row for row in rows if matches(search, row["name"], row.get("participant", ""))]
    return staff_page(
        request,
        qualification,
        "tests",
        run=run,
        is_stale=run.version != qualification.version,
        totals=_totals(result),
        parts=PARTS.items(),
        part=part,
        part_template=f"qualification/staff/tests_{part}.html",
        page=page_of(request, rows),
        **context,
    )


@for_reviewing
@require_POST
def run_tests(request: SignedIn, period: int) -> HttpResponse:
    try:
        publishing.run_tests(actor=request.user, period=qualification_of(period).pk)
    except Refusal as refusal:
        report(request, refusal)
    else:
        messages.success(request, "The tests have been run on what is accepted so far.")
    return redirect("qualification-tests", period)


@for_reviewing
@require_safe
def workings(request: SignedIn, period: int) -> HttpResponse:
    """Show how the latest run reviewed one resource.

    It reads the run, since a project or bid that was loaded as a table has no filing.
    """
    qualification, code = qualification_of(period), request.GET.get("resource", "")
    run = latest_run(request.user, qualification)
    if run is None or code not in run.result["resources"]:
        raise Http404("The latest run has no such resource.")
    return staff_page(
        request,
        qualification,
        "workings",
        code=code,
        run=run,
        is_stale=run.version != qualification.version,
        resource=run.result["resources"][code],
        offer=run.result["offers"].get(code),
        bid=run.result["bids"].get(code),
        filings=filings_for(request.user).filter(qualification=qualification, resource=code),
    )


def _totals(result: Record) -> dict[str, int]:
    tested = (each for test in result["pivotal_tests"].values() for each in test["suppliers"])
    return {
        "pivotal": len({each["supplier"] for each in tested if each["pivotal"]}),
        "floors": sum(each["offer_floor"] is not None for each in result["offers"].values()),
        "held": sum(each["mitigated"] for each in result["bids"].values()),
        "benefits": sum(each["portfolio_benefit"] for each in result["retirements"].values()),
    }


def _zones(result: Record) -> list[Record]:
    """The system comes first, since it holds every supplier. Stored JSON may lose its order."""
    zones = [
        {"name": name, "pivotal": sum(each["pivotal"] for each in test["suppliers"]), **test}
        for name, test in result["pivotal_tests"].items()
    ]
    return sorted(zones, key=lambda zone: (not zone.get("is_system"), zone["name"]))


def _reviews(result: Record, part: str) -> list[Record]:
    """Those that the monitor changed come first."""
    rows = [
        {**result["resources"][code], **review, "name": code}
        for code, review in result[part].items()
    ]
    return sorted(rows, key=lambda r: (not (r.get("mitigated") or r.get("offer_floor")), r["name"]))


def _retirement(name: str, test: Record) -> Record:
    staying, retiring = test["staying"]["prices"], test["retiring"]["prices"]
    prices = [(zone, price, retiring[zone]) for zone, price in sorted(staying.items())]
    return {**test, "name": name, "prices": prices}
