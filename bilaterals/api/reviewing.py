"""The ISO's review of a window."""

from typing import Any

from rest_framework import serializers

from bilaterals import queries
from bilaterals.api.shapes import BreachSerializer, TradeDetailSerializer
from bilaterals.api.terms import placed
from bilaterals.api.windows import REVIEWER, WindowSerializer
from bilaterals.models import Status, Trade, Window
from bilaterals.operations import reviewing
from bilaterals.output.records import approval
from bilaterals.rules.review import Method, Review
from registry.api.endpoints import Call, Endpoint, shows, writes
from registry.api.fields import Answer, Body, BoundedText, Keyword, Megawatts
from registry.guards import LONGEST_TEXT
from registry.models.people import ISO_ROLES

TAG = "Bilaterals"


class TradeDecisionSerializer(Answer):
    """What the review makes of one trade. Its two sides are named as resources."""

    trade = serializers.IntegerField()
    transferring = serializers.CharField()
    acquiring = serializers.CharField()
    mw = Megawatts()
    status = Keyword([Status.APPROVED, Status.REJECTED])
    reasons = BreachSerializer(many=True)


class WindowOutcomeSerializer(Answer):
    """A review in brief."""

    window = WindowSerializer()
    digest = serializers.CharField(help_text="Of all that the review rests on.")
    method = Keyword(Method)
    approved = serializers.IntegerField()
    rejected = serializers.IntegerField()
    approved_mw = Megawatts()
    saved_by_netting_mw = Megawatts(help_text="What a review by order would have rejected.")
    net_breaches = BreachSerializer(many=True, help_text="Why the net effect was not accepted.")


class WindowReviewSerializer(WindowOutcomeSerializer):
    """A review, with its decisions in order of confirmation."""

    decisions = TradeDecisionSerializer(many=True)


class CommitReviewSerializer(Body):
    """The preview that was seen."""

    digest = BoundedText(64)


class LocalNeedSerializer(Body):
    """Why the trade must be rejected. Both parties read it once the review is committed."""

    need = BoundedText(LONGEST_TEXT, allow_blank=True, help_text="Blank takes it back.")


class Preview(Endpoint):
    @shows("preview_window", WindowReviewSerializer, roles=ISO_ROLES)
    def get(self, call: Call, window_id: int) -> dict[str, Any]:
        """The review as it would go now, or as it went."""
        window = queries.window_of(window_id)
        review, digest = queries.preview(call.user, window)
        approved = [approval(review.method)]
        decisions = [
            {
                **trade._asdict(),
                "trade": int(trade.name),
                "status": Status.REJECTED if trade.name in review.rejected else Status.APPROVED,
                "reasons": review.rejected.get(trade.name, approved),
            }
            for trade in review.window.bilaterals
        ]
        return {**_outcome(window, review, digest), "decisions": decisions}


class Commit(Endpoint):
    @writes("commit_review", WindowOutcomeSerializer, body=CommitReviewSerializer, roles=REVIEWER)
    def post(self, call: Call, window_id: int) -> dict[str, Any]:
        """Commit a closed window's review, and write its approved trades to the ledger.

        It is a conflict if anything has changed since the preview with that digest.
        """
        review = reviewing.commit_review(
            actor=call.user, window=queries.window_of(window_id), **call.data
        )
        return _outcome(queries.window_of(window_id), review, call.data["digest"])


class LocalNeed(Endpoint):
    @writes("record_local_need", TradeDetailSerializer, body=LocalNeedSerializer, roles=REVIEWER)
    def post(self, call: Call, trade_id: int) -> Trade:
        """Have the review reject a confirmed trade for local reliability."""
        with placed():
            reviewing.record_local_need(actor=call.user, trade_id=trade_id, **call.data)
        return queries.trade_for(call.user, trade_id)


def _outcome(window: Window, review: Review, digest: str) -> dict[str, Any]:
    return {
        "window": window,
        "digest": digest,
        "method": review.method,
        "approved": len(review.approved),
        "rejected": len(review.rejected),
        "approved_mw": sum(trade.mw for trade in review.approved),
        "saved_by_netting_mw": review.saved,
        "net_breaches": review.net_breaches,
    }
