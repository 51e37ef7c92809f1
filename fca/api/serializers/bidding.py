"""Bids, their receipts, and each resource's position."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fca.models import Submission
from fca.queries.receipts import replaced_submissions
from fca.rules.bidding import MOST_PROXY_PAIRS, Pair
from market.resources import BidKind, ResourceType, Status
from market.units import mw_text, price_text
from registry.api.fields import Answer, Body, BoundedText, Items, Keyword, Megawatts, Price
from registry.api.receipts import BidReceiptAnswer
from registry.models import User
from registry.receipts import Replaced


class PairSerializer(Body):
    """`mw` is still offered at `price` and below, until the next pair."""

    price = Price()
    mw = Megawatts()


class BidSerializer(Body):
    """One resource's pairs."""

    resource = BoundedText()
    pairs = Items(PairSerializer(), MOST_PROXY_PAIRS)


class SubmitSerializer(Body):
    """Pairs for some of your resources. All are accepted, or none."""

    bids = Items(BidSerializer())

    def validate_bids(self, bids: list[dict[str, Any]]) -> dict[str, list[Pair]]:
        pairs: dict[str, list[Pair]] = {}
        repeats: dict[Any, Any] = {}
        for place, bid in enumerate(bids):
            if bid["resource"] in pairs:
                repeats[place] = {"resource": ["This resource is given twice."]}
            pairs[bid["resource"]] = [Pair(**pair) for pair in bid["pairs"]]
        if repeats:
            raise serializers.ValidationError(repeats)
        return pairs


class ReceiptSerializer(BidReceiptAnswer):
    """An accepted submission. Only `replaced` ever changes."""

    auction = serializers.IntegerField(source="auction_id")
    round = serializers.IntegerField(
        source="round_number", help_text="For a proxy, the first round that it plays."
    )
    kind = Keyword(Submission.Kind)
    source = Keyword(Submission.Source)  # type: ignore[assignment]
    submitted_by = serializers.CharField(allow_null=True)
    correction = serializers.IntegerField(
        source="correction_id", allow_null=True, help_text="The late correction that it used."
    )
    bids = serializers.SerializerMethodField(help_text="By resource, in order of name.")

    def replacements(self, user: User, receipts: Sequence[Submission]) -> dict[int, Replaced]:
        return replaced_submissions(user, receipts[0].auction, receipts)

    @extend_schema_field(BidSerializer(many=True))
    def get_bids(self, submission: Submission) -> list[dict[str, Any]]:
        return [
            {
                "resource": name,
                "pairs": [{"price": price_text(price), "mw": mw_text(mw)} for price, mw in pairs],
            }
            for name, pairs in sorted(submission.pairs.items())
        ]


class AcceptedBidSerializer(Answer):
    """A pair that was accepted in qualification."""

    kind = Keyword(BidKind)
    price = Price()
    mw = Megawatts()


class PositionSerializer(Answer):
    """One resource at the start of the current round, and what it will do in it."""

    resource = serializers.CharField(source="resource.name")
    name = serializers.CharField(source="resource.label")
    zone = serializers.CharField(source="resource.zone")
    type = Keyword(ResourceType, source="resource.type")
    status = Keyword(Status, source="resource.status")
    qualified_mw = Megawatts(source="resource.qualified")
    eco_min_mw = Megawatts(source="resource.eco_min")
    self_supply_mw = Megawatts(source="resource.self_supply")
    locked_mw = Megawatts(source="resource.locked")
    rationable = serializers.BooleanField(source="resource.rationable")
    offer_floor = Price(source="resource.offer_floor", allow_null=True)
    bid_kind = Keyword(BidKind, source="kind", help_text="What its pairs count as.")
    offered_mw = Megawatts(source="offered", help_text="With anything retained for reliability.")
    curve_mw = Megawatts(help_text="The quantity from which its next pairs step down.")
    end_of_round_mw = Megawatts(source="at_end", help_text="Before any reliability review.")
    deactivates_on = serializers.DateField(
        source="deactivation.deactivates_on", allow_null=True, help_text="If that keeps it out."
    )
    zone_open = serializers.BooleanField()
    may_bid = serializers.BooleanField(help_text="In the current round, whatever its phase.")
    may_proxy = serializers.BooleanField()
    lowest_price = Price(source="lowest", allow_null=True, help_text="Of a pair in this round.")
    highest_price = Price(source="highest", help_text="Both bounds are inclusive.")
    accepted = AcceptedBidSerializer(many=True, help_text="Those the clock has yet to reach.")
    submitted = PairSerializer(
        many=True, allow_null=True, help_text="Its bid in this round. Null if it has made none."
    )
    proxy = PairSerializer(many=True, help_text="The part that the clock has yet to reach.")
    due = PairSerializer(many=True, help_text="What will count in this round, by hand or proxy.")
