"""Checking a statement or a settlement report. Neither the file nor the result is stored."""

from typing import TYPE_CHECKING, Any

from django.http import HttpResponseBase
from django.shortcuts import render

from billing.output.downloads import FORMATS
from billing.views.shared import faults_of
from energy.iso_files.converters import REPORT_KINDS
from energy.queries.participants import names_for, whose
from energy.views.lists.inputs import DifferenceList, FindingList, UncheckedList
from market.faults import Refusal
from market.iso_files.reconciliation import Reconciliation
from market.tables.limits import MEGABYTE
from market.tables.spelling import Speller
from registry.access import SignedIn
from registry.pages.downloads import Document
from registry.pages.forms import shows_a_form
from registry.pages.uploads import REPORTS, REPORTS_UNPACKED_MEGABYTES, uploaded

if TYPE_CHECKING:
    from energy.queries.reconciling import Issued

MOST_FINDINGS, MOST_SHOWN = 50, 500


@shows_a_form
def reconcile(request: SignedIn) -> HttpResponseBase:
    context: dict[str, Any] = {
        "name": whose(request.user, request.POST.get("participant", "")),
        "allowance": str(REPORTS),
    }
    context["comparing"] = bool(request.POST.get("participant"))
    if request.method == "POST":
        try:
            issued = _issued(request, context["name"]) if context["comparing"] else None
            result = _checked(request, issued)
        except Refusal as refusal:
            context["faults"] = faults_of(refusal)
        else:
            if document := _download(result, request.POST.get("download")):
                return document.attachment()
            context |= _shown(request, result, issued)
    status = 400 if "faults" in context else 200
    return render(request, "energy/reconcile.html", context, status=status)


def _issued(request: SignedIn, participant: str) -> "Issued":
    from energy.queries.reconciling import Issued

    if request.user.is_iso and participant not in (names := names_for(request.user)):
        raise Refusal(f"There is no participant {participant!r}{Speller(names).hint(participant)}")
    return Issued(request.user, participant)


def _checked(request: SignedIn, issued: "Issued | None") -> Reconciliation:
    from energy.iso_files import reconciling

    return reconciling.reconcile(
        uploaded(request, REPORTS),
        kinds=REPORT_KINDS,
        compare=issued.compare if issued else None,
        expect=issued.expect if issued else None,
        most_unpacked=REPORTS_UNPACKED_MEGABYTES * MEGABYTE,
    )


def _download(result: Reconciliation, layout: str | None) -> Document | None:
    from energy.output.findings import findings_page, findings_workbook

    if layout == "xlsx":
        return Document("reconciliation.xlsx", FORMATS["xlsx"], findings_workbook(result))
    if layout == "html":
        page = findings_page(result).encode()
        return Document("reconciliation.html", "text/html; charset=utf-8", page)
    return None


def _shown(request: SignedIn, result: Reconciliation, issued: "Issued | None") -> dict[str, Any]:
    findings, skipped = result.findings(), list(result.skipped.items())
    numbered = list(enumerate(findings[:MOST_FINDINGS], 1))
    rows = [
        {
            "number": number,
            "finding": each,
            "dispute": issued.dispute(each, result) if issued and request.user.may_bid else None,
        }
        for number, each in numbered
    ]
    differences = [
        {"number": number, "difference": each}
        for number, finding in numbered
        for each in finding.differences
    ]
    longest = max(len(skipped), len(differences), len(result.warnings))
    return {
        "result": result,
        "reports": list(result.reports.items()),
        "findings": FindingList(request, rows, prefix="findings-"),
        "differences": DifferenceList(request, differences[:MOST_SHOWN]),
        "skipped": UncheckedList(request, skipped[:MOST_SHOWN], prefix="unchecked-"),
        "is_cut": longest > MOST_SHOWN or len(findings) > MOST_FINDINGS,
        "warnings": list(map(str, result.warnings[:MOST_SHOWN])),
    }
