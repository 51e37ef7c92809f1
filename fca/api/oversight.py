"""Watching a round, and what happens between its close and its publication."""

from typing import Any

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from fca.api.lookups import live_in_round, participants_named, round_for
from fca.api.results import full_record
from fca.api.serializers import rounds as shapes
from fca.api.serializers.results import PreviewSerializer
from fca.loaders import attendance
from fca.loaders.live import outcome_record
from fca.models import LateCorrection, ReliabilityDecision
from fca.operations import outcomes
from fca.queries import staff
from fca.queries.auctions import auction_for, live_for
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.pagination import by_name
from registry.models import Role
from registry.models.people import ISO_ROLES

TAG = "Oversight"


class Attendance(Endpoint):
    @lists("list_attendance", shapes.AttendanceSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int, number: int) -> list[attendance.Attendance]:
        """Who has submitted in the round in progress, the awaited first."""
        return staff.attendance(call.user, live_in_round(call.user, auction_id, number))


class CountedBids(Endpoint):
    @lists("list_counted_bids", shapes.CountedBidSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int, number: int) -> list[staff.CountedBid]:
        """The pairs that count in a round, dearest first, once it has closed."""
        return staff.counted_bids(call.user, live_for(call.user, auction_id), number)


class Preview(Endpoint):
    @shows("preview_round", PreviewSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int, number: int) -> dict[str, Any]:
        """A closed round's outcome, before it is published."""
        live = live_in_round(call.user, auction_id, number)
        outcome = staff.preview(call.user, live)
        return {
            "round": number,
            "hash": outcome.digest,
            "outcome": outcome_record(outcome.clock),
            "result": outcome.result and full_record(outcome.result, live.auction.provenance),
        }


class Corrections(Endpoint):
    @lists("list_corrections", shapes.CorrectionSerializer)
    def get(self, call: Call, auction_id: int, number: int) -> QuerySet[LateCorrection]:
        """A round's late corrections, oldest first.

        A participant sees its own.
        """
        found = round_for(call.user, auction_id, number).corrections.select_related(
            "participant", "authorised_by", "submission", "withdrawal__entry"
        )
        return found if call.user.is_iso else found.filter(participant=call.user.participant)

    @writes(
        "authorise_correction",
        shapes.CorrectionSerializer,
        body=shapes.AuthoriseCorrectionSerializer,
        roles=[Role.AUCTIONEER],
        status=201,
    )
    def post(self, call: Call, auction_id: int, number: int) -> LateCorrection:
        """Let one participant submit once after the close.

        The round cannot be published until the leave is used or expires.
        """
        auction, leave = auction_for(call.user, auction_id), dict(call.data)
        [leave["participant"]] = participants_named({"participant": leave["participant"]})
        return outcomes.authorise_correction(
            actor=call.user, auction=auction, number=number, **leave
        )


class WithdrawCorrection(Endpoint):
    @writes(
        "withdraw_correction",
        shapes.CorrectionSerializer,
        body=shapes.WithdrawCorrectionSerializer,
        roles=[Role.AUCTIONEER],
    )
    def post(self, call: Call, auction_id: int, number: int, correction_id: int) -> LateCorrection:
        """Withdraw a late correction that has not been used."""
        corrections = round_for(call.user, auction_id, number).corrections
        found = get_object_or_404(corrections.all(), pk=correction_id)
        return outcomes.withdraw_correction(actor=call.user, correction=found, **call.data)


class Reviews(Endpoint):
    @lists("list_reviews", shapes.ReviewSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int, number: int) -> list[staff.Review]:
        """The de-list bids that leave in a closed round, largest first."""
        return staff.reviews(call.user, live_in_round(call.user, auction_id, number))


class Decisions(Endpoint):
    @lists(
        "list_decisions", shapes.DecisionSerializer, roles=ISO_ROLES, resource=by_name("resource")
    )
    def get(self, call: Call, auction_id: int, number: int) -> QuerySet[ReliabilityDecision]:
        """A round's reliability decisions, oldest first."""
        return round_for(call.user, auction_id, number).decisions.select_related("decided_by")

    @writes(
        "decide_reliability",
        shapes.DecisionSerializer,
        body=shapes.DecideReliabilitySerializer,
        roles=[Role.REVIEWER],
        status=201,
    )
    def post(self, call: Call, auction_id: int, number: int) -> ReliabilityDecision:
        """Retain or release a de-list bid that is under review.

        A bid with no decision is released, unless qualification marked it. The owner of a retained
        one is told when the round is published.
        """
        auction = auction_for(call.user, auction_id)
        return outcomes.decide_reliability(
            actor=call.user, auction=auction, number=number, **call.data
        )
