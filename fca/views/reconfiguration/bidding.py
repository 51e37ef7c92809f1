"""The form of steps, for a participant's resource or for the ISO in one area."""

from collections.abc import Callable, Sequence

from django.contrib import messages
from django.http import Http404, HttpResponse
from django.shortcuts import redirect

from fca.forms.reconfiguration import StepsForm
from fca.loaders import reconfiguration as stored
from fca.loaders.reconfiguration import Offer
from fca.models import ReconfigurationAuction, SealedSubmission
from fca.operations.reconfiguration.bidding import set_iso_bids, submit
from fca.queries import reconfiguration as queries
from fca.rules.reconfiguration.inputs import Side
from fca.views.reconfiguration.pages import show
from fca.views.reconfiguration.staff import for_auctioneers
from market.faults import Refusal
from market.units import show_mw, show_price
from registry.access import SignedIn, for_roles
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import shows_a_form
from registry.pages.posting import watch


@for_roles(*BIDDING_ROLES)
@shows_a_form
def bid(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    auction = queries.reconfiguration(reconfiguration_id)
    room = queries.room_of(request.user, auction, request.GET.get("resource", ""))
    return _steps_page(request, auction, submit, room.resource, room.steps, room=room)


@for_auctioneers
@shows_a_form
def iso_bid(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    auction = queries.reconfiguration(reconfiguration_id)
    zone, steps = request.GET.get("zone", ""), queries.iso_steps(request.user, auction)
    if auction.month or zone not in steps:
        raise Http404
    return _steps_page(request, auction, set_iso_bids, zone, steps[zone], zone=zone)


def _steps_page(
    request: SignedIn,
    auction: ReconfigurationAuction,
    operation: Callable[..., SealedSubmission],
    name: str,
    current_steps: Sequence[Offer],
    **context: object,
) -> HttpResponse:
    def read() -> dict[str, str]:
        own = auction.submissions.filter(participant=request.user.participant)
        steps = (
            stored.latest_steps(own).get(name, []) if request.method == "POST" else current_steps
        )
        return {
            side.capitalize(): "\n".join(
                f"{show_mw(step.mw)} at {show_price(step.price)}"
                for step in steps
                if step.side is side
            )
            for side in Side
        }

    watch(request, f"Steps for {name}", read)
    data = request.POST if request.method == "POST" else None
    form = StepsForm(data, auction.period_id, current_steps)
    if form.is_valid():
        try:
            offers = form.offers()
            receipt = operation(actor=request.user, auction=auction, bids={name: offers})
        except Refusal as refusal:
            form.place(refusal.faults)
        else:
            done = "received" if offers else "withdrawn"
            messages.success(request, f"Receipt {receipt.pk}: the steps for {name} are {done}.")
            return redirect("reconfiguration", auction.pk)
    return show(request, auction, "bid", form=form, **context)
