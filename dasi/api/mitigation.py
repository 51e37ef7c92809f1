"""Reference Levels, and the mitigation of Supply Offers, through the API."""

from datetime import date
from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import path
from rest_framework import serializers
from rest_framework.exceptions import ValidationError

from dasi import mitigation_queries as queries
from dasi.operations.fuel_prices import request_cost_based, submit_fuel_price
from dasi.operations.history import gather_history
from dasi.operations.levels import (
    SENT,
    read_level_files,
    read_level_rows,
    store_levels,
    withdraw_levels,
)
from market.grid.terms import EnergyMarket
from market.tables import Table
from registry.api.endpoints import Call, Decorator, Endpoint, lists, writes
from registry.api.fields import Answer, Body, BoundedInteger, Items, Time
from registry.api.parsers import Upload
from registry.api.tables import Day, row_body
from registry.api.uploads import CaseFiles
from registry.models import Role
from registry.models.people import BIDDING_ROLES, ISO_ROLES

TAG = "Mitigation"
_WITHHELD = "Null for a participant, if it depends on others' offers."


def _rows(table: Table) -> Items:
    title = f"{table.name.title().replace('_', '')}RowSerializer"
    return Items(row_body(title, table)(), required=False)


LevelTablesSerializer = type(
    "LevelTablesSerializer",
    (Body,),
    {"__doc__": "Rows of any of the monitor's tables.", **{t.name: _rows(t) for t in SENT}},
)


class LevelFilesSerializer(CaseFiles):
    """Tables, each named for its table, or one workbook."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {**attrs, "case": read_level_files(attrs["files"])}


class LevelWithdrawalSerializer(Body):
    """What to withdraw."""

    part = BoundedInteger(help_text="Its `id`, in the list of the day's levels.")


class OwnFuelPriceSerializer(Body):
    """What you expect to pay for a unit's fuel."""

    asset = serializers.CharField(max_length=200)
    price = serializers.CharField(max_length=20, help_text="In $/MMBtu.")


class CostRequestSerializer(Body):
    """The unit whose levels are to come from its costs."""

    asset = serializers.CharField(max_length=200)


class LevelRevisionSerializer(Answer):
    """What the monitor stored or withdrew at one time."""

    id = serializers.IntegerField()
    stored_at = Time(source="entry.at")
    tables = serializers.DictField(child=serializers.IntegerField(), help_text="Rows in each.")


class LevelPartSerializer(Answer):
    """An asset's rows of one of the monitor's tables."""

    id = serializers.IntegerField()
    table, asset = serializers.CharField(), serializers.CharField()
    day = Day()
    stands = serializers.BooleanField(help_text="Whether it holds from `day`, or only for it.")
    stored_at = Time(source="revision.entry.at")
    rows = serializers.ListField(
        child=serializers.DictField(child=serializers.CharField()),
        help_text="The text of each cell that is not at its default.",
    )


class MitigationTestSerializer(Answer):
    """One test of a Supply Offer, or of a supplier."""

    start, subject, test, rule, unit, note = (serializers.CharField() for _ in range(6))
    tested, against, limit = (
        serializers.CharField(allow_null=True, help_text=_WITHHELD) for _ in range(3)
    )
    failed = serializers.BooleanField()


class MitigationPeriodSerializer(Answer):
    """A time for which an offer was at its Reference Levels."""

    asset, start, end, rule = (serializers.CharField() for _ in range(4))


class UsedLevelSerializer(MitigationPeriodSerializer):
    """A Reference Level that a run used. Its `rule` is blank if the monitor gave it."""

    parameter = serializers.CharField(help_text="`energy`, or the name of a fee.")
    mw = serializers.CharField(help_text="The top of an energy block.")
    level = serializers.CharField()


def _day(text: str) -> date:
    try:
        return Day().to_internal_value(text)
    except ValidationError:
        raise Http404 from None


def _revises(name: str, body: type[Body]) -> Decorator:
    return writes(name, LevelRevisionSerializer, body=body, roles=[Role.MONITOR], status=201)


def _found(call: Call, market: str, day: str) -> dict[str, list[queries.Record]]:
    if market not in list(EnergyMarket):
        raise Http404("The market is `da` or `rt`.")
    if not (found := queries.mitigation_in(call.user, EnergyMarket(market), _day(day))):
        raise Http404("That market has no result for the day.")
    return found


class Levels(Endpoint):
    @lists("list_reference_levels", LevelPartSerializer)
    def get(self, call: Call, day: str) -> Any:
        """The monitor's rows that count on a day. A participant gets its own units' levels."""
        return queries.level_parts(call.user, _day(day))

    @_revises("store_reference_levels", LevelTablesSerializer)
    def post(self, call: Call, day: str) -> Any:
        """Store rows, all or nothing. Those that name no hour or day hold from this day."""
        return store_levels(actor=call.user, start=_day(day), upload=read_level_rows(call.data))


class Uploads(Endpoint):
    parser_classes = [Upload]

    @_revises("upload_reference_levels", LevelFilesSerializer)
    def post(self, call: Call, day: str) -> Any:
        """Store the monitor's tables from files."""
        return store_levels(actor=call.user, start=_day(day), upload=call.data["case"])


class Withdrawals(Endpoint):
    @_revises("withdraw_reference_levels", LevelWithdrawalSerializer)
    def post(self, call: Call, day: str) -> Any:
        """End an asset's standing rows of a table from this day, or withdraw one day's."""
        part = get_object_or_404(queries.level_parts(call.user, _day(day)), pk=call.data["part"])
        return withdraw_levels(actor=call.user, part=part, start=_day(day))


class History(Endpoint):
    @writes("gather_level_history", LevelRevisionSerializer, roles=[Role.MONITOR], status=201)
    def post(self, call: Call, day: str) -> Any:
        """Store a published day's `accepted_offers` and `operating_hours`."""
        return gather_history(actor=call.user, day=_day(day))


class FuelPrices(Endpoint):
    @writes(
        "submit_fuel_price",
        LevelRevisionSerializer,
        body=OwnFuelPriceSerializer,
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call, day: str) -> Any:
        """Submit your own fuel price for a unit that you lead (III.A.3.4)."""
        return submit_fuel_price(actor=call.user, day=_day(day), **call.data)


class CostRequests(Endpoint):
    @writes(
        "request_cost_based_levels",
        LevelRevisionSerializer,
        body=CostRequestSerializer,
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call, day: str) -> Any:
        """Ask for the cost-based levels of a unit that you lead (III.A.7.2.2(c))."""
        return request_cost_based(actor=call.user, day=_day(day), **call.data)


class Revisions(Endpoint):
    @lists("list_level_revisions", LevelRevisionSerializer, roles=ISO_ROLES)
    def get(self, call: Call) -> Any:
        """Every change to the monitor's tables, the latest first."""
        return queries.revisions(call.user)


class Tests(Endpoint):
    @lists("list_mitigation_tests", MitigationTestSerializer)
    def get(self, call: Call, day: str, market: str) -> Any:
        """The tests of a day in `da` or `rt`: the latest run's, or your own once published."""
        return _found(call, market, day)["tests"]


class Periods(Endpoint):
    @lists("list_mitigation_periods", MitigationPeriodSerializer)
    def get(self, call: Call, day: str, market: str) -> Any:
        """When offers were mitigated: in the latest run, or your own once published."""
        return _found(call, market, day)["periods"]


class UsedLevels(Endpoint):
    @lists("list_used_levels", UsedLevelSerializer)
    def get(self, call: Call, day: str, market: str) -> Any:
        """The levels, as given or worked out: the latest run's, or your own once published."""
        return _found(call, market, day)["levels"]


urlpatterns = [
    path("revisions/", Revisions.as_view(), name="api-level-revisions"),
    path("<str:day>/levels/", Levels.as_view(), name="api-reference-levels"),
    path("<str:day>/uploads/", Uploads.as_view(), name="api-reference-level-uploads"),
    path("<str:day>/withdrawals/", Withdrawals.as_view(), name="api-reference-level-withdrawals"),
    path("<str:day>/history/", History.as_view(), name="api-reference-level-history"),
    path("<str:day>/fuel-prices/", FuelPrices.as_view(), name="api-fuel-prices"),
    path("<str:day>/cost-requests/", CostRequests.as_view(), name="api-cost-requests"),
    path("<str:day>/<str:market>/tests/", Tests.as_view(), name="api-mitigation-tests"),
    path("<str:day>/<str:market>/periods/", Periods.as_view(), name="api-mitigation-periods"),
    path("<str:day>/<str:market>/levels/", UsedLevels.as_view(), name="api-mitigation-levels"),
]
