"""Reconfiguration auctions: announcing, bidding, and committing a result."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.urls import include, path

from fca.api.serializers import reconfiguration as shapes
from fca.api.serializers.auctions import CancelAuctionSerializer
from fca.models import APPROVING_ROLES, ReconfigurationAuction, SealedSubmission
from fca.operations.reconfiguration import bidding, clearing, windows
from fca.queries import reconfiguration as queries
from fca.queries.reconfiguration import reconfiguration
from market.faults import Conflict, Fault, Refusal
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.pagination import by_month, by_number
from registry.models import Role
from registry.models.people import BIDDING_ROLES, ISO_ROLES, PARTICIPANT_ROLES

TAG = "Reconfiguration"
RUNS = (Role.AUCTIONEER,)
AUCTION, RECEIPT = shapes.ReconfigurationSerializer, shapes.SealedReceiptSerializer
RESULT, DIGEST = shapes.ReconfiguredSerializer, shapes.PreviewedResultSerializer


class Auctions(Endpoint):
    @lists("list_reconfigurations", AUCTION, period=by_number("period"), month=by_month("month"))
    def get(self, call: Call) -> QuerySet[ReconfigurationAuction]:
        """Reconfiguration auctions, newest first."""
        return queries.reconfigurations()

    @writes(
        "announce_reconfiguration",
        AUCTION,
        body=shapes.NewReconfigurationSerializer,
        roles=RUNS,
        status=201,
    )
    def post(self, call: Call) -> ReconfigurationAuction:
        """Announce one, for a period whose Forward Capacity Auction is final."""
        return windows.announce(actor=call.user, **call.data)


class Detail(Endpoint):
    @shows("get_reconfiguration", AUCTION)
    def get(self, call: Call, reconfiguration_id: int) -> ReconfigurationAuction:
        """One reconfiguration auction."""
        return reconfiguration(reconfiguration_id)


class Window(Endpoint):
    @writes("move_reconfiguration", AUCTION, body=shapes.BiddingWindowSerializer, roles=RUNS)
    def post(self, call: Call, reconfiguration_id: int) -> ReconfigurationAuction:
        """Move a window that has not closed."""
        auction = reconfiguration(reconfiguration_id)
        return windows.move_window(actor=call.user, auction=auction, **call.data)


class Close(Endpoint):
    @writes("close_reconfiguration", AUCTION, roles=RUNS)
    def post(self, call: Call, reconfiguration_id: int) -> ReconfigurationAuction:
        """Close the window now, for good."""
        return windows.close_window(actor=call.user, auction=reconfiguration(reconfiguration_id))


class Cancel(Endpoint):
    @writes("cancel_reconfiguration", AUCTION, body=CancelAuctionSerializer, roles=RUNS)
    def post(self, call: Call, reconfiguration_id: int) -> ReconfigurationAuction:
        """Cancel an auction in which no participant has bid."""
        auction = reconfiguration(reconfiguration_id)
        return windows.cancel(actor=call.user, auction=auction, **call.data)


class Rooms(Endpoint):
    @lists("list_reconfiguration_room", shapes.ResourceRoomSerializer, roles=PARTICIPANT_ROLES)
    def get(self, call: Call, reconfiguration_id: int) -> list[queries.ResourceRoom]:
        """Your resources: what each may take on or shed, and its current steps."""
        return queries.rooms(call.user, reconfiguration(reconfiguration_id))


class Submissions(Endpoint):
    @lists("list_reconfiguration_submissions", RECEIPT)
    def get(self, call: Call, reconfiguration_id: int) -> QuerySet[SealedSubmission]:
        """Receipts, newest first.

        Until the window closes, only its owner and the monitor see one. After that, all staff do.
        """
        return queries.submissions_for(call.user, reconfiguration(reconfiguration_id))

    @writes(
        "submit_reconfiguration_bids",
        RECEIPT,
        body=shapes.SealedBidsSerializer,
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call, reconfiguration_id: int) -> SealedSubmission:
        """Bid for some of your resources.

        This supersedes the steps of each resource that it names. No steps withdraws them.
        """
        return _submit(bidding.submit, call, reconfiguration_id)


class IsoBids(Endpoint):
    @writes("set_iso_bids", RECEIPT, body=shapes.IsoBidsSerializer, roles=RUNS, status=201)
    def post(self, call: Call, reconfiguration_id: int) -> SealedSubmission:
        """Set the ISO's steps in some areas, before an annual auction closes."""
        return _submit(bidding.set_iso_bids, call, reconfiguration_id)


class Needs(Endpoint):
    @lists("list_reconfiguration_needs", shapes.AreaNeedSerializer, roles=ISO_ROLES)
    def get(self, call: Call, reconfiguration_id: int) -> list[queries.Need]:
        """Each requirement's surplus or shortfall, as a guide to the ISO's bids."""
        return queries.needs(call.user, reconfiguration(reconfiguration_id))


class Preview(Endpoint):
    @shows("preview_reconfiguration", RESULT, roles=ISO_ROLES)
    def get(self, call: Call, reconfiguration_id: int) -> dict[str, Any]:
        """After the close, the result on current positions."""
        return queries.preview(call.user, reconfiguration(reconfiguration_id))


class Propose(Endpoint):
    @writes("propose_reconfiguration", AUCTION, body=DIGEST, roles=RUNS)
    def post(self, call: Call, reconfiguration_id: int) -> ReconfigurationAuction:
        """Propose a previewed result. If positions have since changed, the answer is 409."""
        auction = reconfiguration(reconfiguration_id)
        return clearing.propose(actor=call.user, auction=auction, **call.data)


class Approve(Endpoint):
    @writes("approve_reconfiguration", AUCTION, body=DIGEST, roles=APPROVING_ROLES)
    def post(self, call: Call, reconfiguration_id: int) -> ReconfigurationAuction:
        """Approve the result that another member of staff proposed, and write the ledger."""
        auction = reconfiguration(reconfiguration_id)
        return clearing.approve(actor=call.user, auction=auction, **call.data)


class ResultDetail(Endpoint):
    @shows("get_reconfiguration_result", RESULT)
    def get(self, call: Call, reconfiguration_id: int) -> dict[str, Any]:
        """The final prices, and the awards that you may see."""
        return queries.result_for(call.user, reconfiguration(reconfiguration_id))


def _submit(operation: Callable[..., SealedSubmission], call: Call, pk: int) -> SealedSubmission:
    bids = call.data["bids"]
    try:
        return operation(actor=call.user, auction=reconfiguration(pk), bids=bids)
    except Conflict:
        raise
    except Refusal as refusal:
        places = {name: place for place, name in enumerate(bids)}
        raise Refusal(_in_request(fault, places) for fault in refusal.faults) from None


def _in_request(fault: Fault, places: dict[str, int]) -> Fault:
    field = "bids"
    if fault.table in places:
        of_a_step = fault.line and fault.column not in ("resource", "zone")
        step = f".steps[{(fault.line or 0) - 1}]" if of_a_step else ""
        field += f"[{places[fault.table]}]{step}.{fault.column}"
    return Fault(fault.message, column=field, rule=fault.rule)


_PARTS: dict[str, type[Endpoint]] = {
    "window": Window,
    "close": Close,
    "cancel": Cancel,
    "room": Rooms,
    "submissions": Submissions,
    "iso-bids": IsoBids,
    "needs": Needs,
    "preview": Preview,
    "propose": Propose,
    "approve": Approve,
    "result": ResultDetail,
}
_auction = [
    path("", Detail.as_view(), name="api-reconfiguration"),
    *(path(f"{n}/", each.as_view(), name=f"api-reconfiguration-{n}") for n, each in _PARTS.items()),
]
urlpatterns = [
    path("", Auctions.as_view(), name="api-reconfigurations"),
    path("<int:reconfiguration_id>/", include(_auction)),
]
