"""An auction, and its set-up."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from fca.api.serializers.rounds import RoundSerializer
from fca.loaders.setup import Check
from fca.models import Auction
from fca.operations.preparing import LONGEST_MINUTES, MOST_POINTS
from fca.queries.auctions import pulse
from market.areas import Area, AreaKind
from market.calendar import FIRST_PERIOD
from market.capacity_tables import MOST_AREAS
from market.rulebook import AUCTIONS
from market.tables.limits import LAST_YEAR
from market.units import mw_text
from registry.api.fields import (
    Answer,
    Body,
    BoundedInteger,
    BoundedText,
    Flag,
    Items,
    Keyword,
    Megawatts,
    NamesRules,
    Price,
    SignedPrice,
    Time,
)
from registry.guards import LONGEST_TEXT

_PERIOD = "2018 means June 2018 to May 2019."


class AuctionSerializer(NamesRules):
    """A capacity auction, or a mock of one."""

    id = serializers.IntegerField()
    name = serializers.CharField()
    period = serializers.IntegerField(source="period_id", help_text=_PERIOD)
    is_mock = serializers.BooleanField()
    is_prompt = serializers.BooleanField(help_text="Whether it has one sealed round, round 1.")
    status = Keyword(Auction.Status)
    description = serializers.CharField()
    finalised_at = Time(allow_null=True)


class AuctionDetailSerializer(AuctionSerializer):
    """An auction's current state, by the server's clock."""

    staff_only = ("proposed_by", "approved_by")

    proposed_by = serializers.CharField(allow_null=True, help_text="For staff.")
    approved_by = serializers.CharField(allow_null=True, help_text="For staff.")
    server_time = Time(source="pulse.now")
    current_round = RoundSerializer(
        source="pulse.round", allow_null=True, help_text="The latest to be announced."
    )
    version = serializers.CharField(
        source="pulse.version",
        help_text="Changes with the status, the round, an announcement or a notice.",
    )

    def to_representation(self, instance: Auction) -> dict[str, Any]:
        own = {str(each.source).partition(".")[0] for each in self.fields.values()} - {"pulse"}
        parts = {name: getattr(instance, name) for name in own}
        return super().to_representation({**parts, "pulse": pulse(self.context["user"], instance)})


class RenameAuctionSerializer(Body):
    """An auction's new name."""

    name = BoundedText()


class CancelAuctionSerializer(Body):
    """Why an auction is cancelled."""

    reason = BoundedText(LONGEST_TEXT, help_text="Participants who can see the auction read it.")


class CreateAuctionSerializer(Body):
    """A period has one real auction, and any number of mocks."""

    name = BoundedText()
    period = BoundedInteger(FIRST_PERIOD, LAST_YEAR, help_text=_PERIOD)
    is_mock = Flag()
    rules = Keyword(
        [each.name for each in AUCTIONS.editions],
        required=False,
        help_text="The edition of the rules. By default, that of the period.",
    )


class CurvePointSerializer(Body):
    """A point of the System-Wide Capacity Demand Curve (III.13.2.2)."""

    mw = Megawatts()
    price = Price()


class ZonePointSerializer(Body):
    """A point of a zone's curve. Its MW count the areas inside."""

    mw = Megawatts()
    price = SignedPrice(help_text="Added to the parent's. Zero or less if export-constrained.")


class ZoneCurveSerializer(Body):
    """A constrained zone's demand curve, from period 2020 (III.13.2.2)."""

    zone = BoundedText()
    curve = Items(ZonePointSerializer(), MOST_POINTS, allow_empty=False)


class TermsSerializer(Answer):
    """An auction's published prices and demand curve. A price is null until it is set."""

    staff_only = ("end_prices", "players")

    cone = Price(allow_null=True)
    net_cone = Price(allow_null=True)
    dynamic_delist_threshold = Price(allow_null=True)
    net_icr_mw = Megawatts(source="net_icr", allow_null=True)
    curve = serializers.SerializerMethodField()
    zone_curves = serializers.SerializerMethodField()
    end_prices = serializers.ListField(
        child=Price(), allow_null=True, help_text="For staff. As planned, round by round."
    )
    players = serializers.ListField(
        child=serializers.CharField(),
        source="players.all",
        allow_null=True,
        help_text="For staff. In a mock auction, the participants who are not simulated.",
    )

    @extend_schema_field(CurvePointSerializer(many=True))
    def get_curve(self, auction: Auction) -> Any:
        points = [{"mw": mw, "price": price} for mw, price in auction.curve]
        return CurvePointSerializer(points, many=True).data

    @extend_schema_field(ZoneCurveSerializer(many=True))
    def get_zone_curves(self, auction: Auction) -> Any:
        curves = [
            {"zone": zone, "curve": [{"mw": mw, "price": price} for mw, price in points]}
            for zone, points in sorted(auction.zone_curves.items())
        ]
        return ZoneCurveSerializer(curves, many=True).data


class SetTermsSerializer(Body):
    """They replace the auction's terms. A list that is left out becomes empty."""

    cone = Price()
    net_cone = Price()
    dynamic_delist_threshold = Price(
        required=False, allow_null=True, help_text="Needed, except in a prompt auction."
    )
    curve = Items(CurvePointSerializer(), MOST_POINTS)
    zone_curves = Items(ZoneCurveSerializer(), MOST_AREAS, default=list)
    end_prices = Items(Price(), MOST_POINTS, default=list)
    players = Items(BoundedText(), default=list, help_text="Only a mock auction keeps them.")

    def validate_zone_curves(self, given: list[dict[str, Any]]) -> dict[str, list[tuple[int, int]]]:
        curves = {each["zone"]: [(p["mw"], p["price"]) for p in each["curve"]] for each in given}
        if len(curves) < len(given):
            raise serializers.ValidationError("A zone is given twice.")
        return curves


class ScheduleSerializer(Body):
    """When automatic, a round is published halfway through the recess, and the next announced."""

    automatic = Flag()
    round_minutes = BoundedInteger(1, LONGEST_MINUTES)
    recess_minutes = BoundedInteger(0, LONGEST_MINUTES)


class CheckSerializer(Answer):
    """Something that an auction needs, or had better have, before it starts."""

    label = serializers.CharField()  # type: ignore[assignment]
    ok = serializers.BooleanField()
    required = serializers.BooleanField()  # type: ignore[assignment]
    advice = serializers.SerializerMethodField(help_text="What to do. Null if nothing.")

    def get_advice(self, check: Check) -> str | None:
        return None if check.ok else check.advice


class ZoneSerializer(Answer):
    """A Capacity Zone or an interface."""

    zone = serializers.CharField(source="name")
    kind = Keyword(AreaKind)
    parent = serializers.CharField(allow_null=True)  # type: ignore[assignment]
    limit_mw = serializers.SerializerMethodField(help_text="Null if it has none.")

    @extend_schema_field(Megawatts(allow_null=True))
    def get_limit_mw(self, area: Area) -> str | None:
        return None if area.given_limit is None else mw_text(area.given_limit)


class AnnouncementSerializer(Answer):
    """A message from the auctioneer to everyone."""

    id = serializers.IntegerField()
    text = serializers.CharField()
    posted_at = Time()


class PostAnnouncementSerializer(Body):
    """The same words twice in a minute are posted once."""

    text = BoundedText(LONGEST_TEXT)
