"""Whether participants comply with the Financial Assurance Policy."""

from django.contrib import messages
from django.db.models import F
from django.http import HttpResponse
from django.shortcuts import redirect, render

from bilaterals.views.lists import AssuranceList
from bilaterals.views.shared import form_of
from market.faults import Fault, Refusal
from market.tables import Column, Name, Table, Text, YesNo
from registry.access import SignedIn, require
from registry.models import Role
from registry.operations import set_assurance
from registry.pages.forms import faults_on, shows_a_form, status_of, typed_row
from registry.pages.listing import searched
from registry.queries import participants_for

_COMPLIANCE = Table(
    "assurance",
    "A participant's compliance.",
    [
        Column("participant", Name(), "Its name, as listed."),
        Column("compliant", YesNo(), "With the Financial Assurance Policy."),
        Column("reason", Text(), "The participant is sent this."),
    ],
)


@shows_a_form
def assurance(request: SignedIn) -> HttpResponse:
    everyone = participants_for(request.user)
    form = form_of(request, _COMPLIANCE, {"participant": searched(request, "name")})
    if form.is_bound:
        require(request.user, Role.REVIEWER)
        with faults_on(form):
            row = typed_row(_COMPLIANCE, form)
            if not (participant := everyone.filter(name=row.pop("participant")).first()):
                raise Refusal([Fault("there is no such participant", column="participant")])
            set_assurance(actor=request.user, participant=participant, **row)
            messages.success(request, f"The compliance of {participant} is recorded.")
            return redirect("assurance")
    table = AssuranceList(request, everyone.order_by(F("compliant").asc(nulls_last=True), "name"))
    context = {"tab": "assurance", "form": form, "table": table}
    return render(request, "bilaterals/assurance.html", context, status=status_of(form))
