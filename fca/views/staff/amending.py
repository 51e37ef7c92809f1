"""Renaming or cancelling an auction, and withdrawing a late correction."""

import json

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import get_object_or_404, redirect

from fca.forms.amending import CancelForm, RenameForm
from fca.operations.amending import cancel_auction, rename_auction
from fca.operations.outcomes import withdraw_correction
from fca.queries import staff
from fca.queries.auctions import auction_for
from fca.views.staff.shared import attempt, for_staff, staff_page
from registry.access import SignedIn, require
from registry.models import Role
from registry.pages.forms import shows_a_form
from registry.pages.posting import watch


@for_staff
@shows_a_form
def amend(request: SignedIn, auction_id: int) -> HttpResponse:
    user, auction = request.user, auction_for(request.user, auction_id)
    watch(request, "Auction", lambda: {"Name": auction_for(user, auction_id).name})
    rename, cancel = RenameForm(initial={"name": auction.name}), CancelForm()
    if request.method == "POST":
        require(user, Role.AUCTIONEER)
        if "name" in request.POST:
            rename, said = RenameForm(request.POST), "The auction is renamed."
            done = attempt(
                request,
                lambda: rename_auction(actor=user, auction=auction, **rename.cleaned_data),
                rename,
            )
        else:
            cancel, said = CancelForm(request.POST), "The auction is cancelled."
            done = attempt(
                request,
                lambda: cancel_auction(
                    actor=user, auction=auction, reason=cancel.cleaned_data["reason"]
                ),
                cancel,
            )
        if done:
            messages.success(request, said)
            return redirect("console", auction.pk)
    history = [(entry, json.loads(entry.details)) for entry in staff.amendments(user, auction)]
    return staff_page(request, auction, "amend", rename=rename, cancel=cancel, history=history)


@for_staff
@shows_a_form
def withdraw(request: SignedIn, auction_id: int, correction_id: int) -> HttpResponse:
    user, auction = request.user, auction_for(request.user, auction_id)
    if request.method == "POST":
        require(user, Role.AUCTIONEER)
        found = get_object_or_404(staff.corrections(user, auction), pk=correction_id)
        reason = request.POST.get("reason", "")
        if attempt(
            request, lambda: withdraw_correction(actor=user, correction=found, reason=reason)
        ):
            messages.success(request, f"{found.participant}'s late correction is withdrawn.")
    return redirect("console-corrections", auction.pk)
