"""Changes to accounts that await a second person."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from market.faults import Refusal
from registry.access import SignedIn, for_roles
from registry.accounts import operations, queries, second_person
from registry.models.people import OVERSEEING_ROLES


@for_roles(*OVERSEEING_ROLES)
def approvals(request: SignedIn) -> HttpResponse:
    rows = [
        {
            "change": change,
            "approvers": list(queries.approvers_of(change)),
            "lapses": change.requested_at + second_person.REQUEST_LASTS,
        }
        for change in queries.visible_requests(request.user)
    ]
    return render(request, "accounts/approvals.html", {"rows": rows})


@for_roles(*OVERSEEING_ROLES)
@require_POST
def decide(request: SignedIn, request_id: int) -> HttpResponse:
    change = queries.visible_requests(request.user).filter(pk=request_id).first()
    try:
        if change is None:
            messages.error(request, "That request is not waiting: it was decided, or has lapsed.")
        elif "approve" in request.POST:
            operations.approve(actor=request.user, request=change)
            messages.success(request, f"Approved and done: {change}.")
        else:
            operations.refuse(actor=request.user, request=change)
            messages.success(request, f"Not done: {change}.")
    except Refusal as refusal:
        messages.error(request, str(refusal))
    return redirect("approvals")
