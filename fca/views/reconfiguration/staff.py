"""The auctioneer's controls."""

from collections.abc import Callable

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST

from fca.forms.amending import CancelForm
from fca.forms.reconfiguration import AnnounceForm, WindowForm
from fca.models import ReconfigurationAuction
from fca.operations.reconfiguration import clearing, windows
from fca.queries.reconfiguration import reconfiguration
from fca.views.reconfiguration.pages import show
from fca.views.staff.shared import attempt, for_staff
from market.calendar import show_time
from registry.access import SignedIn, for_roles
from registry.models import Role
from registry.pages.forms import shows_a_form
from registry.pages.posting import watch

for_auctioneers = for_roles(Role.AUCTIONEER)


@for_auctioneers
@shows_a_form
def announce(request: SignedIn) -> HttpResponse:
    form = AnnounceForm(request.POST if request.method == "POST" else None)
    if auction := attempt(
        request, lambda: windows.announce(actor=request.user, **form.cleaned_data), form
    ):
        messages.success(request, "The auction is announced, and participants have been told.")
        return redirect("reconfiguration", auction.pk)
    return render(request, "fca/reconfiguration/new.html", {"form": form})


@for_auctioneers
@shows_a_form
def window(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    def read() -> dict[str, str]:
        found = reconfiguration(reconfiguration_id)
        return {"Opening": show_time(found.opens_at), "Close": show_time(found.closes_at)}

    watch(request, "Window", read)
    auction = reconfiguration(reconfiguration_id)
    form = WindowForm(request.POST if request.method == "POST" else None, auction)
    if attempt(
        request,
        lambda: windows.move_window(actor=request.user, auction=auction, **form.cleaned_data),
        form,
    ):
        messages.success(request, "The window has moved, and participants have been told.")
        return redirect("reconfiguration", auction.pk)
    return show(request, auction, "window", form=form)


@for_auctioneers
@shows_a_form
def cancel(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    auction = reconfiguration(reconfiguration_id)
    form = CancelForm(request.POST if request.method == "POST" else None)
    if attempt(
        request,
        lambda: windows.cancel(
            actor=request.user, auction=auction, reason=form.cleaned_data["reason"]
        ),
        form,
    ):
        messages.success(request, "The auction is cancelled, and participants have been told.")
        return redirect("reconfiguration", auction.pk)
    return show(request, auction, "cancel", form=form)


@for_staff
@require_POST
def close(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    return _act(request, reconfiguration_id, windows.close_window, "The window is closed.")


@for_staff
@require_POST
def propose(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    done, digest = "The result is proposed.", request.POST.get("digest", "")
    return _act(request, reconfiguration_id, clearing.propose, done, digest=digest)


@for_staff
@require_POST
def approve(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    done, digest = "The result is final, and is in the ledger.", request.POST.get("digest", "")
    return _act(request, reconfiguration_id, clearing.approve, done, digest=digest)


def _act(
    request: SignedIn,
    pk: int,
    operation: Callable[..., ReconfigurationAuction],
    done: str,
    **more: str,
) -> HttpResponse:
    auction = reconfiguration(pk)
    if attempt(request, lambda: operation(actor=request.user, auction=auction, **more)):
        messages.success(request, done)
    return redirect("reconfiguration", pk)
