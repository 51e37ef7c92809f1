"""Jobs and runs as the API shows them."""

from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from billing.models import Job
from billing.queries.runs import progress
from registry.api.fields import Answer, Keyword, Money, NamesRules, Time
from registry.api.tables import CalendarMonth, Day


def texts(**options: Any) -> serializers.ListField:
    return serializers.ListField(child=serializers.CharField(), **options)


class JobProgressSerializer(Answer):
    """Counted in steps. There may be more of them once the inputs are gathered."""

    done = serializers.IntegerField()
    steps = serializers.IntegerField()


class BillingJobSerializer(Answer):
    """A request to settle a month. It ends in one run, or in none."""

    id = serializers.IntegerField()
    market = serializers.CharField()
    month = CalendarMonth()
    day = Day(allow_null=True, help_text="Given if it settles only that day.")
    state = Keyword(Job.State)
    requested_at = Time(source="entry.at")
    run = serializers.IntegerField(source="run.pk", allow_null=True)
    faults = texts(help_text="Why it failed.")


class BillingJobDetailSerializer(BillingJobSerializer):
    """A job, and how far it has come."""

    progress = serializers.SerializerMethodField()

    @extend_schema_field(JobProgressSerializer)
    def get_progress(self, job: Job) -> dict[str, int]:
        done, steps = progress(job)
        return {"done": done, "steps": steps}


class BillingIssueSerializer(Answer):
    """How a run was billed."""

    issued_at = Time(source="entry.at")
    replaces = serializers.IntegerField(source="previous_id", allow_null=True, help_text="A run.")
    reason = serializers.CharField(allow_blank=True)
    changed = texts(help_text="The names of the inputs that differ from that run's.")


class BillingRunSerializer(NamesRules):
    """One version of a market's month or day. The whole market's figures are only for staff."""

    staff_only = ("lines", "credits", "charges", "held", "funds", "warnings")

    id = serializers.IntegerField()
    market = serializers.CharField()
    month = CalendarMonth()
    day = Day(allow_null=True, help_text="Given if it is preliminary, and so is never billed.")
    version = serializers.IntegerField()
    issue = BillingIssueSerializer(allow_null=True)
    lines = serializers.IntegerField(allow_null=True)
    credits = Money(allow_null=True)
    charges = Money(allow_null=True)
    held = Money(allow_null=True, help_text="With the credits and charges, it adds up to zero.")
    funds = serializers.DictField(child=Money(), allow_null=True)
    warnings = texts(allow_null=True)


class MovedTotalSerializer(Answer):
    """A charge code's or a participant's sum, in two runs."""

    name = serializers.CharField()
    before = Money()
    after = Money()
    change = Money()


class MovedCodeSerializer(MovedTotalSerializer):
    """A charge code's sum, in two runs."""

    code = serializers.CharField(source="key")


class InputChangeSerializer(Answer):
    """The first rows of an input that differ, as CSV."""

    name = serializers.CharField()
    header = serializers.CharField(allow_blank=True)
    removed = texts()
    added = texts()
    more = serializers.IntegerField(help_text="The changed rows that are not listed.")


class RunComparisonSerializer(Answer):
    """With the issued run that this one replaced, or would. The largest changes come first."""

    previous = serializers.IntegerField(source="previous.pk")
    codes = MovedCodeSerializer(many=True)
    participants = MovedTotalSerializer(many=True)
    inputs = InputChangeSerializer(many=True)


class RunPreviewSerializer(Answer):
    """What staff check before they issue a run."""

    run = BillingRunSerializer()
    changed_since = texts(help_text="Inputs that have changed since. If any, it cannot be issued.")
    codes = serializers.DictField(child=Money(), help_text="The sum of each charge code.")
    details = serializers.DictField(help_text="The market's own figures.")
    comparison = RunComparisonSerializer(allow_null=True)
