"""The inputs of energy settlement, through the API."""

from typing import Any

from rest_framework import serializers

from energy.loaders.tables import BY_NAME
from energy.operations.loading import clear_input, load_inputs
from energy.operations.uploads import read_upload
from energy.queries.coverage import State, coverage, loaded_tables
from market.calendar import day_hours, days_of_month
from market.tables import Settings
from registry.api.endpoints import Call, Endpoint, shows, writes
from registry.api.errors import fault_record
from registry.api.fields import Answer, Body, BoundedText, Keyword, Time
from registry.api.parsers import Upload
from registry.api.schema import FaultSerializer
from registry.api.tables import CalendarMonth, Day
from registry.api.uploads import CaseFiles
from registry.models import Role
from registry.models.people import ISO_ROLES

TAG = "Settlement"
ANALYST = [Role.SETTLEMENT_ANALYST]


class EnergyMonthSerializer(Body):
    """A month of energy settlement."""

    month = CalendarMonth()


class EnergyDaySerializer(Body):
    """An Operating Day."""

    day = Day()


class ClearEnergyInputSerializer(EnergyMonthSerializer):
    """A table that is to have no rows in a month."""

    table = Keyword([name for name in BY_NAME if name != Settings.name])


class EnergyFilesSerializer(CaseFiles):
    """Any of an energy case's tables, the ISO's own files, or zip archives of either."""

    month = CalendarMonth(required=False, help_text="For undated tables. By default, the data's.")
    zone = BoundedText(required=False, help_text="The zone of one hourly history file, such as CT.")

    def validate(self, attrs: dict[str, Any]) -> dict[str, Any]:
        case, recognised = read_upload(attrs["files"], attrs.get("zone", ""))
        return {**attrs, "case": case, "recognised": recognised}

    def fingerprint(self) -> object:
        return [super().fingerprint(), *map(self.validated_data.get, ("month", "zone"))]


class EnergyCoverSerializer(Answer):
    """How complete one required input is on a day."""

    input = serializers.CharField()
    state = Keyword(State)
    needed = serializers.IntegerField(help_text="How many locations or assets need it.")
    lacking = serializers.IntegerField(source="short", help_text="How many of them lack an hour.")


class EnergyDayCoverSerializer(Answer):
    """Which inputs are loaded for a day."""

    day = Day()
    is_complete = serializers.BooleanField()
    needed = EnergyCoverSerializer(many=True)
    others = serializers.DictField(
        child=serializers.IntegerField(), help_text="How many series each optional table has."
    )


class EnergyTableSerializer(Answer):
    """A loaded table that is not interval data."""

    table = serializers.CharField()
    rows = serializers.IntegerField()
    filed_under = CalendarMonth(source="month")
    loaded_at = Time(source="entry.at")
    audit_entry = serializers.IntegerField(source="entry.pk")


class EnergyInputsSerializer(Answer):
    """What a run of a month would read now."""

    month = CalendarMonth()
    days = EnergyDayCoverSerializer(many=True)
    tables = EnergyTableSerializer(many=True)


class EnergyGapSerializer(Answer):
    """A location that lacks prices, or an asset that lacks readings."""

    input = serializers.CharField()
    name = serializers.CharField()
    hour_starts = serializers.ListField(child=Time())


class EnergyGapsSerializer(Answer):
    """What a day lacks."""

    day = Day()
    lacking = EnergyGapSerializer(many=True)


class LoadedEnergyInputsSerializer(Answer):
    """What an upload changes."""

    months = serializers.ListField(child=CalendarMonth())
    changed = serializers.DictField(
        child=serializers.IntegerField(),
        help_text="Rows of the registry, months of a table, or days of single series.",
    )
    recognised = serializers.DictField(
        child=serializers.CharField(), help_text="What each of the ISO's files was found to be."
    )
    warnings = FaultSerializer(many=True)


class Inputs(Endpoint):
    parser_classes = [Upload]

    @shows(
        "get_energy_inputs", EnergyInputsSerializer, roles=ISO_ROLES, query=EnergyMonthSerializer
    )
    def get(self, call: Call) -> dict[str, Any]:
        """Which inputs are in for each day of a month."""
        return _month_inputs(call)

    @writes(
        "load_energy_inputs",
        LoadedEnergyInputsSerializer,
        body=EnergyFilesSerializer,
        roles=ANALYST,
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Load files, all or nothing. Interval data replaces only the intervals that it gives."""
        return _load(call, preview=False)


class Lacking(Endpoint):
    @shows("get_energy_gaps", EnergyGapsSerializer, roles=ISO_ROLES, query=EnergyDaySerializer)
    def get(self, call: Call) -> dict[str, Any]:
        """The locations and assets that lack prices or readings on a day."""
        [cover], starts = coverage(call.user, [call.data["day"]]), day_hours(call.data["day"])
        gaps = [
            {"input": each.input, "name": name, "hour_starts": [starts[n] for n in hours]}
            for each in cover.needed
            for name, hours in each.lacking.items()
        ]
        return {"day": cover.day, "lacking": gaps}


class Preview(Endpoint):
    parser_classes = [Upload]

    @writes(
        "check_energy_inputs",
        LoadedEnergyInputsSerializer,
        body=EnergyFilesSerializer,
        roles=ANALYST,
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Check files as loading them would, and store none."""
        return _load(call, preview=True)


class Clear(Endpoint):
    @writes(
        "clear_energy_input", EnergyInputsSerializer, body=ClearEnergyInputSerializer, roles=ANALYST
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Leave a table that is not interval data with no rows for a month."""
        clear_input(actor=call.user, **call.data)
        return _month_inputs(call)


def _month_inputs(call: Call) -> dict[str, Any]:
    month = call.data["month"]
    days = coverage(call.user, days_of_month(month))
    return {"month": month, "days": days, "tables": loaded_tables(call.user, month)}


def _load(call: Call, *, preview: bool) -> dict[str, Any]:
    upload, month = call.data["case"], call.data.get("month")
    loaded = load_inputs(actor=call.user, upload=upload, month=month, preview=preview)
    warnings = list(map(fault_record, loaded.warnings))
    return {**loaded._asdict(), "recognised": call.data["recognised"], "warnings": warnings}
