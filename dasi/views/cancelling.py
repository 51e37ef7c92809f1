"""The page on which a day is cancelled, or opened again."""

from django import forms
from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect

from dasi import queries
from dasi.operations.cancelling import cancel_day, reopen_day
from dasi.views.days import show
from market.faults import Refusal
from registry.access import SignedIn, for_roles
from registry.models import Role
from registry.pages.forms import shows_a_form, text_area


class ReasonForm(forms.Form):
    reason = text_area(help_text="Every participant reads it.")


@for_roles(Role.AUCTIONEER)
@shows_a_form
def cancel(request: SignedIn, day: str) -> HttpResponse:
    found, refusal = queries.day_named(day), None
    form = ReasonForm(request.POST if request.method == "POST" else None)
    if form.is_valid():
        act, done = (
            (reopen_day, "reopened") if "reopen" in request.POST else (cancel_day, "cancelled")
        )
        try:
            act(actor=request.user, day=found, **form.cleaned_data)
            messages.success(request, f"The day is {done}, and participants have been told.")
            return redirect("day-ahead-day", found.day)
        except Refusal as error:
            refusal = error
    return show(request, "cancel", found, refusal, form=form)
