"""Demand response telemetry, and the output of generators behind its meter."""

from datetime import date
from typing import Any

from django.http import Http404
from drf_spectacular.utils import extend_schema_field

from energy.operations.inaccurate_meters import report_inaccuracy
from energy.operations.telemetry import report_telemetry
from energy.queries.telemetry import Measure, day_telemetry
from energy.rules.inputs import Inaccuracy
from market.grid.tables import POWER
from registry.api.endpoints import Call, Endpoint, shows, writes
from registry.api.fields import (
    Answer,
    Body,
    BoundedText,
    Exact,
    Flag,
    Items,
    Keyword,
    Time,
    decimal_schema,
)
from registry.api.tables import Day
from registry.models import Asset
from registry.models.people import BIDDING_ROLES

TAG = "Metering"
_MOST_VALUES = 25 * 60


@extend_schema_field(decimal_schema("1.250000"))
class Power(Exact):
    kind = POWER


class SentTelemetrySerializer(Body):
    """One interval's average or instantaneous power."""

    start = Time()
    mw = Power()


class MeasureOfAsset(Body):
    asset = BoundedText()
    measure = Keyword(Measure)


class TelemetryQuery(MeasureOfAsset):
    day = Day()


class TelemetryReportSerializer(MeasureOfAsset):
    """Values from one Operating Day. One that is sent again replaces the earlier."""

    values = Items(SentTelemetrySerializer(), _MOST_VALUES)


class TelemetryValueSerializer(Answer):
    """One interval's power."""

    start = Time()
    mw = Power()


class TelemetryDaySerializer(Answer):
    """The day's latest values."""

    values = TelemetryValueSerializer(many=True)


class InaccuracyNoticeSerializer(Body):
    """That a demand response asset's meter or telemetry is inaccurate, or is mended."""

    asset = BoundedText()
    expected = Day(required=False, help_text="When it should be mended. None asks to retire it.")
    mended = Flag(required=False)


class InaccuracySerializer(Answer):
    """The hours in which the asset counts for nothing."""

    start = Time()
    end = Time(allow_null=True)
    expected = Day(allow_null=True)


class Inaccuracies(Endpoint):
    @writes(
        "report_inaccurate_meter",
        InaccuracySerializer,
        body=InaccuracyNoticeSerializer,
        roles=BIDDING_ROLES,
    )
    def post(self, call: Call) -> Inaccuracy:
        """Leave a demand response asset out from this hour, or count it again from the next."""
        return report_inaccuracy(actor=call.user, **call.data)


class Telemetry(Endpoint):
    @shows("get_demand_telemetry", TelemetryDaySerializer, query=TelemetryQuery)
    def get(self, call: Call) -> dict[str, Any]:
        """A day's telemetry of a demand response asset that you lead."""
        return _day(call, call.data["day"])

    @writes(
        "report_demand_telemetry",
        TelemetryDaySerializer,
        body=TelemetryReportSerializer,
        roles=BIDDING_ROLES,
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Report a demand response asset's demand, or the generation behind its meter."""
        day = report_telemetry(
            actor=call.user,
            asset=call.data["asset"],
            measure=Measure(call.data["measure"]),
            values=[(each["start"], each["mw"]) for each in call.data["values"]],
        )
        return _day(call, day)


def _day(call: Call, day: date) -> dict[str, Any]:
    try:
        found = day_telemetry(call.user, call.data["asset"], Measure(call.data["measure"]), day)
    except Asset.DoesNotExist:
        raise Http404 from None
    return {"values": [{"start": start, "mw": mw} for start, mw in found]}
