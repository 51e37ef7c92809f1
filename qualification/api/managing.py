"""What the ISO does with a period, from loading its tables to publishing its result."""

from typing import Any

from django.http import Http404
from django.utils import timezone

from fca.queries.periods import auction_before
from qualification.api.faults import placed
from qualification.api.serializers import periods as shapes
from qualification.loaders.obstacles import obstacles
from qualification.loaders.tables import Rows, stored_tables
from qualification.models import Qualification, Run
from qualification.operations import carrying, figures, periods, publishing
from qualification.operations.guards import scope_of
from qualification.queries.filings import REVIEWING_ROLES, latest_run, qualification_of
from qualification.rules.calendar import Step
from qualification.tables.records import AUDITS
from registry import audit
from registry.api.endpoints import Call, Decorator, Endpoint, lists, shows, writes
from registry.api.errors import fault_record
from registry.api.parsers import Upload
from registry.models import Role

TAG = "Qualification"
REVIEWER = [Role.REVIEWER]


def _loads(name: str, status: int = 200) -> Decorator:
    body = shapes.QualificationFilesSerializer
    return writes(name, shapes.LoadedTablesSerializer, body=body, roles=REVIEWER, status=status)


def _load(call: Call, period: int | None = None, *, preview: bool = False) -> dict[str, Any]:
    upload = call.data["case"]
    return _record(
        periods.load_tables(actor=call.user, upload=upload, period=period, preview=preview)
    )


def _record(loaded: periods.Loaded) -> dict[str, Any]:
    year, rows, warnings = loaded
    return {
        "period": year,
        "tables": [{"name": name, "rows": count} for name, count in rows.items()],
        "warnings": [fault_record(each) for each in warnings],
    }


class Tables(Endpoint):
    parser_classes = [Upload]

    @_loads("load_qualification", 201)
    def post(self, call: Call) -> dict[str, Any]:
        """Load tables, all or nothing, for the period that their settings name.

        The first load opens the period. After that, a table replaces the stored one.
        """
        return _load(call)


class TablesPreview(Endpoint):
    parser_classes = [Upload]

    @_loads("preview_qualification")
    def post(self, call: Call) -> dict[str, Any]:
        """Check tables as a load would, and store none of them."""
        return _load(call, preview=True)


class CarryOver(Endpoint):
    @writes(
        "carry_over_qualification",
        shapes.LoadedTablesSerializer,
        body=shapes.CarryOverQualificationSerializer,
        roles=REVIEWER,
        status=201,
    )
    def post(self, call: Call, period: int) -> dict[str, Any]:
        """Open a period for qualification, with what the auction before it carries over."""
        loaded = carrying.open_next_period(
            actor=call.user,
            auction=auction_before(period),
            digest=call.data["digest"],
            net_icr=call.data["net_icr_mw"],
        )
        return _record(loaded)


class PeriodTables(Endpoint):
    parser_classes = [Upload]

    @_loads("replace_qualification_tables", 201)
    def post(self, call: Call, period: int) -> dict[str, Any]:
        """Replace some of an open period's tables. The settings may be left out."""
        return _load(call, qualification_of(period).pk)


class PeriodTablesPreview(Endpoint):
    parser_classes = [Upload]

    @_loads("preview_qualification_tables")
    def post(self, call: Call, period: int) -> dict[str, Any]:
        """Check an open period's new tables, and store none of them."""
        return _load(call, qualification_of(period).pk, preview=True)


class Audits(Endpoint):
    @lists("list_capability_audits", shapes.CapabilityAudit, roles=REVIEWING_ROLES)
    def get(self, call: Call, period: int) -> Rows:
        """The capability audits, as they were loaded and recorded."""
        return _audits(period)

    @writes(
        "record_capability_audit",
        shapes.CapabilityAudit,
        body=shapes.RecordAudit,
        roles=REVIEWER,
        status=201,
    )
    def post(self, call: Call, period: int) -> dict[str, Any]:
        """Record a capability audit.

        The figures change when they are next notified.
        """
        with placed(lambda fault: fault.column), audit.operation(scope_of(period)):
            periods.record_audit(
                actor=call.user, period=qualification_of(period).pk, cells=call.data
            )
            return _audits(period)[-1]


def _audits(period: int) -> Rows:
    return stored_tables(qualification_of(period), AUDITS.name)[AUDITS.name]


class Calendar(Endpoint):
    @writes("move_steps", shapes.QualificationSerializer, body=shapes.MoveSteps, roles=REVIEWER)
    def post(self, call: Call, period: int) -> Qualification:
        """Move some steps of the calendar, and tell everyone in the period."""
        times = {Step(step): at for step, at in call.data.items()}
        periods.set_calendar(actor=call.user, period=qualification_of(period).pk, times=times)
        return qualification_of(period)


class CloseWindows(Endpoint):
    @writes("close_windows", shapes.QualificationSerializer, roles=REVIEWER)
    def post(self, call: Call, period: int) -> Qualification:
        """Bring every deadline that is still ahead forward to now."""
        periods.close_windows(actor=call.user, period=qualification_of(period).pk)
        return qualification_of(period)


class Notify(Endpoint):
    @writes("notify_figures", shapes.NotifiedFiguresSerializer, roles=REVIEWER)
    def post(self, call: Call, period: int) -> dict[str, int]:
        """Work out the existing resources' figures, and tell the owners of those that changed."""
        year = qualification_of(period).pk
        return {"changed": figures.notify_figures(actor=call.user, period=year)}


class LatestRun(Endpoint):
    @shows("get_qualification_run", shapes.QualificationRunSerializer, roles=REVIEWING_ROLES)
    def get(self, call: Call, period: int) -> Run:
        """The latest run of the tests, or the publication."""
        if run := latest_run(call.user, qualification_of(period)):
            return run
        raise Http404("The tests have not been run.")

    @writes("run_tests", shapes.QualificationRunSerializer, roles=REVIEWING_ROLES, status=201)
    def post(self, call: Call, period: int) -> Run:
        """Run the monitor's tests on what is accepted so far."""
        return publishing.run_tests(actor=call.user, period=qualification_of(period).pk)


class Obstacles(Endpoint):
    @lists("list_obstacles", shapes.PublicationObstacleSerializer, roles=REVIEWING_ROLES)
    def get(self, call: Call, period: int) -> list[dict[str, str]]:
        """What must be done before the results can be published."""
        found = obstacles(qualification_of(period), timezone.now())
        return [{"text": text} for text in found.values()]


class Publish(Endpoint):
    @writes("publish_qualification", shapes.QualificationRunSerializer, roles=REVIEWER)
    def post(self, call: Call, period: int) -> Run:
        """Publish the result, and set up the period's auction with what qualified."""
        return publishing.publish(actor=call.user, period=qualification_of(period).pk)


class Reopen(Endpoint):
    @writes("reopen_qualification", shapes.QualificationSerializer, roles=REVIEWER)
    def post(self, call: Call, period: int) -> Qualification:
        """Take the result back from an auction that has not started."""
        publishing.reopen(actor=call.user, period=qualification_of(period).pk)
        return qualification_of(period)
