"""Periods, their tables and figures, projects and results."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from qualification.api.serializers.content import Record
from qualification.models import Qualification, Run, Status
from qualification.rules.calendar import Step
from qualification.rules.inputs import Milestone
from qualification.tables.merging import UPLOADED
from qualification.tables.records import AUDITS
from registry.api.fields import (
    Answer,
    Body,
    BoundedText,
    Keyword,
    Megawatts,
    Money,
    NamesRules,
    Time,
)
from registry.api.schema import FaultSerializer
from registry.api.tables import Day, row_answer, row_body
from registry.api.uploads import CaseFiles

_AS_PRINTED = "By resource, as in `fcm qualify --json`."

RecordAudit = row_body("RecordCapabilityAudit", AUDITS)
CapabilityAudit = row_answer("CapabilityAudit", AUDITS)
MoveSteps: type[Body] = type(
    "MoveSteps",
    (Body,),
    {step.value: Time(required=False, help_text=f"{step.label}.") for step in Step}
    | {"__doc__": "The steps to move. The others stay."},
)


class CalendarStepSerializer(Answer):
    """A deadline, or the opening of a window."""

    step = Keyword(Step)
    text = serializers.CharField()
    at = Time()


class QualificationSerializer(NamesRules):
    """A period's qualification."""

    staff_only = ("version", "figures_are_current")

    period = serializers.IntegerField(source="pk", help_text="The year in which it starts.")
    calendar = serializers.SerializerMethodField()
    published_at = Time(allow_null=True)
    version = serializers.IntegerField(allow_null=True, help_text="Counts changes to its case.")
    figures_are_current = serializers.BooleanField(
        allow_null=True, help_text="Whether owners have been told their latest figures."
    )

    @extend_schema_field(CalendarStepSerializer(many=True))
    def get_calendar(self, qualification: Qualification) -> Any:
        steps = sorted(qualification.calendar.items(), key=lambda pair: pair[1])
        listed = [{"step": step, "text": step.label, "at": at} for step, at in steps]
        return CalendarStepSerializer(listed, many=True).data


class QualificationDutySerializer(Answer):
    """Something that falls due."""

    due = Time()
    text = serializers.CharField()
    period = serializers.IntegerField()
    filing = serializers.IntegerField(
        source="filing_id", allow_null=True, help_text="Null for a window that you need not use."
    )


class QualificationReasonSerializer(Answer):
    """Why a figure is what it is."""

    text = serializers.CharField()
    rule = serializers.CharField()


class QualifiedFigureSerializer(Answer):
    """An existing resource's figures, as its owner was told."""

    resource = serializers.CharField()
    participant = serializers.CharField()
    summer_mw = Megawatts(source="summer")
    winter_mw = Megawatts(source="winter")
    qualified_mw = Megawatts(source="qualified")
    significant_decrease = serializers.BooleanField()
    reasons = QualificationReasonSerializer(many=True)
    notified_at = Time(source="entry.at")


class NotifiedFiguresSerializer(Answer):
    """What a notification did."""

    changed = serializers.IntegerField(help_text="How many figures are new or changed.")


class ProjectMilestoneSerializer(Answer):
    """A step of the critical path, with what accepted reports say of it."""

    milestone = Keyword(Milestone)
    due = Day()
    expected = Day()
    achieved = Day(allow_null=True)


class ProjectSerializer(Answer):
    """A project whose package is submitted or accepted."""

    resource = serializers.CharField(source="package.resource")
    participant = serializers.CharField(source="package.participant")
    filing = serializers.IntegerField(source="package.pk", help_text="Its package.")
    status = Keyword(Status, source="package.status")
    deposit_required = Money(source="required")
    deposit_posted = Money(source="posted")
    deposit_shortfall = Money(source="shortfall")
    milestones = ProjectMilestoneSerializer(many=True)


class OwnQualificationSerializer(Answer):
    """A participant's part of the published result."""

    resources = Record(help_text=_AS_PRINTED)
    pivotal = serializers.ListField(
        child=serializers.CharField(), help_text="The zones in which you are pivotal."
    )
    offers = Record(help_text=_AS_PRINTED)
    bids = Record(help_text=_AS_PRINTED)
    portfolio_benefit = serializers.BooleanField(
        allow_null=True, help_text="Null unless your retirement was tested."
    )


class QualificationRunSerializer(Answer):
    """The whole qualification, worked out once."""

    id = serializers.IntegerField()
    run_at = Time(source="entry.at")
    is_published = serializers.BooleanField(help_text="Whether it was made by a publication.")
    is_current = serializers.SerializerMethodField(help_text="Whether nothing has changed since.")
    result = Record(help_text="As `fcm qualify --json` prints it.")

    def get_is_current(self, run: Run) -> bool:
        return run.version == run.qualification.version


class PublicationObstacleSerializer(Answer):
    """Something that prevents publication. Its wording is for people, and may change."""

    text = serializers.CharField()


class QualificationFilesSerializer(CaseFiles):
    """Some of a qualification case's tables, each in a file named for it, or one workbook."""

    tables = UPLOADED


class CarryOverQualificationSerializer(Body):
    digest = BoundedText(help_text="From the earlier auction's preview of this period.")
    net_icr_mw = Megawatts(help_text="The new period's Installed Capacity Requirement, net.")


class LoadedTableSerializer(Answer):
    """One table that was given."""

    name = serializers.CharField()
    rows = serializers.IntegerField(help_text="For the hourly output, the days that changed.")


class LoadedTablesSerializer(Answer):
    """The tables that were read from the files."""

    period = serializers.IntegerField()
    tables = LoadedTableSerializer(many=True)
    warnings = FaultSerializer(many=True)
