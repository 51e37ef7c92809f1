"""The pages that everyone who is signed in can read."""

from typing import Any

from django.http import HttpResponse
from django.shortcuts import render
from django.utils import timezone
from django.views.decorators.http import require_safe

from fca.loaders.reconfiguration import Offer, offers_in
from fca.models import APPROVING_ROLES, ReconfigurationAuction, SealedSubmission
from fca.queries import reconfiguration as queries
from fca.queries.receipts import replaced_sealed
from fca.views.staff.shared import abilities
from market.faults import CheckFailed, Refusal
from market.windows import Phase
from registry.access import SignedIn
from registry.models import User
from registry.models.people import BIDDING_ROLES
from registry.pages.listing import matches, page_of, searched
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
    page = page_of(request, queries.reconfigurations())
    now = timezone.now()
    context = {"page": page, "rows": [(each, each.phase(now)) for each in page]}
    return render(request, "fca/reconfiguration/list.html", context | abilities(request))


@require_safe
def detail(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    user, auction = request.user, queries.reconfiguration(reconfiguration_id)
    stage = auction.phase(timezone.now())
    search = searched(request)
    context: dict[str, Any] = {"stage": stage, "search": search}
    if stage is Phase.FINAL:
        context["result"] = queries.result_for(user, auction)
    elif not user.is_iso:
        rooms = [r for r in queries.rooms(user, auction) if matches(search, r.resource, r.zone)]
        context["page"] = page_of(request, rooms)
    elif stage is Phase.CLOSED:
        context |= _preview(user, auction)
    if "result" in context:
        awards = context["result"]["awards"]
        found = [each for each in awards if matches(search, each["resource"], each["zone"])]
        context["page"] = page_of(request, found)
    if not user.is_iso:
        return show(request, auction, "participant", **context)
    if auction.number:
        context["needs"] = queries.needs(user, auction)
        context["iso_steps"] = queries.iso_steps(user, auction).items()
    return show(request, auction, "staff", bidders=queries.bidder_count(user, auction), **context)


@require_safe
def receipts(request: SignedIn, reconfiguration_id: int) -> HttpResponse:
    auction = queries.reconfiguration(reconfiguration_id)
    page = page_of(request, queries.submissions_for(request.user, auction))
    replaced = replaced_sealed(request.user, auction, page)
    rows = [(each, _bids(each, replaced.get(each.pk)), replaced.get(each.pk)) for each in page]
    return show(request, auction, "receipts", page=page, rows=rows)


def _bids(
    submission: SealedSubmission, replaced: Replaced | None
) -> list[tuple[str, list[Offer], bool]]:
    """Return each name's steps, and whether they have been replaced."""
    lost = replaced.names if replaced else ()
    return [(name, steps, name in lost) for name, steps in offers_in(submission.steps).items()]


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
