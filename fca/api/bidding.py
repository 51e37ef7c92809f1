"""Submitting bids and proxies, and reading them back."""

from collections.abc import Callable
from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from fca.api.serializers.bidding import (
    BidSerializer,
    PositionSerializer,
    ReceiptSerializer,
    SubmitSerializer,
)
from fca.loaders.drafts import PairFault
from fca.models import Submission
from fca.operations.bidding import submit_bids, submit_proxies
from fca.queries.auctions import auction_for, live_for, submissions_for
from fca.queries.bidder import Position, positions
from market.faults import Conflict, Fault, Refusal
from registry.api.endpoints import Call, Decorator, Endpoint, lists, shows, writes
from registry.api.idempotency import KeyReused
from registry.api.pagination import by_keyword, by_name, by_number
from registry.models.people import BIDDING_ROLES, PARTICIPANT_ROLES

TAG = "Bidding"


def _submits(name: str) -> Decorator:
    return writes(
        name,
        ReceiptSerializer,
        body=SubmitSerializer,
        roles=BIDDING_ROLES,
        status=201,
        keeps_keys=True,
    )


class Positions(Endpoint):
    @lists("list_positions", PositionSerializer, roles=PARTICIPANT_ROLES)
    def get(self, call: Call, auction_id: int) -> list[Position]:
        """Your resources: what each still offers, and what it may bid."""
        return positions(call.user, live_for(call.user, auction_id))


class Bids(Endpoint):
    @_submits("submit_bids")
    def post(self, call: Call, auction_id: int, number: int) -> Submission:
        """Bid in a round.

        For each resource that it names, this supersedes earlier bids in the round, and the proxy.
        A resource with no pairs keeps its quantity. An empty `bids` confirms that you have nothing
        to change. Outside the round's times the answer is 409, unless you have a late correction.
        """
        return _submit(submit_bids, call, auction_id, round_number=number)


class Proxies(Endpoint):
    @lists("list_proxies", BidSerializer, roles=PARTICIPANT_ROLES)
    def get(self, call: Call, auction_id: int) -> list[dict[str, Any]]:
        """Your proxy curves, as far as the clock has yet to reach them."""
        found = positions(call.user, live_for(call.user, auction_id))
        return [{"resource": p.resource.name, "pairs": p.proxy} for p in found if p.proxy]

    @_submits("submit_proxies")
    def post(self, call: Call, auction_id: int) -> Submission:
        """Set whole curves, which the system bids in each round.

        They play from the first round that has not closed. No pairs clears a resource's curve.
        """
        return _submit(submit_proxies, call, auction_id)


class Submissions(Endpoint):
    @lists(
        "list_submissions",
        ReceiptSerializer,
        round=by_number("round_number"),
        kind=by_keyword("kind", Submission.Kind),
        participant=by_name("participant__name"),
    )
    def get(self, call: Call, auction_id: int) -> QuerySet[Submission]:
        """Receipts, newest first.

        A participant sees its own, and the monitor all. Other staff see a round's bids once it has
        closed, and never a proxy curve.
        """
        return submissions_for(call.user, auction_for(call.user, auction_id))


class SubmissionDetail(Endpoint):
    @shows("get_submission", ReceiptSerializer)
    def get(self, call: Call, auction_id: int, submission_id: int) -> Submission:
        """One receipt."""
        visible = submissions_for(call.user, auction_for(call.user, auction_id))
        return get_object_or_404(visible, pk=submission_id)


def _submit(
    operation: Callable[..., Submission], call: Call, auction_id: int, **more: int
) -> Submission:
    auction, pairs = auction_for(call.user, auction_id), call.data["bids"]
    try:
        return operation(
            actor=call.user,
            auction=auction,
            pairs=pairs,
            source=Submission.Source.API,
            key=call.key,
            **more,
        )
    except Conflict:
        if call.key and submissions_for(call.user, auction).filter(key=call.key).exists():
            raise KeyReused from None
        raise
    except Refusal as refusal:
        places = {name: place for place, name in enumerate(pairs)}
        raise Refusal(_in_request(fault, places) for fault in refusal.faults) from None


def _in_request(fault: Fault, places: dict[str, int]) -> Fault:
    """Point at the part of the request that is at fault."""
    field = "bids"
    if isinstance(fault, PairFault):
        field += f"[{places[fault.resource]}]"
        if fault.column == "resource":
            field += ".resource"
        else:
            field += ".pairs" if fault.pair is None else f".pairs[{fault.pair}].{fault.column}"
    return Fault(fault.message, column=field, rule=fault.rule)
