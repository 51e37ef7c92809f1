"""Issuing runs, the bills that they make, and the requests that question them."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect, render
from django.views.decorators.http import require_safe

from billing.models import AdjustmentRequest
from billing.operations.adjusting import decide_adjustment, give_notice, mark_resettled
from billing.operations.issuing import issue_runs
from billing.queries import staff
from billing.queries.bills import invoices_for, requests_for
from billing.views.lists.bills import InvoiceList, QueueList
from billing.views.lists.runs import WaitingRunList
from market.faults import Refusal
from registry.access import SignedIn, for_roles
from registry.models import Role
from registry.models.people import ISO_ROLES
from registry.pages.forms import sentence, shows_a_form, words
from registry.pages.picking import choose

Status = AdjustmentRequest.Status
QUEUES = {"open": "To decide", "granted": "Granted, and to resettle", "all": "All, newest first"}


@for_roles(Role.SETTLEMENT_ANALYST)
@shows_a_form
def issue(request: SignedIn) -> HttpResponse:
    posted = request.method == "POST"
    given, faults = request.POST if posted else request.GET, []
    waiting, ticked = list(staff.waiting_runs(request.user)), set(given.getlist("run"))
    chosen = [run for run in reversed(waiting) if str(run.pk) in ticked]
    if posted:
        try:
            if len(chosen) < len(ticked):
                raise Refusal("A run that you chose has since been issued or replaced.")
            if not given.get("sure"):
                raise Refusal("Tick the box to confirm.")
            bills = issue_runs(
                actor=request.user,
                runs=chosen,
                reason=given.get("reason", ""),
                iso_error="iso_error" in given,
            )
            messages.success(request, f"Runs issued: {len(chosen)}. Bills made: {len(bills):,}.")
            return redirect("billing-invoices")
        except Refusal as refusal:
            faults = _sentences(refusal)
    table = WaitingRunList(request, waiting)
    context = {"table": table, "chosen": chosen, "faults": faults, "typed": request.POST}
    return render(request, "billing/staff/issue.html", context, status=400 if faults else 200)


@for_roles(*ISO_ROLES)
@require_safe
def invoices(request: SignedIn) -> HttpResponse:
    table = InvoiceList(request, invoices_for(request.user))
    return render(request, "billing/invoices.html", {"table": table})


@for_roles(*ISO_ROLES)
@require_safe
def queue(request: SignedIn) -> HttpResponse:
    show = choose(request, "show", "Requests", QUEUES, "all" if "all" in request.GET else "open")
    requests = requests_for(request.user)
    if show.chosen == "granted":
        requests = requests.filter(status=Status.GRANTED, settled_in=None).order_by("id")
    elif show.chosen == "open":
        requests = requests.filter(status=Status.OPEN).order_by("id")
    context = {"table": QueueList(request, requests, controls=[show]), "shown": show.chosen}
    return render(request, "billing/staff/queue.html", context)


@for_roles(Role.SETTLEMENT_ANALYST)
@shows_a_form
def decide(request: SignedIn, request_id: int) -> HttpResponse:
    found = get_object_or_404(requests_for(request.user), pk=request_id)
    if request.method != "POST":
        return redirect("adjustment", found.pk)
    outcome, reason = request.POST.get("outcome"), request.POST.get("reason", "")
    try:
        if outcome == "notice":
            typed = {
                name: request.POST.get(name, "") for name in ("details", "representative", "copies")
            }
            give_notice(actor=request.user, request_id=found.pk, **typed)
            messages.success(request, "The notice is sent to every participant.")
            return redirect("adjustment", found.pk)
        if outcome == "resettled":
            mark_resettled(actor=request.user, request_id=found.pk)
            messages.success(request, f"{found} is closed.")
            return redirect("adjustment", found.pk)
        if outcome not in (Status.GRANTED, Status.DENIED):
            raise Refusal("Choose whether to grant it or deny it.")
        granted = outcome == Status.GRANTED
        decide_adjustment(actor=request.user, request_id=found.pk, granted=granted, reason=reason)
    except Refusal as refusal:
        context = {"adjustment": found, "faults": _sentences(refusal), "typed_reason": reason}
        context["notice"] = request.POST if outcome == "notice" else {}
        return render(request, "billing/staff/undecided.html", context, status=400)
    next_step = " Correct the inputs, then run the month again and issue it." if granted else ""
    messages.success(request, f"{found} is {outcome}.{next_step}")
    return redirect("adjustment", found.pk)


def _sentences(refusal: Refusal) -> list[str]:
    return [
        f"{words(fault.column)}: {sentence(fault)}" if fault.column else sentence(fault)
        for fault in refusal.faults
    ]
