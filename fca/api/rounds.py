"""Announcing rounds, moving their times and publishing them."""

from typing import Any

from django.db.models import QuerySet
from django.http import Http404

from fca.api.lookups import round_for
from fca.api.serializers import rounds as shapes
from fca.api.serializers.rounds import RoundSerializer
from fca.models import Auction, Round
from fca.operations import outcomes, rounds
from fca.queries.auctions import auction_for, live_for
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.models import Role
from registry.models.people import ISO_ROLES

TAG = "Rounds"
AUCTIONEER = [Role.AUCTIONEER]


def _by(call: Call, auction_id: int) -> dict[str, Any]:
    return {"actor": call.user, "auction": auction_for(call.user, auction_id)}


class Rounds(Endpoint):
    @lists("list_rounds", RoundSerializer)
    def get(self, call: Call, auction_id: int) -> QuerySet[Round]:
        """The rounds so far, in order."""
        return auction_for(call.user, auction_id).rounds.all()

    @writes(
        "announce_round",
        RoundSerializer,
        body=shapes.AnnounceRoundSerializer,
        roles=AUCTIONEER,
        status=201,
    )
    def post(self, call: Call, auction_id: int) -> Round:
        """Announce the next round.

        A round that has yet to open can be announced again, with other terms.
        """
        return rounds.announce_round(**_by(call, auction_id), **call.data)


class NextRound(Endpoint):
    @shows("get_next_round", shapes.NextRoundSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int) -> dict[str, int]:
        """The number and suggested prices of the round to announce."""
        live = live_for(call.user, auction_id)
        if live.auction.status != Auction.Status.RUNNING:
            raise Http404("The auction has no more rounds.")
        return {
            "number": len(live.published) + 1,
            "start_price": live.clock.price,
            "suggested_end_price": rounds.suggested_end_price(live),
        }


class RoundDetail(Endpoint):
    @shows("get_round", RoundSerializer)
    def get(self, call: Call, auction_id: int, number: int) -> Round:
        """A round, with its figures once it is published."""
        return round_for(call.user, auction_id, number)


class Open(Endpoint):
    @writes("open_round", RoundSerializer, roles=AUCTIONEER)
    def post(self, call: Call, auction_id: int, number: int) -> Round:
        """Open a round early.

        The announced close stays.
        """
        return rounds.open_round(**_by(call, auction_id), number=number)


class Extend(Endpoint):
    @writes("extend_round", RoundSerializer, body=shapes.ExtendRoundSerializer, roles=AUCTIONEER)
    def post(self, call: Call, auction_id: int, number: int) -> Round:
        """Move a round's close later.

        A round that has closed stays closed.
        """
        return rounds.extend_round(**_by(call, auction_id), number=number, **call.data)


class Pause(Endpoint):
    @writes("pause_round", RoundSerializer, roles=AUCTIONEER)
    def post(self, call: Call, auction_id: int, number: int) -> Round:
        """Pause a round.

        It takes no bids, and does not close, until it resumes.
        """
        return rounds.pause_round(**_by(call, auction_id), number=number)


class Resume(Endpoint):
    @writes("resume_round", RoundSerializer, roles=AUCTIONEER)
    def post(self, call: Call, auction_id: int, number: int) -> Round:
        """Resume a paused round.

        Bidders get back all the time that they had.
        """
        return rounds.resume_round(**_by(call, auction_id), number=number)


class Close(Endpoint):
    @writes("close_round", RoundSerializer, roles=AUCTIONEER)
    def post(self, call: Call, auction_id: int, number: int) -> Round:
        """Close an open round now."""
        return rounds.close_round(**_by(call, auction_id), number=number)


class Publish(Endpoint):
    @writes("publish_round", RoundSerializer, body=shapes.PublishRoundSerializer, roles=AUCTIONEER)
    def post(self, call: Call, auction_id: int, number: int) -> Round:
        """Run a closed round on the clock, and publish it.

        If `outcome.concluded` is true, the auction now awaits approval. An outcome that is not
        proved is published only with its `preview_hash`.
        """
        previewed = call.data.get("preview_hash", "")
        return outcomes.publish_round(**_by(call, auction_id), number=number, previewed=previewed)
