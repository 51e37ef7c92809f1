"""A participant's portfolio."""

from django.http import Http404
from django.urls import path
from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from market.calendar import operating_day
from market.faults import Fault, Refusal
from market.grid.terms import SHARE_PLACES, WHOLE, AssetKind
from market.resources import ResourceType
from market.tables import Fixed
from registry.api.endpoints import Call, Endpoint, shows
from registry.api.fields import (
    Answer,
    Body,
    BoundedText,
    Exact,
    Keyword,
    Megawatts,
    Price,
    decimal_schema,
)
from registry.api.tables import CalendarMonth, Day
from registry.models import Participant
from registry.portfolio import Portfolio, portfolio_of

TAG = "Records"


@extend_schema_field(decimal_schema("0.750000"))
class OwnershipShare(Exact):
    kind = Fixed(SHARE_PLACES, 0, WHOLE)


class _Dates(Answer):
    start = Day(allow_null=True, help_text="The first day, if it has one.")
    end = Day(allow_null=True, help_text="The first day after it, if it has one.")


class _Months(Answer):
    first_month = CalendarMonth()
    last_month = CalendarMonth()


class HeldResourceSerializer(_Dates):
    """A resource, and when it is the participant's."""

    resource = serializers.CharField(source="resource.code")
    name = serializers.CharField(source="resource.name")
    type = Keyword(ResourceType, source="resource.type")


class PeriodObligationSerializer(_Months):
    """The sum of the obligations, over the months of a period in which there are any."""

    period = serializers.IntegerField()
    resources = serializers.IntegerField()
    lowest_mw = Megawatts(source="lowest")
    highest_mw = Megawatts(source="highest")


class HeldLockSerializer(_Months):
    """A price lock, for the months in which its resource is the participant's."""

    resource = serializers.CharField()
    mw = Megawatts()
    rate = Price(help_text="Before indexing.")


class HeldShareSerializer(_Dates):
    """A share of an asset."""

    asset = serializers.CharField()
    kind = Keyword(AssetKind)
    location = serializers.CharField()
    share = OwnershipShare()
    leads_today = serializers.BooleanField()


class PortfolioSerializer(Answer):
    """What a participant holds, has held and is to hold."""

    participant = serializers.CharField()
    resources = HeldResourceSerializer(many=True)
    obligations = PeriodObligationSerializer(many=True)
    locks = HeldLockSerializer(many=True)
    assets = HeldShareSerializer(many=True)


class PortfolioQuery(Body):
    participant = BoundedText(required=False, help_text="Whose, if you are of the ISO's staff.")


class Portfolios(Endpoint):
    @shows("get_portfolio", PortfolioSerializer, query=PortfolioQuery)
    def get(self, call: Call) -> Portfolio:
        """A participant's resources, obligations, price locks and assets, with their dates.

        A participant sees its own.
        """
        user, name = call.user, call.data.get("participant")
        if user.is_iso and not name:
            raise Refusal([Fault("name the participant", column="participant")])
        visible = Participant.objects.filter(**{} if user.is_iso else {"pk": user.participant_id})
        if (found := (visible.filter(name=name) if name else visible).first()) is None:
            raise Http404("There is no such participant, or it is not yours to see.")
        return portfolio_of(user, found, operating_day(timezone.now()))


urlpatterns = [path("portfolio/", Portfolios.as_view(), name="api-portfolio")]
