"""Designating Supplemental Capacity Resources."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render

from bilaterals import queries
from bilaterals.operations.designating import designate, remove_designation
from bilaterals.tables.terms import DESIGNATION, REMOVAL
from bilaterals.views.lists import DesignationList
from bilaterals.views.shared import form_of
from market.units import show_mw
from registry.access import SignedIn, for_roles, require
from registry.models import Role
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import faults_on, shows_a_form, status_of, typed_row


@shows_a_form
def designations(request: SignedIn) -> HttpResponse:
    form = form_of(request, DESIGNATION)
    if form.is_bound:
        require(request.user, *BIDDING_ROLES)
        with faults_on(form):
            terms = typed_row(DESIGNATION, form)
            days = designate(actor=request.user, terms=terms)
            accepted = sum(breach is None for breach in days.values())
            text = f"{terms['resource']} is designated on {accepted} of {len(days)} days."
            messages.success(request, text)
            rejected = [
                f"{each.text} ({each.rule}), so it misses by {show_mw(each.missed or 0)}."
                for each in days.values()
                if each
            ]
            if rejected:
                messages.warning(request, "\n".join(["These days are rejected.", *rejected]))
            return redirect("designations")
    table = DesignationList(request, queries.designations_for(request.user))
    context = {"tab": "designations", "form": form, "table": table}
    return render(request, "bilaterals/designations.html", context, status=status_of(form))


@for_roles(Role.REVIEWER)
@shows_a_form
def remove(request: SignedIn) -> HttpResponse:
    form = form_of(request, REMOVAL)
    if form.is_bound:
        with faults_on(form):
            terms = typed_row(REMOVAL, form)
            remove_designation(actor=request.user, terms=terms)
            messages.success(request, f"{show_mw(terms['mw'])} is removed, and its owner is told.")
            return redirect("designations")
    context = {"tab": "designations", "form": form}
    return render(request, "bilaterals/remove_designation.html", context, status=status_of(form))
