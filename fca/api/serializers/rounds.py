"""Rounds, and what staff see and decide between a round's close and its publication."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fca.models import Round
from fca.operations.outcomes import LONGEST_CORRECTION
from fca.queries.auctions import published_round
from market.resources import BidKind
from market.windows import Phase
from registry.api.fields import (
    Answer,
    Body,
    BoundedInteger,
    BoundedText,
    CurrentPhase,
    Flag,
    Keyword,
    Megawatts,
    Price,
    Time,
)
from registry.guards import LONGEST_TEXT


class PublishedFiguresSerializer(Answer):
    """What III.13.2.3.3 publishes: the excess, for as long as an area goes on to another round."""

    excess_mw = Megawatts(allow_null=True, help_text="Null after the last round.")
    zone_excess_mw = serializers.DictField(child=Megawatts(), help_text="By zone or interface.")
    demand_resources_mw = serializers.DictField(child=Megawatts(), help_text="By type.")
    closed_zones = serializers.ListField(child=serializers.CharField(), source="closed")


class RoundOutcomeSerializer(PublishedFiguresSerializer):
    """All of a round's figures, at its End-of-Round Price. Only staff see them."""

    excess_mw = Megawatts()
    supply_mw = Megawatts()
    demand_mw = Megawatts()
    concluded = serializers.BooleanField(help_text="Whether this is the auction's last round.")


class RoundSerializer(Answer):
    """One round of the descending clock, or a prompt auction's sealed round, which ends at $0."""

    staff_only = ("outcome",)

    number = serializers.IntegerField()
    phase = CurrentPhase(Phase.ANNOUNCED, Phase.OPEN, Phase.PAUSED, Phase.CLOSED, Phase.PUBLISHED)
    start_price = Price()
    end_price = Price()
    opens_at = Time()
    closes_at = Time(help_text="A bid must be received before this time.")
    paused_at = Time(allow_null=True)
    published_at = Time(allow_null=True)
    figures = serializers.SerializerMethodField(help_text="Null until the round is published.")
    outcome = RoundOutcomeSerializer(allow_null=True, help_text="For staff, once published.")

    @extend_schema_field(PublishedFiguresSerializer(allow_null=True))
    def get_figures(self, found: Round) -> Any:
        if found.published_at is None:
            return None
        return PublishedFiguresSerializer(published_round(found)).data


class NextRoundSerializer(Answer):
    """The first round that has not been published."""

    number = serializers.IntegerField()
    start_price = Price()
    suggested_end_price = Price()


class AnnounceRoundSerializer(Body):
    """A round's terms."""

    number = BoundedInteger()
    end_price = Price(required=False, allow_null=True, help_text="By default, the suggested one.")
    opens_at = Time(required=False, allow_null=True, help_text="By default, or if past, now.")
    closes_at = Time(required=False, allow_null=True, help_text="By default, as scheduled.")


class ExtendRoundSerializer(Body):
    """A later close."""

    closes_at = Time()


class PublishRoundSerializer(Body):
    """What the outcome is expected to be."""

    preview_hash = BoundedText(
        64, required=False, help_text="A preview's `hash`. If the outcome has changed since, 409."
    )


class AttendanceSerializer(Answer):
    """Whether a participant has submitted. It says nothing of what."""

    participant = serializers.CharField()
    resource_count = serializers.IntegerField(source="resources", help_text="Those that may bid.")
    proxy_count = serializers.IntegerField(source="by_proxy", help_text="Those with a proxy.")
    submitted_at = Time(allow_null=True)
    awaited = serializers.BooleanField()


class CountedBidSerializer(Answer):
    """A pair that counts in a round, whether it came by hand or by proxy."""

    resource = serializers.CharField(source="bid.resource")
    participant = serializers.CharField(source="resource.participant")
    kind = Keyword(BidKind, source="bid.kind")
    price = Price(source="bid.price")
    mw = Megawatts(source="bid.mw")
    retained = serializers.BooleanField(source="bid.needed_for_reliability")


class CorrectionSerializer(Answer):
    """Leave for one participant to make one submission after the close (III.13.2.3.2(g))."""

    staff_only = ("reason", "authorised_by")

    id = serializers.IntegerField()
    round = serializers.IntegerField(source="round.number")
    participant = serializers.CharField()
    reason = serializers.CharField(allow_null=True, help_text="For staff.")
    authorised_by = serializers.CharField(allow_null=True, help_text="For staff.")
    authorised_at = Time()
    expires_at = Time()
    submission = serializers.IntegerField(
        source="submission.pk", allow_null=True, help_text="The submission that used it."
    )
    withdrawn_at = Time(source="withdrawal.entry.at", allow_null=True)


class WithdrawCorrectionSerializer(Body):
    """Why a late correction is withdrawn."""

    reason = BoundedText(LONGEST_TEXT)


class AuthoriseCorrectionSerializer(Body):
    """Who may submit late, why, and for how long."""

    participant = BoundedText()
    reason = BoundedText(LONGEST_TEXT)
    minutes = BoundedInteger(1, LONGEST_CORRECTION, default=10)


class DecisionSerializer(Answer):
    """Whether a de-list bid is rejected for reliability (III.13.2.5.2.5). The latest counts."""

    id = serializers.IntegerField()
    round = serializers.IntegerField(source="round.number")
    resource = serializers.CharField()
    kind = Keyword(BidKind)
    price = Price()
    retained = serializers.BooleanField()
    reason = serializers.CharField()
    decided_by = serializers.CharField()
    decided_at = Time()


class ReviewSerializer(Answer):
    """A de-list bid that leaves in a closed round. Its resource, kind and price identify it."""

    resource = serializers.CharField(source="resource.name")
    kind = Keyword(BidKind, source="block.bid.kind")
    price = Price(source="block.bid.price")
    participant = serializers.CharField(source="resource.participant")
    zone = serializers.CharField(source="block.place.area")
    leaving_mw = Megawatts(source="block.size")
    retained = serializers.BooleanField(source="block.retained", help_text="After any decision.")
    decision = DecisionSerializer(allow_null=True)


class DecideReliabilitySerializer(Body):
    """A de-list bid, as its review names it, and whether its capacity must stay."""

    resource = BoundedText()
    kind = Keyword(BidKind)
    price = Price()
    retained = Flag()
    reason = BoundedText(LONGEST_TEXT)
