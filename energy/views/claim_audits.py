"""The page of CLAIM10 and CLAIM30 audits."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from energy.operations import claim_audits as operations
from energy.queries.claim_audits import audits_for
from energy.tables.claim_audits import CANCELLATION, OUTCOME, REQUEST
from energy.views.lists.claim_audits import ClaimAuditList
from registry.access import SignedIn, require
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import faults_on, shows_a_form, status_of, table_form, typed_row

_ACTIONS = {
    "new": ("Request an audit", REQUEST, operations.request_audit, operations.REQUESTING_ROLES),
    "cancel": ("Cancel a request", CANCELLATION, operations.cancel_audit, BIDDING_ROLES),
    "record": ("Record an outcome", OUTCOME, operations.record_outcome, operations.AUDITING_ROLES),
}


@shows_a_form
def audits(request: SignedIn) -> HttpResponse:
    user, forms = request.user, {}
    for action, (label, table, operation, roles) in _ACTIONS.items():
        posted = request.POST.get("action") == action
        form = table_form(table, data=request.POST if posted else None, prefix=action)
        if posted:
            require(user, *roles)
            with faults_on(form):
                done = operation(actor=user, **typed_row(table, form))  # type: ignore[operator]
                messages.success(request, f"{done} is now marked {done.status}.")
                return redirect("claim-audits")
        if user.role in roles:
            forms[label] = form
    context = {"table": ClaimAuditList(request, audits_for(user)), "forms": forms.items()}
    return render(request, "energy/claim_audits.html", context, status=status_of(*forms.values()))
