"""Loading, re-offering, running and publishing a real-time day, through the API."""

from collections.abc import Mapping, Sequence
from typing import Any

from django.shortcuts import get_object_or_404
from django.utils import timezone
from rest_framework import serializers

from dasi.operations.reading import read_typed
from dasi.operations.real_time import running, submitting
from dasi.tables.parts import RESERVED
from dasi.tables.real_time.parts import PARTICIPANTS
from energy.api.telemetry import Power
from energy.real_time import publishing, queries
from energy.real_time.load_weights import public_load_weights
from market.tables import Table
from registry.api.endpoints import Call, Decorator, Endpoint, lists, writes
from registry.api.errors import fault_record
from registry.api.fields import (
    Answer,
    Body,
    BoundedInteger,
    BoundedText,
    Flag,
    Items,
    Keyword,
    Time,
)
from registry.api.parsers import Upload
from registry.api.schema import FaultSerializer
from registry.api.tables import Day, row_body
from registry.api.uploads import CaseFiles
from registry.guards import LONGEST_TEXT
from registry.models import Role
from registry.models.people import BIDDING_ROLES, ISO_ROLES

TAG = "Real time"
STAFF = [Role.AUCTIONEER]


def _rows(name: str) -> Items:
    table = submitting.SENT[name]
    columns = [each for each in table.columns if each.name not in RESERVED.get(name, ())]
    title = f"RealTime{name.title().replace('_', '')}RowSerializer"
    return Items(row_body(title, Table(name, table.doc, columns))(), required=False)


def _texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class RealTimeDaySerializer(Answer):
    """An Operating Day in real time."""

    day = Day()
    is_published = serializers.BooleanField()
    stage = serializers.CharField(
        help_text="For staff: `not run`, the latest run's status, or `published`. Otherwise blank."
    )


class RealTimeSubmissionSerializer(Body):
    """Re-offers and redeclarations. An offer replaces its asset's for the same hour."""

    unit_offers, energy_offers, redeclarations, energy_bids, interface_bids = map(
        _rows, PARTICIPANTS
    )


class RealTimeFilesSerializer(CaseFiles):
    """Tables, each named for its table, or one workbook."""

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        return {**attrs, "case": submitting.read_files(attrs["files"])}


class ClearRealTimeTableSerializer(Body):
    """A table that staff have loaded."""

    table = BoundedText()


class RealTimeReceiptSerializer(Answer):
    """An accepted submission. It has no participant if staff loaded it."""

    id = serializers.IntegerField()
    participant = serializers.CharField(allow_null=True)
    received_at = Time()
    tables = serializers.DictField(child=serializers.IntegerField(), help_text="Rows in each.")
    digest = serializers.CharField()


class RealTimeTakenSerializer(Answer):
    """A new receipt."""

    receipt = RealTimeReceiptSerializer()
    warnings = FaultSerializer(many=True)


class RealTimeRunSerializer(Answer):
    """A dispatch of the day's tables, as they were when it was started."""

    id = serializers.IntegerField()
    started_at = Time(source="entry.at")
    status = Keyword(["queued", "running", "cleared", "failed"])
    intervals = serializers.IntegerField()
    reached = serializers.IntegerField(help_text="The interval that it was last known to be at.")
    faults = _texts()
    warnings = _texts(source="outcome.warnings", allow_null=True)


class RealTimeHourSerializer(Answer):
    """An hour of a run. Prices are in $/MWh, and those of energy and reserves are means."""

    hour = serializers.CharField(help_text="The hour ending.")
    energy, lowest_lmp, highest_lmp = (serializers.CharField() for _ in range(3))
    tmsr, tmnsr, tmor = (serializers.CharField() for _ in range(3))
    shortages = serializers.DictField(child=serializers.CharField(), help_text="The most MW.")
    scarce_intervals = serializers.IntegerField()
    mitigated = _texts(help_text="The assets.")


class PublishRealTimeSerializer(Body):
    """The run that was reviewed."""

    run = BoundedInteger()
    reason = BoundedText(
        LONGEST_TEXT, required=False, help_text="Needed to supersede. Every participant reads it."
    )
    emergency_filing = serializers.BooleanField(
        required=False, help_text="Needed to supersede prices that are final (III.2.9A)."
    )
    overwrite = Flag(
        required=False, help_text="Replace values that an analyst loaded. A refusal names them."
    )


class RealTimePublicationSerializer(Answer):
    """A day's results being published. The latest holds."""

    run = serializers.IntegerField(source="outcome.run_id")
    published_at = Time(source="entry.at")
    final_at = Time(
        allow_null=True,
        help_text="Until then the day's prices are provisional. Null if first published later.",
    )
    reason = serializers.CharField()


class LoadWeightSerializer(Answer):
    """A node's load in its zone's price, as the mean of an hour."""

    hour_start = Time()
    zone = serializers.CharField()
    node = serializers.CharField()
    mw = Power()


def _takes(name: str, body: type[Body], roles: Sequence[Role]) -> Decorator:
    return writes(name, RealTimeTakenSerializer, body=body, roles=roles, status=201)


def _answer(taken: submitting.Accepted) -> Mapping[str, Any]:
    return {"receipt": taken.receipt, "warnings": list(map(fault_record, taken.warnings))}


class Days(Endpoint):
    @lists("list_real_time_days", RealTimeDaySerializer)
    def get(self, call: Call) -> Any:
        """The Operating Days, the latest first."""
        return queries.days(call.user)


class Tables(Endpoint):
    parser_classes = [Upload]

    @_takes("load_real_time_tables", RealTimeFilesSerializer, STAFF)
    def post(self, call: Call, day: str) -> Any:
        """Load any of a day's real-time tables."""
        found, upload = queries.day_named(day), call.data["case"]
        return _answer(submitting.load_tables(actor=call.user, day=found, upload=upload))


class Clear(Endpoint):
    @_takes("clear_real_time_table", ClearRealTimeTableSerializer, STAFF)
    def post(self, call: Call, day: str) -> Any:
        """Take back all that staff have loaded of a table."""
        found = queries.day_named(day)
        return _answer(submitting.clear_table(actor=call.user, day=found, **call.data))


class Offers(Endpoint):
    @_takes("submit_real_time", RealTimeSubmissionSerializer, BIDDING_ROLES)
    def post(self, call: Call, day: str) -> Any:
        """Re-offer or redeclare, all or nothing. A fault's line is its row, counted from 1."""
        found, upload = queries.day_named(day), read_typed(call.data, submitting.SENT)
        return _answer(submitting.submit(actor=call.user, day=found, upload=upload))


class Uploads(Endpoint):
    parser_classes = [Upload]

    @_takes("upload_real_time", RealTimeFilesSerializer, BIDDING_ROLES)
    def post(self, call: Call, day: str) -> Any:
        """Submit re-offers and redeclarations as files."""
        found = queries.day_named(day)
        return _answer(submitting.submit(actor=call.user, day=found, upload=call.data["case"]))


class Receipts(Endpoint):
    @lists("list_real_time_receipts", RealTimeReceiptSerializer)
    def get(self, call: Call, day: str) -> Any:
        """Your receipts for a day, the latest first. Staff see everyone's."""
        return queries.receipts_for(call.user, queries.day_named(day)).defer("rows")


class Runs(Endpoint):
    @lists("list_real_time_runs", RealTimeRunSerializer, roles=ISO_ROLES)
    def get(self, call: Call, day: str) -> Any:
        """A day's runs and their progress, the latest first."""
        return queries.runs_for(call.user, queries.day_named(day))

    @writes("start_real_time_run", RealTimeRunSerializer, roles=STAFF, status=202)
    def post(self, call: Call, day: str) -> Any:
        """Queue a run or a replay of the day."""
        return running.start_run(actor=call.user, day=queries.day_named(day))


class Review(Endpoint):
    @lists("list_real_time_review", RealTimeHourSerializer, roles=ISO_ROLES)
    def get(self, call: Call, day: str) -> Any:
        """The latest run's prices and shortages by hour. There are none until it has a result."""
        return queries.review_of(queries.runs_for(call.user, queries.day_named(day)).first())


class LoadWeights(Endpoint):
    @lists("list_load_weights", LoadWeightSerializer)
    def get(self, call: Call, day: str) -> Any:
        """From the 20th of the next month, without the nodes that would reveal a customer."""
        return public_load_weights(queries.day_named(day), timezone.now())


class Publications(Endpoint):
    @lists("list_real_time_publications", RealTimePublicationSerializer)
    def get(self, call: Call, day: str) -> Any:
        """When a day's results were published and superseded, the latest first."""
        return queries.publications(queries.day_named(day))

    @writes(
        "publish_real_time",
        RealTimePublicationSerializer,
        body=PublishRealTimeSerializer,
        roles=STAFF,
        status=201,
    )
    def post(self, call: Call, day: str) -> Any:
        """Publish the latest run, to participants and to settlement."""
        runs = queries.runs_for(call.user, queries.day_named(day))
        run = get_object_or_404(runs, pk=call.data["run"])
        return publishing.publish(actor=call.user, **{**call.data, "run": run})
