"""The results of the monitor's tests in the latest run."""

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
from qualification.views.staff import lists
from qualification.views.staff.shared import for_reviewing, report, staff_page
from registry.access import SignedIn

PARTS = {
    "pivotal": lists.SupplierList,
    "offers": lists.OfferFloorList,
    "bids": lists.DeListBidList,
    "retirements": lists.RetirementList,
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
        marked = {"class": lambda record: "chosen" if record is zone else None}
        context["zone"] = zone
        context["zones"] = lists.ZoneList(request, zones, prefix="zones-", row_attrs=marked)
        needed = mw(zone["requirement_mw"])
        rows = [e | {"margin": mw(e["ability_without_mw"]) - needed} for e in zone["suppliers"]]
    elif part == "retirements":
        rows = [each | {"name": name} for name, each in sorted(result[part].items())]
    else:
        rows = _reviews(result, part)
    return staff_page(
        request,
        qualification,
        "tests",
        run=run,
        is_stale=run.version != qualification.version,
        totals=_totals(result),
        parts=[(name, each.caption) for name, each in PARTS.items()],
        part=part,
        table=PARTS[part](request, rows),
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
        "mitigated": sum(each["mitigated"] for each in result["bids"].values()),
        "benefits": sum(each["portfolio_benefit"] for each in result["retirements"].values()),
    }


def _zones(result: Record) -> list[Record]:
    """Return each zone's pivotal test, the whole system first. Stored JSON may lose its order."""
    zones = [
        {"name": name, "pivotal": sum(each["pivotal"] for each in test["suppliers"]), **test}
        for name, test in result["pivotal_tests"].items()
    ]
    return sorted(zones, key=lambda zone: (not zone.get("is_system"), zone["name"]))


def _reviews(result: Record, part: str) -> list[Record]:
    """Return the reviews of offers or bids, with those that the monitor changed first."""
    rows = [
        {**result["resources"][code], **review, "name": code}
        for code, review in result[part].items()
    ]
    return sorted(rows, key=lambda r: (not (r.get("mitigated") or r.get("offer_floor")), r["name"]))
