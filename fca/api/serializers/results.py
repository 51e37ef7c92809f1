"""Results and awards. They read the records that `fcm clear_auction --json` prints."""

from rest_framework import serializers

from fca.api.serializers.rounds import RoundOutcomeSerializer
from fca.rules.results import Basis, Outcome, PortionKind
from market.areas import AreaKind
from market.resources import Condition, ResourceType, Status
from registry.api.fields import Answer, Keyword, Megawatts, Money, NamesRules, Price, SignedPrice


class ReasonSerializer(Answer):
    """Why a figure is what it is."""

    text = serializers.CharField()
    rule = serializers.CharField()


class ZoneResultSerializer(Answer):
    """What is published of one zone or interface."""

    zone = serializers.CharField()
    kind = Keyword(AreaKind)
    parent = serializers.CharField(allow_null=True)  # type: ignore[assignment]
    limit_mw = Megawatts(allow_null=True)
    price = Price()
    cleared_mw = Megawatts(help_text="Of its own resources.")
    counted_mw = Megawatts(help_text="With the areas inside it.")
    condition = Keyword(Condition)
    new_rate = Price()
    existing_rate = Price()
    shortfall_mw = Megawatts()
    closed_in_round = serializers.IntegerField()


class FullZoneResultSerializer(ZoneResultSerializer):
    """One zone or interface, with what set its price."""

    penalty_rate = Price(allow_null=True)
    monthly_payment = Money()
    price_basis = Keyword(Basis)
    set_by = serializers.ListField(child=serializers.CharField())
    reasons = ReasonSerializer(many=True)


class SubstitutionPriceSerializer(Answer):
    """One area in the substitution auction."""

    zone = serializers.CharField()
    price = SignedPrice(allow_null=True, help_text="Null if nothing traded.")
    shed_mw = Megawatts()
    acquired_mw = Megawatts()
    reasons = ReasonSerializer(many=True)


class SubstitutionResultSerializer(Answer):
    """The substitution auction. It is absent unless some resource bid or offered."""

    traded_mw = Megawatts()
    zones = SubstitutionPriceSerializer(many=True)


class FullSubstitutionResultSerializer(SubstitutionResultSerializer):
    """The substitution auction as staff see it."""

    monthly_make_whole = Money()
    monthly_surplus = Money()


class SubstitutionAwardSerializer(Answer):
    """What the substitution auction adds to an award. It is absent without a bid or offer."""

    mw = Megawatts(help_text="Negative if the resource retires.")
    winter_mw = Megawatts()
    final_cso_mw = Megawatts(help_text="Its summer obligation after both auctions.")
    rate = SignedPrice(help_text="The price or, for a bid that cleared below it, the bid.")
    make_whole_rate = Price(help_text="The rest of the price, which load pays.")
    monthly_payment = Money()
    monthly_make_whole = Money()
    reasons = ReasonSerializer(many=True)


class ResultSerializer(NamesRules):
    """Prices and totals by area. Nothing in it names a resource."""

    period = serializers.IntegerField()
    starting_price = Price()
    cleared_mw = Megawatts(help_text="The sum of the obligations.")
    counted_mw = Megawatts(help_text="The quantity on the demand curve.")
    annual_payment = Money()
    unproved = serializers.CharField(
        required=False, help_text="Present only if the result is not proved to be the optimum."
    )
    monthly_gap = Money(
        required=False, help_text="With `unproved`: the most that the optimum adds to the surplus."
    )
    zones = ZoneResultSerializer(many=True)
    substitution = SubstitutionResultSerializer(required=False)


class FullResultSerializer(ResultSerializer):
    """The result as staff see it."""

    monthly_payment = Money()
    monthly_surplus = Money()
    zones = FullZoneResultSerializer(many=True)
    substitution = FullSubstitutionResultSerializer(required=False)


class PreviewSerializer(Answer):
    """What publishing a closed round would do."""

    round = serializers.IntegerField()
    hash = serializers.CharField(help_text="Covers the bids and the reliability decisions.")
    outcome = RoundOutcomeSerializer()
    result = FullResultSerializer(allow_null=True, help_text="If the round ends the auction.")


class PortionSerializer(Answer):
    """A part of an award that has one rate."""

    kind = Keyword(PortionKind)
    mw = Megawatts()
    rate = Price()


class AwardSerializer(Answer):
    """One resource's obligation, with its reasons."""

    resource = serializers.CharField(source="resource.code")
    name = serializers.CharField(source="record.name")
    participant = serializers.CharField(source="record.participant")
    zone = serializers.CharField(source="record.zone")
    type = Keyword(ResourceType, source="record.type")
    status = Keyword(Status, source="record.status")
    qualified_mw = Megawatts(source="record.qualified_mw")
    cso_mw = Megawatts(source="record.cso_mw")
    winter_cso_mw = Megawatts(source="record.winter_cso_mw")
    rate = Price(source="record.rate", help_text="The average of its paid portions, by MW.")
    monthly_payment = Money(source="record.monthly_payment")
    periods = serializers.IntegerField(source="record.periods")
    outcome = Keyword(Outcome, source="record.outcome")
    portions = PortionSerializer(many=True, source="record.portions")
    reasons = ReasonSerializer(many=True, source="record.reasons")
    substitution = SubstitutionAwardSerializer(source="record.substitution", required=False)


class CaseFileSerializer(Answer):
    """One table of a case, as CSV."""

    name = serializers.CharField()
    text = serializers.CharField()


class FinalCaseSerializer(Answer):
    """Saved to a folder, these files give the auction's result with `fcm clear_auction`."""

    files = CaseFileSerializer(many=True)
