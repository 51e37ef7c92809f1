"""What staff and the monitor do on a filing's page."""

from collections.abc import Callable
from typing import Any

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect
from django.views.decorators.http import require_POST

from market.faults import Conflict, Refusal
from qualification.forms.staff import DepositForm
from qualification.loaders.obstacles import queue_disorder
from qualification.models import Filing
from qualification.operations import reviewing
from qualification.queries.filings import filing_for
from qualification.tables.filings.kinds import Kind
from qualification.views.filings import show_filing
from qualification.views.staff.shared import for_reviewer, report
from qualification.views.staff_forms import decision_forms, review_forms, watch_determination
from registry.access import SignedIn, for_roles
from registry.models import Role
from registry.pages.forms import add_faults


@for_reviewer
@require_POST
def decide(request: SignedIn, filing_id: int) -> HttpResponse:
    return _determine(request, filing_id, decision_forms, reviewing.decide, "determination")


@for_roles(Role.MONITOR)
@require_POST
def review(request: SignedIn, filing_id: int) -> HttpResponse:
    return _determine(request, filing_id, review_forms, reviewing.review, "review")


@for_reviewer
@require_POST
def deposit(request: SignedIn, filing_id: int) -> HttpResponse:
    filing = filing_for(request.user, filing_id)
    form = DepositForm(request.POST, prefix="deposit")
    if form.is_valid():
        typed = {name: form.cleaned_data[name] for name in ("amount", "reference")}
        try:
            reviewing.record_deposit(actor=request.user, filing=filing, **typed)
        except Refusal as refusal:
            _place(request, refusal, form)
        else:
            messages.success(request, "The deposit is recorded.")
            return redirect("filing", filing.pk)
    return _again(request, filing, deposit_form=form)


def _determine(
    request: SignedIn,
    filing_id: int,
    make_forms: Callable[[Filing, Any], dict[str, Any]],
    operation: Callable[..., Filing],
    name: str,
) -> HttpResponse:
    filing = filing_for(request.user, filing_id)
    watch_determination(request, filing)
    bound = make_forms(filing, request.POST)
    form, terms = bound.values()
    if form.is_valid() and (terms is None or terms.is_valid()):
        cells = terms.cells() if terms else {}
        try:
            operation(actor=request.user, filing=filing, terms=cells, **form.cleaned_data)
        except Refusal as refusal:
            _place(request, refusal, form, terms)
        else:
            messages.success(request, f"The {name} is recorded, and the participant is told.")
            if filing.kind == Kind.PACKAGE and (disorder := queue_disorder(filing.qualification)):
                messages.warning(request, f"This must be put right before publication: {disorder}")
            return redirect("filing", filing.pk)
    return _again(request, filing, **bound)


def _place(
    request: SignedIn, refusal: Refusal, form: forms.Form, terms: forms.Form | None = None
) -> None:
    if isinstance(refusal, Conflict):
        report(request, refusal)
        return
    for fault in refusal.faults:
        add_faults(terms if terms and fault.column in terms.fields else form, [fault])


def _again(request: SignedIn, filing: Filing, **bound: Any) -> HttpResponse:
    messages.error(request, "Nothing was recorded. What you typed is kept below.")
    return show_filing(request, filing, **bound)
