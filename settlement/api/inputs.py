"""The inputs of capacity settlement, through the API."""

from typing import Any

from rest_framework import serializers

from market.tables import Settings
from registry.api.endpoints import Call, Endpoint, shows, writes
from registry.api.errors import fault_record
from registry.api.fields import Answer, Body, BoundedText, Keyword, Time
from registry.api.parsers import Upload
from registry.api.schema import FaultSerializer
from registry.api.tables import CalendarMonth
from registry.api.uploads import CaseFiles
from registry.models import Role
from registry.models.people import ISO_ROLES
from settlement.loaders.held import BY_NAME
from settlement.operations import clear_input, load_inputs
from settlement.queries import Source, holdings
from settlement.uploads import read_upload

TAG = "Settlement"
LONGEST_ZONES = 1_000
ANALYST = [Role.SETTLEMENT_ANALYST]


class ObligationMonthSerializer(Body):
    """An Obligation Month."""

    month = CalendarMonth()


class ClearInputSerializer(ObligationMonthSerializer):
    """A table that is to have no rows in a month."""

    table = Keyword([name for name in BY_NAME if name != Settings.name])


class CapacityFilesSerializer(CaseFiles):
    """Any of a capacity case's tables, each in a file named for it, or one workbook.

    The ISO's performance scores and scarcity conditions are recognised, and give `scarcity`.
    """

    month = CalendarMonth(required=False, help_text="Needed unless `settings` gives it.")
    zones = BoundedText(
        LONGEST_ZONES,
        required=False,
        help_text="The zones of the ISO's locations, as `LOCATION=ZONE`, with commas between.",
    )

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        case, recognised = read_upload(attrs["files"], attrs.get("zones", ""))
        return {**attrs, "case": case, "recognised": recognised}

    def fingerprint(self) -> object:
        given = [super().fingerprint(), self.validated_data.get("month")]
        # Without zones it is as earlier releases made it, so that their keys still repeat.
        return [*given, zones] if (zones := self.validated_data.get("zones")) else given


class HeldTableSerializer(Answer):
    """Where a table comes from. All but the first two keys describe its uploads."""

    table = serializers.CharField(source="table.name")
    comes_from = Keyword(Source, source="source")
    size = serializers.IntegerField(allow_null=True, help_text="Rows, or days if it is hourly.")
    first_month = CalendarMonth(source="first", allow_null=True)
    last_month = CalendarMonth(source="last", allow_null=True)
    loaded_at = Time(source="entry.at", allow_null=True)
    audit_entry = serializers.IntegerField(source="entry.pk", allow_null=True)


class HeldInputsSerializer(Answer):
    """What a run of a month would read now."""

    month = CalendarMonth()
    tables = HeldTableSerializer(many=True)


class LoadedInputsSerializer(Answer):
    """What an upload changes."""

    months = serializers.ListField(child=CalendarMonth())
    changed = serializers.DictField(
        child=serializers.IntegerField(), help_text="By table: months, or days if it is hourly."
    )
    recognised = serializers.DictField(
        child=serializers.CharField(), help_text="What each of the ISO's own files was read as."
    )
    warnings = FaultSerializer(many=True)


class Inputs(Endpoint):
    parser_classes = [Upload]

    @shows(
        "get_capacity_inputs",
        HeldInputsSerializer,
        roles=ISO_ROLES,
        query=ObligationMonthSerializer,
    )
    def get(self, call: Call) -> dict[str, Any]:
        """The tables that are held for a month."""
        return _held(call)

    @writes(
        "load_capacity_inputs", LoadedInputsSerializer, body=CapacityFilesSerializer, roles=ANALYST
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Load tables, all or nothing.

        A table's rows replace all of its rows in the months that they are in.
        """
        return _load(call, preview=False)


class InputsPreview(Endpoint):
    parser_classes = [Upload]

    @writes(
        "check_capacity_inputs", LoadedInputsSerializer, body=CapacityFilesSerializer, roles=ANALYST
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Check tables as loading them would, and store none."""
        return _load(call, preview=True)


class Clear(Endpoint):
    @writes("clear_capacity_input", HeldInputsSerializer, body=ClearInputSerializer, roles=ANALYST)
    def post(self, call: Call) -> dict[str, Any]:
        """Replace a month's rows of a table with none."""
        clear_input(actor=call.user, **call.data)
        return _held(call)


def _held(call: Call) -> dict[str, Any]:
    return {"month": call.data["month"], "tables": holdings(call.user, call.data["month"])}


def _load(call: Call, *, preview: bool) -> dict[str, Any]:
    upload, month = call.data["case"], call.data.get("month")
    loaded = load_inputs(actor=call.user, upload=upload, month=month, preview=preview)
    warnings = [fault_record(each) for each in loaded.warnings]
    return {**loaded._asdict(), "recognised": call.data["recognised"], "warnings": warnings}
