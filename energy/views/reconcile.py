"""Checking a settlement report. Neither the report nor the result is stored."""

from functools import lru_cache
from typing import TYPE_CHECKING, Any

from django.http import HttpResponse
from django.shortcuts import render

from billing.views.shared import faults_of
from energy.iso_files.converters import REPORT_KINDS
from energy.loaders.cases import issued_case
from energy.queries.participants import names_for, whose
from energy.views.lists.inputs import DifferenceList, UncheckedList
from market.faults import Fault, Refusal
from market.tables.spelling import Speller
from registry.access import SignedIn
from registry.pages.forms import shows_a_form
from registry.pages.uploads import REPORTS, uploaded

if TYPE_CHECKING:
    from energy.iso_files.reconciling.reports import Comparison

MOST_SHOWN = 500


@shows_a_form
def reconcile(request: SignedIn) -> HttpResponse:
    context: dict[str, Any] = {
        "name": whose(request.user, request.POST.get("participant", "")),
        "allowance": str(REPORTS),
    }
    context["comparing"] = bool(request.POST.get("participant"))
    if request.method == "POST":
        try:
            context |= _checked(request, context["name"] if context["comparing"] else None)
        except Refusal as refusal:
            context["faults"] = faults_of(refusal)
    status = 400 if "faults" in context else 200
    return render(request, "energy/reconcile.html", context, status=status)


def _checked(request: SignedIn, participant: str | None) -> dict[str, Any]:
    from energy.iso_files import reconciling

    if (
        participant
        and request.user.is_iso
        and participant not in (names := names_for(request.user))
    ):
        raise Refusal(f"There is no participant {participant!r}{Speller(names).hint(participant)}")
    result = reconciling.reconcile(
        uploaded(request, REPORTS),
        kinds=REPORT_KINDS,
        compare=_with_issued(participant) if participant else None,
    )
    skipped = list(result.skipped.items())
    return {
        "result": result,
        "reports": list(result.reports.items()),
        "differences": DifferenceList(request, result.differences[:MOST_SHOWN]),
        "skipped": UncheckedList(request, skipped[:MOST_SHOWN], prefix="unchecked-"),
        "is_cut": max(len(skipped), len(result.differences), len(result.warnings)) > MOST_SHOWN,
        "warnings": list(map(str, result.warnings[:MOST_SHOWN])),
    }


def _with_issued(participant: str) -> "Comparison":
    from energy.iso_files.reconciling.comparing import compare_with

    case_on = lru_cache(1)(issued_case)

    def compare(document: Any, kind: Any, result: Any) -> None:
        if not document.days:
            raise Refusal([Fault("the header does not give the report's date", document.name)])
        compare_with(case_on(document.days[0]), participant, document, kind, result)

    return compare
