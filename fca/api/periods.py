"""Prices over the periods, and what one period carries over to the next."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from fca.api.serializers.auctions import AuctionDetailSerializer
from fca.api.serializers.results import ReasonSerializer
from fca.models import Auction
from fca.operations.opening import open_next_period
from fca.queries.auctions import auction_for
from fca.queries.periods import carry_over_for, clearing_prices
from fca.rules.next_period.results import ChangeKind
from market.areas import AreaKind
from market.resources import Condition
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Answer, Body, BoundedText, Keyword, Megawatts, Price
from registry.api.pagination import by_name, by_number
from registry.models import Role, ZonePrice
from registry.models.people import ISO_ROLES

TAG = "Results"


class ClearingPriceSerializer(Answer):
    """What one zone or interface cleared at in one period."""

    period = serializers.IntegerField(source="zone.period_id")
    rules = serializers.CharField(source="zone.period.rules")
    zone = serializers.CharField(source="zone.name")
    kind = Keyword(AreaKind, source="zone.kind")
    price = Price()
    existing_rate = Price()
    condition = Keyword(Condition)


class PeriodChangeSerializer(Answer):
    """What becomes of some MW in the next period."""

    subject = serializers.CharField(help_text="A resource or, for `carried_forward`, a zone.")
    change = Keyword(ChangeKind, source="kind")
    mw = Megawatts()
    text = serializers.CharField(source="reason.text")
    rule = serializers.CharField(source="reason.rule")


class CarryOverSerializer(Answer):
    """What a final auction carries over. Whatever has no change carries over as it is."""

    period = serializers.IntegerField(help_text="The period that would open.")
    rules = serializers.CharField(help_text="Its edition of the rules.")
    changes = PeriodChangeSerializer(many=True)
    review = ReasonSerializer(many=True, help_text="What is taken from the earlier period for now.")
    digest = serializers.CharField(help_text="Send it back to accept these changes.")
    obstacle = serializers.CharField(allow_null=True, help_text="Why they cannot be accepted.")


class AcceptCarryOverSerializer(Body):
    digest = BoundedText(help_text="From the preview.")


class ClearingPrices(Endpoint):
    @lists(
        "list_clearing_prices",
        ClearingPriceSerializer,
        period=by_number("zone__period"),
        zone=by_name("zone__name"),
    )
    def get(self, call: Call) -> QuerySet[ZonePrice]:
        """The clearing price of each zone and interface in each final auction, oldest first."""
        return clearing_prices()


class NextPeriod(Endpoint):
    @shows("preview_next_period", CarryOverSerializer, roles=ISO_ROLES)
    def get(self, call: Call, auction_id: int) -> dict[str, Any]:
        """What a final auction would carry over to the next period.

        Nothing is stored.
        """
        following, digest, obstacle = carry_over_for(call.user, auction_id)
        return {
            "period": following.case.settings.period,
            "rules": following.case.settings.rules,
            "changes": following.changes,
            "review": following.review,
            "digest": digest,
            "obstacle": obstacle or None,
        }

    @writes(
        "open_next_period",
        AuctionDetailSerializer,
        body=AcceptCarryOverSerializer,
        roles=[Role.AUCTIONEER],
        status=201,
    )
    def post(self, call: Call, auction_id: int) -> Auction:
        """Open the next period for its auction, with what this one carries over."""
        auction = auction_for(call.user, auction_id)
        return open_next_period(actor=call.user, auction=auction, **call.data)
