"""NCPC through the API: a unit's day, and uplift over time."""

from rest_framework import serializers

from energy.api.fields import EnergyPrice, MegawattHours
from energy.queries.unit_day import UnitsDay, unit_day
from energy.queries.uplift import MOST_MONTHS, By, History, uplift_history
from energy.rules.ncpc_codes import Category
from market.grid.terms import EnergyMarket
from registry.api.endpoints import Call, Endpoint, shows
from registry.api.fields import (
    Answer,
    Body,
    BoundedText,
    Digits,
    Keyword,
    Money,
    Time,
)
from registry.api.tables import CalendarMonth, Day
from registry.models.people import ISO_ROLES

TAG = "Settlement"


class AskUnitDaySerializer(Body):
    """A generator or pump, and an Operating Day."""

    asset = BoundedText()
    day = Day()
    version = Digits(required=False, help_text="By default, the month's latest.")


class UnitHourSerializer(Answer):
    """One hour in one market. An amount that does not count is zero."""

    hour_start = Time(source="start")
    schedule_mwh = MegawattHours(source="schedule")
    dispatch_mw = MegawattHours(source="dispatch", allow_null=True)
    output_mwh = MegawattHours(source="output")
    price = EnergyPrice(allow_null=True, help_text="Only in an eligible hour.")
    eligible = serializers.BooleanField()
    verdict = serializers.CharField(help_text="Why, in words.")
    rule = serializers.CharField()
    energy = Money()
    no_load = Money()
    start_up = Money()
    cost = Money()
    revenue = Money()
    credit = Money()


class UnitMarketSerializer(Answer):
    """A unit's offer cost against its revenue in one market."""

    market = Keyword(EnergyMarket)
    cost = Money()
    revenue = Money()
    credit = Money()
    hours = UnitHourSerializer(many=True)


class UnitCreditSerializer(Answer):
    """An hour of a credit of another kind, such as a cancelled start."""

    hour_start = Time(source="start")
    kind = serializers.CharField()
    code = serializers.CharField()
    credit = Money()
    working = serializers.DictField(child=serializers.CharField())


class UnitDaySerializer(Answer):
    """The whole unit's amounts, before they are shared among its owners."""

    asset = serializers.CharField()
    day = Day()
    version = serializers.IntegerField(source="run.version")
    markets = UnitMarketSerializer(many=True)
    other_credits = UnitCreditSerializer(many=True, source="others")


class AskUpliftSerializer(Body):
    """Some months, a grouping, and any filters."""

    first = CalendarMonth()
    last = CalendarMonth(required=False, help_text=f"For up to {MOST_MONTHS} months in all.")
    by = Keyword(By, required=False, help_text="By default, `category`.")
    category = Keyword(Category, required=False)
    region = BoundedText(required=False)
    unit = BoundedText(required=False, help_text="An asset, or an External Transaction.")


class UpliftRunSerializer(Answer):
    """The run that a month's figures come from."""

    id = serializers.IntegerField()
    month = CalendarMonth()
    version = serializers.IntegerField()


class UpliftGroupSerializer(Answer):
    """One category, region, unit, kind or market."""

    name = serializers.CharField()
    amounts = serializers.ListField(child=Money(), help_text="For each period.")
    total = Money()


class UpliftSerializer(Answer):
    """NCPC credits over time."""

    runs = UpliftRunSerializer(many=True)
    step = serializers.CharField(help_text="`day` within one month, and otherwise `month`.")
    periods = serializers.ListField(child=Day(), help_text="The first day of each.")
    groups = UpliftGroupSerializer(many=True)
    amounts = serializers.ListField(child=Money())
    total = Money()


class Unit(Endpoint):
    @shows("get_unit_day", UnitDaySerializer, query=AskUnitDaySerializer)
    def get(self, call: Call) -> UnitsDay:
        """A unit's NCPC for a day, hour by hour. Its lead owner sees issued runs, the ISO any."""
        return unit_day(call.user, **call.data)


class Uplift(Endpoint):
    @shows("get_uplift", UpliftSerializer, roles=ISO_ROLES, query=AskUpliftSerializer)
    def get(self, call: Call) -> History:
        """NCPC credits by day or month, from each month's latest run."""
        return uplift_history(call.user, **call.data)
