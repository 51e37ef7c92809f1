"""Meter readings: sending them, their receipts, and which are in."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers

from energy.api.fields import MegawattHours
from energy.models import Receipt
from energy.operations.loading import UPLOADED
from energy.operations.readings import record_loss_data, submit_readings
from energy.queries import readings as queries
from energy.tables.declarations import CONSENTS, FIVE_MINUTE_METERS, METERS
from market.tables import Case, Table
from market.tables.cells import read_cells
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Answer, Body, BoundedText, Items, Keyword, Time
from registry.api.pagination import by_name
from registry.api.parsers import Upload
from registry.api.receipts import ReceiptAnswer
from registry.api.tables import Day, row_body
from registry.api.uploads import CaseFiles
from registry.models import Asset, Role, User
from registry.receipts import Replaced

TAG = "Metering"
READER = [Role.METER_READER]


class MeterReadingsSerializer(Body):
    """Readings of either length. A fault's line is the place in its list, counted from 1."""

    meters = Items(row_body("HourlyReading", METERS)(), required=False)
    five_minute_meters = Items(row_body("FiveMinuteReading", FIVE_MINUTE_METERS)(), required=False)
    consents = Items(row_body("TieLineConsent", CONSENTS)(), required=False)


class MeterFilesSerializer(CaseFiles):
    """`meters`, `five_minute_meters` or both, each in a file named for it, or one workbook."""

    tables = UPLOADED


class ReadingReceiptSerializer(ReceiptAnswer):
    """What one submission changed. The counts are of readings."""

    id = serializers.IntegerField(allow_null=True, help_text="Null after a check.")
    first_day = Day()
    last_day = Day()
    assets = serializers.ListField(child=serializers.CharField(), help_text="Those that changed.")
    added = serializers.IntegerField()
    corrected = serializers.IntegerField()
    unchanged = serializers.IntegerField()
    warnings = serializers.ListField(child=serializers.CharField())

    def replacements(self, user: User, receipts: Sequence[Receipt]) -> dict[int, Replaced]:
        stored = (each for each in receipts if each.pk)
        return queries.replaced_receipts(stored)


class ReadingChangeSerializer(Answer):
    """One reading, before and after, in MWh."""

    asset = serializers.CharField()
    start = Time()
    minutes = serializers.IntegerField()
    old = MegawattHours(allow_null=True)
    new = MegawattHours()


class ReadingDayQuery(Body):
    day = Day()


class AssetDayQuery(ReadingDayQuery):
    asset = BoundedText()


class AssetDaySerializer(Answer):
    """Whether an asset's readings for a day are in."""

    asset = serializers.CharField()
    state = Keyword(queries.State)
    hours = serializers.IntegerField(help_text="How many have a reading.")
    completed_at = Time(allow_null=True)
    due_at = Time()
    closes_at = Time(help_text="The deadline for corrections.")


class ReadingDaySerializer(Answer):
    """Your metered assets that are in service on a day."""

    assets = AssetDaySerializer(many=True)


class MeterReadingSerializer(Answer):
    """The energy of one interval."""

    start = Time()
    minutes = serializers.IntegerField()
    mwh = MegawattHours()


class AssetReadingsSerializer(Answer):
    """An asset's latest readings for a day."""

    readings = MeterReadingSerializer(many=True)


class LossDataSerializer(ReadingDayQuery):
    """When the ISO provided an Operating Day's loss data."""

    provided_at = Time()


class HostDeadlineSerializer(Answer):
    """When Host Participants' first readings for the day are due."""

    due_at = Time()


class LossData(Endpoint):
    @writes(
        "record_loss_data",
        HostDeadlineSerializer,
        body=LossDataSerializer,
        roles=[Role.SETTLEMENT_ANALYST],
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Record late loss data, which puts back the hosts' deadline."""
        return {"due_at": record_loss_data(actor=call.user, **call.data)}


class Readings(Endpoint):
    @shows("get_readings", AssetReadingsSerializer, query=AssetDayQuery)
    def get(self, call: Call) -> dict[str, Any]:
        """The readings of an asset that you read or own."""
        asset, day = call.data["asset"], call.data["day"]
        try:
            return {"readings": queries.day_readings(call.user, asset, day, timezone.now())[1]}
        except Asset.DoesNotExist:
            raise Http404 from None

    @writes(
        "submit_readings",
        ReadingReceiptSerializer,
        body=MeterReadingsSerializer,
        roles=READER,
        status=201,
    )
    def post(self, call: Call) -> Receipt:
        """Submit or correct readings, all or none."""
        return submit_readings(actor=call.user, upload=_case(call)).receipt


class Check(Endpoint):
    @writes("check_readings", ReadingReceiptSerializer, body=MeterReadingsSerializer, roles=READER)
    def post(self, call: Call) -> Receipt:
        """Check readings as submitting them would, and store none."""
        return submit_readings(actor=call.user, upload=_case(call), check_only=True).receipt


class Files(Endpoint):
    parser_classes = [Upload]

    @writes(
        "upload_readings",
        ReadingReceiptSerializer,
        body=MeterFilesSerializer,
        roles=READER,
        status=201,
    )
    def post(self, call: Call) -> Receipt:
        """Submit or correct readings from files, all or none."""
        return submit_readings(actor=call.user, upload=call.data["case"]).receipt


class CheckFiles(Endpoint):
    parser_classes = [Upload]

    @writes(
        "check_reading_files", ReadingReceiptSerializer, body=MeterFilesSerializer, roles=READER
    )
    def post(self, call: Call) -> Receipt:
        """Check files as submitting them would, and store none."""
        return submit_readings(actor=call.user, upload=call.data["case"], check_only=True).receipt


class States(Endpoint):
    @shows("get_reading_status", ReadingDaySerializer, query=ReadingDayQuery)
    def get(self, call: Call) -> dict[str, Any]:
        """Which readings of a day are in, late, due or missing."""
        day = call.data["day"]
        return {"assets": queries.asset_days(call.user, day, day, timezone.now())}


class Receipts(Endpoint):
    @lists(
        "list_reading_receipts", ReadingReceiptSerializer, participant=by_name("participant__name")
    )
    def get(self, call: Call) -> QuerySet[Receipt]:
        """Your participant's receipts, newest first."""
        return queries.receipts_for(call.user)


class ReceiptChanges(Endpoint):
    @lists("list_reading_changes", ReadingChangeSerializer)
    def get(self, call: Call, receipt_id: int) -> object:
        """The old and new values of a receipt."""
        return queries.changes_of(get_object_or_404(queries.receipts_for(call.user), pk=receipt_id))


def _case(call: Call) -> Case:
    case = Case(UPLOADED)
    for name, rows in call.data.items():
        own = read_cells(Table(name, "", case.tables[name].columns), rows)
        case.read |= own.read
        case.faults += own.faults
    return case
