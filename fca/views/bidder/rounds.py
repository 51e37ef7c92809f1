"""A participant's one screen for the round."""

from django.contrib import messages
from django.http import HttpResponse
from django.shortcuts import redirect, render
from django.views.decorators.http import require_POST, require_safe

from fca.forms.bidding import SubmissionForm
from fca.models import Submission
from fca.output.public import round_row
from fca.queries import auctions, bidder
from fca.views.bidder.desk import Desk, submit
from fca.views.bidder.resource_list import resource_list
from fca.views.lists import PublicRoundList
from market.faults import Refusal
from registry.access import SignedIn, for_roles
from registry.models.people import BIDDING_ROLES
from registry.pages.forms import sentence

NOTICES_SHOWN = 20


@require_safe
def auction(request: SignedIn, auction_id: int) -> HttpResponse:
    """Show a participant the current round and its resources. Send staff to the console."""
    if request.user.is_iso:
        return redirect("console", auction_id=auctions.auction_for(request.user, auction_id).pk)
    desk = Desk.of(request, auction_id)
    live = desk.live
    positions = bidder.positions(request.user, live)
    own = auctions.submissions_for(request.user, live.auction)
    this_round = own.filter(kind=Submission.Kind.ROUND, round_number=len(live.published) + 1)
    sources = set(own.order_by().values_list("source", flat=True).distinct())
    published = [
        round_row(each.number, each.start_price, each.end_price, auctions.published_round(each))
        for each in reversed(live.published)
    ]
    context = {
        "tab": "round",
        "resource_list": resource_list(request, desk, positions),
        "resources": len(positions),
        "able": sum(each.may_bid for each in positions),
        "offered": sum(each.offered for each in positions),
        "at_end": sum(each.at_end for each in positions),
        "start_price": live.clock.price,
        "latest": this_round.first(),
        "simulated": sources == {Submission.Source.SIMULATED},
        "published": published,
        "round_list": PublicRoundList(request, published, prefix="rounds-", css="stacked"),
        "announcements": list(live.auction.announcements.all()),
        "notices": list(auctions.notices_in(request.user, live.auction)[:NOTICES_SHOWN]),
    }
    return render(request, "fca/bidder/round.html", desk.context() | context)


@require_POST
@for_roles(*BIDDING_ROLES)
def no_changes(request: SignedIn, auction_id: int) -> HttpResponse:
    """Submit an empty bid, which confirms that the participant has nothing to change."""
    found, form = auctions.auction_for(request.user, auction_id), SubmissionForm(request.POST)
    if not form.is_valid():
        messages.error(request, str(form.non_field_errors()[0]))
        return redirect("auction", auction_id=found.pk)
    try:
        return submit(request, found, form, Submission.Kind.ROUND, {})
    except Refusal as refusal:
        messages.error(request, " ".join(map(sentence, refusal.faults)))
        return redirect("auction", auction_id=found.pk)
