"""Requesting a billing adjustment, following it, and withdrawing it."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.utils import timezone
from django.views.decorators.http import require_POST, require_safe

from billing.calculator import calculators
from billing.forms import RequestForm
from billing.operations import adjusting
from billing.queries.bills import meter_error_steps, request_deadlines, requests_for
from billing.queries.runs import runs_for
from billing.rules import Ground
from billing.views.lists.bills import GroundList, RequestList
from billing.views.shared import inputs_address
from market.faults import Refusal
from market.units import mw
from registry.access import SignedIn, for_roles
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import add_faults, sentence, shows_a_form, words

MEANINGS = {
    Ground.DATA_CORRECTION: "Data that the month was settled on needs correcting.",
    Ground.SETTLEMENT_ERROR: "The ISO made an error in the latest bill.",
    Ground.METER_DATA_ERROR: "An asset's meter data was wrong, and was not corrected in time.",
    Ground.PEAK_CONTRIBUTION_ERROR: "An asset's peak contribution was wrong.",
}


@require_safe
def adjustments(request: SignedIn) -> HttpResponse:
    if request.user.is_iso:
        return redirect("billing-queue")
    table = RequestList(request, requests_for(request.user), exclude=("participant",))
    return render(request, "billing/adjustments.html", {"table": table})


@require_safe
def adjustment(request: SignedIn, request_id: int) -> HttpResponse:
    found = get_object_or_404(requests_for(request.user), pk=request_id)
    runs = runs_for(request.user).filter(market=found.market, month=found.month)
    context = {
        "adjustment": found,
        "ground": Ground(found.ground),
        "rule": Ground(found.ground).rule,
        "steps": meter_error_steps(found),
        "market": calculators()[found.market].label,
        "inputs": inputs_address(found.market, found.month),
        "questioned": runs.filter(issue__entry__at__lte=found.submitted_at).first(),
        "since": runs.filter(issue__entry__at__gt=found.submitted_at).order_by("version").last(),
    }
    return render(request, "billing/adjustment.html", context)


@shows_a_form
def new(request: SignedIn, run_id: int) -> HttpResponse:
    """Show the deadlines and form for an adjustment request, and submit it."""
    run = get_object_or_404(runs_for(request.user).filter(issue__isnull=False), pk=run_id)
    form = RequestForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        typed = form.cleaned_data
        try:
            made = adjusting.request_adjustment(
                actor=request.user,
                market=run.market,
                month=run.month,
                ground=Ground(typed["ground"]),
                description=typed["description"],
                error_mw=None if typed["error_mw"] is None else mw(typed["error_mw"]),
                reported_in_time=typed["reported_in_time"],
            )
        except Refusal as refusal:
            add_faults(form, refusal.faults)
        else:
            messages.success(request, f"{made} is submitted.")
            return redirect("adjustment", made.pk)
    now, deadlines = timezone.now(), request_deadlines(run.market, run.month)
    grounds = [
        {
            "ground": words(ground),
            "meaning": MEANINGS[ground],
            "rule": ground.rule,
            "deadline": deadline,
            "status": "Open" if now < deadline else "Passed",
        }
        for ground, deadline in deadlines.items()
    ]
    context = {
        "run": run,
        "form": form,
        "grounds": GroundList(request, grounds),
        "is_open": now < max(deadlines.values()),
    }
    return render(request, "billing/adjustment_form.html", context)


@for_roles(*BIDDING_ROLES)
@require_POST
def withdraw(request: SignedIn, request_id: int) -> HttpResponse:
    found = get_object_or_404(requests_for(request.user), pk=request_id)
    try:
        adjusting.withdraw_adjustment(actor=request.user, request_id=found.pk)
        messages.success(request, f"{found} is withdrawn.")
    except Refusal as refusal:
        messages.error(request, "\n".join(map(sentence, refusal.faults)))
    return redirect("adjustment", found.pk)
