"""The pages that everyone who is signed in can read."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from fca.loaders.reconfiguration import offers_in
from fca.models import APPROVING_ROLES, ReconfigurationAuction, SealedSubmission
from fca.queries import reconfiguration as queries
from fca.queries.receipts import replaced_sealed
from fca.views.reconfiguration import lists
from fca.views.staff.shared import abilities
from market.faults import CheckFailed, Refusal
from market.windows import Phase
from registry.access import SignedIn
from registry.models import User
from registry.models.people import BIDDING_ROLES
from registry.receipts import Replaced


def show(
    request: SignedIn, auction: ReconfigurationAuction, name: str, **context: Any
) -> HttpResponse:
    frame = {
        "auction": auction,
        "stage": auction.phase(timezone.now()),
        "bids": request.user.role in BIDDING_ROLES,
        "tab": name,
        **abilities(request),
    }
    return render(request, f"fca/reconfiguration/{name}.html", frame | context)


@require_safe
def index(request: SignedIn) -> HttpResponse:
    context = {"table": lists.AuctionList(request, queries.reconfigurations())}
    return render(request, "fca/reconfiguration/list.html", context | abilities(request))


@require_safe
def detail(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    user, auction = request.user, queries.reconfiguration(reconfiguration_id)
    stage = auction.phase(timezone.now())
    context: dict[str, Any] = {"stage": stage}
    if stage is Phase.FINAL:
        context["result"] = queries.result_for(user, auction)
    elif not user.is_iso:
        may_bid = user.may_bid and stage is Phase.OPEN
        rooms = queries.rooms(user, auction)
        context["table"] = lists.RoomList(request, rooms, exclude=[] if may_bid else ["bid"])
    elif stage is Phase.CLOSED:
        context |= _preview(user, auction)
    if "result" in context:
        context["table"] = lists.AwardList(request, context["result"]["awards"])
    if not user.is_iso:
        return show(request, auction, "participant", **context)
    if auction.number:
        may_bid = abilities(request)["runs"] and stage in (Phase.ANNOUNCED, Phase.OPEN)
        context["needs"] = lists.NeedList(request, queries.needs(user, auction), prefix="needs-")
        context["iso_steps"] = lists.IsoStepList(
            request,
            queries.iso_steps(user, auction).items(),
            prefix="steps-",
            exclude=[] if may_bid else ["bid"],
        )
    return show(request, auction, "staff", bidders=queries.bidder_count(user, auction), **context)


@require_safe
def receipts(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    auction = queries.reconfiguration(reconfiguration_id)
    found = list(queries.submissions_for(request.user, auction))
    replaced = replaced_sealed(request.user, auction, found)
    rows = [_receipt(each, replaced.get(each.pk)) for each in found]
    return show(request, auction, "receipts", table=lists.ReceiptList(request, rows))


def _receipt(submission: SealedSubmission, replaced: Replaced | None) -> dict[str, Any]:
    lines = []
    for name, steps in offers_in(submission.steps).items():
        words = lists.steps_in_words(steps, by_iso=submission.participant_id is None)
        mark = " (replaced)" if replaced and name in replaced.names else ""
        lines += [f"{name}: {each}{mark}" for each in words or ["Withdrawn"]]
    later = ", ".join(f"receipt {number}" for number in replaced.by) if replaced else ""
    return {
        "submission": submission,
        "steps": lines,
        "replaced": replaced,
        "replaced_by": later and f"What counts is in {later}.",
    }


def _preview(user: User, auction: ReconfigurationAuction) -> dict[str, Any]:
    try:
        result = queries.preview(user, auction)
    except (Refusal, CheckFailed) as error:
        return {"problem": str(error)}
    approves = user.role in APPROVING_ROLES
    return {
        "result": result,
        "is_proposed": auction.proposed_digest == result["digest"],
        "may_approve": approves and user != auction.proposed_by,
    }
