"""Reconfiguration auctions, their sealed bids and their results."""

from collections.abc import Sequence
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fca.loaders.reconfiguration import Offer, offers_in
from fca.models import SealedSubmission
from fca.queries.receipts import replaced_sealed
from fca.tables.reconfiguration import STEP
from market.calendar import FIRST_PERIOD
from market.tables.cells import typed_cells
from market.windows import Phase
from registry.api.fields import (
    Answer,
    Body,
    BoundedInteger,
    BoundedText,
    CurrentPhase,
    Items,
    Megawatts,
    Money,
    NamesRules,
    Price,
    Time,
)
from registry.api.receipts import BidReceiptAnswer
from registry.api.tables import CalendarMonth, row_answer, row_body
from registry.models import User
from registry.receipts import Replaced

LONGEST_LIST_OF_STEPS = 100
"""Well past the rules' own limit, whose message says more."""

StepBody, StepAnswer = row_body("SealedStep", STEP), row_answer("StandingStep", STEP)


class ReconfigurationSerializer(NamesRules):
    """An annual auction has a `number`, and a monthly one a `month`."""

    staff_only = ("proposed_by", "approved_by")

    id = serializers.IntegerField()
    name = serializers.CharField(source="__str__")
    period = serializers.IntegerField(source="period_id")
    number = serializers.IntegerField(allow_null=True)
    month = CalendarMonth(allow_null=True)
    stage = CurrentPhase(Phase.ANNOUNCED, Phase.OPEN, Phase.CLOSED, Phase.FINAL, Phase.CANCELLED)
    opens_at = Time()
    closes_at = Time()
    price_cap = Price()
    proposed_by = serializers.CharField(allow_null=True, help_text="For staff only.")
    approved_by = serializers.CharField(allow_null=True, help_text="For staff only.")
    finalised_at = Time(allow_null=True)


class BiddingWindowSerializer(Body):
    """`opens_at` can move only until the window opens."""

    opens_at = Time(required=False)
    closes_at = Time(help_text="By the start of the term.")


class NewReconfigurationSerializer(BiddingWindowSerializer):
    """With no `month`, the period's next annual auction. By default it opens now."""

    period = BoundedInteger(FIRST_PERIOD, 2200)
    month = CalendarMonth(required=False, allow_null=True)
    price_cap = Price(required=False, help_text="By default, the period's starting price.")


class PreviewedResultSerializer(Body):
    """The result that you saw."""

    digest = BoundedText(64, help_text="The preview's.")


class SealedBidSerializer(Body):
    """One resource's steps."""

    resource = BoundedText()
    steps = Items(StepBody(), LONGEST_LIST_OF_STEPS)


class IsoBidSerializer(Body):
    """The ISO's steps in one area. Its demand buys, and its supply releases."""

    zone = BoundedText()
    steps = Items(StepBody(), LONGEST_LIST_OF_STEPS)


class SealedBidsSerializer(Body):
    """All are accepted, or none."""

    named_by = "resource"
    bids = Items(SealedBidSerializer())

    def validate_bids(self, bids: list[dict[str, Any]]) -> dict[str, list[Offer]]:
        offers: dict[str, list[Offer]] = {}
        repeats: dict[Any, Any] = {}
        for place, bid in enumerate(bids):
            if (name := bid[self.named_by]) in offers:
                repeats[place] = {self.named_by: ["This is given twice."]}
            offers[name] = [Offer(**typed_cells(STEP, cells)) for cells in bid["steps"]]
        if repeats:
            raise serializers.ValidationError(repeats)
        return offers


class IsoBidsSerializer(SealedBidsSerializer):
    """All are accepted, or none."""

    named_by = "zone"
    bids = Items(IsoBidSerializer())


class ReceivedBidSerializer(Answer):
    """No steps is a withdrawal."""

    name = serializers.CharField(help_text="The resource, or for the ISO the area.")
    steps = StepAnswer(many=True)


class SealedReceiptSerializer(BidReceiptAnswer):
    """An accepted submission. Only `replaced` ever changes."""

    reconfiguration = serializers.IntegerField(source="auction_id")
    participant = serializers.CharField(allow_null=True, help_text="Null for the ISO's own.")
    bids = serializers.SerializerMethodField(help_text="In order of name.")

    def replacements(self, user: User, receipts: Sequence[SealedSubmission]) -> dict[int, Replaced]:
        return replaced_sealed(user, receipts[0].auction, receipts)

    @extend_schema_field(ReceivedBidSerializer(many=True))
    def get_bids(self, submission: SealedSubmission) -> Any:
        bids = [{"name": n, "steps": steps} for n, steps in offers_in(submission.steps).items()]
        return ReceivedBidSerializer(bids, many=True).data


class ResourceRoomSerializer(Answer):
    """One resource, from the ledger, less what designations and confirmed trades reserve."""

    resource = serializers.CharField()
    zone = serializers.CharField()
    may_take_on_mw = Megawatts(source="may_take_on")
    may_shed_mw = Megawatts(source="may_shed")
    held_from_supply_mw = Megawatts(source="held_from_supply")
    held_from_demand_mw = Megawatts(source="held_from_demand")
    steps = StepAnswer(many=True)


class AreaNeedSerializer(Answer):
    """Obligations less the Net ICR or a Local Sourcing Requirement. Negative is a shortfall."""

    zone = serializers.CharField()
    requirement_mw = Megawatts(source="requirement")
    surplus_after_fca_mw = Megawatts(source="surplus_after_fca")
    surplus_now_mw = Megawatts(source="surplus_now")


class ReconfiguredPriceSerializer(Answer):
    """One area's price."""

    zone = serializers.CharField()
    price = Price()


class ReconfiguredReasonSerializer(Answer):
    """Why, with the tariff's section."""

    text = serializers.CharField()
    rule = serializers.CharField()


class ReconfiguredAwardSerializer(Answer):
    """What a resource takes on, in each month of the term."""

    resource = serializers.CharField()
    zone = serializers.CharField()
    mw = Megawatts(help_text="Negative when it is shed.")
    price = Price()
    monthly_payment = Money(help_text="Negative when it is a charge.")
    trimmed = serializers.CharField(allow_null=True, help_text="How its steps were cut, if so.")
    reasons = ReconfiguredReasonSerializer(many=True)


class ReconfiguredIsoSerializer(Answer):
    """What the ISO's own steps cleared."""

    bought_mw = Megawatts()
    released_mw = Megawatts()


class ReconfiguredSerializer(Answer):
    """Each area's price. A participant sees only its own awards."""

    digest = serializers.CharField(allow_null=True, help_text="Of the case. For staff only.")
    zones = ReconfiguredPriceSerializer(many=True)
    awards = ReconfiguredAwardSerializer(many=True)
    iso = ReconfiguredIsoSerializer(allow_null=True, help_text="For staff only.")
