"""Each participant's part of a run: its totals, its lines and their files."""

from collections.abc import Sequence
from typing import Any

from django.db.models import QuerySet
from django.http import Http404
from rest_framework import serializers

from billing.api.lines import ChangedLineSerializer, LinePages, StatementLineSerializer
from billing.api.shapes import BillingRunSerializer
from billing.calculator import calculators
from billing.models import Total
from billing.queries import staff
from billing.queries.lines import changed_lines_for
from billing.queries.runs import replaced_by, run_for, totals_for
from billing.queries.statements import statement_for
from registry.api.endpoints import Call, Endpoint, lists, shows
from registry.api.fields import Answer, Money
from registry.api.pagination import by_name

TAG = "Billing"


class ChargeCodeSerializer(Answer):
    """A kind of credit or charge."""

    market = serializers.CharField()
    code = serializers.CharField(source="name")
    label = serializers.CharField()  # type: ignore[assignment]
    rule = serializers.CharField()
    formula = serializers.CharField()


class BillingTotalSerializer(Answer):
    """The sum of one participant's lines of one code."""

    participant = serializers.CharField(source="participant.name")
    code = serializers.CharField()
    amount = Money(source="cents")


class StatementSummarySerializer(Answer):
    """A participant's part of a run."""

    participant = serializers.CharField(source="participant__name")
    participant_id = serializers.IntegerField(source="participant", help_text="For the path.")
    net = Money()


class StatementSerializer(Answer):
    """A participant's totals for the whole month or day, and what the replaced run gave."""

    run = BillingRunSerializer()
    participant = serializers.CharField()
    totals = serializers.DictField(child=Money(), help_text="By charge code.")
    net = Money()
    caveat = serializers.CharField(allow_blank=True, help_text="Given if it is preliminary.")
    previous_totals = serializers.DictField(child=Money(), allow_null=True)


class Codes(Endpoint):
    @lists("list_charge_codes", ChargeCodeSerializer)
    def get(self, call: Call) -> list[dict[str, str]]:
        """Every market's charge codes."""
        return [
            {"market": market, **code._asdict()}
            for market, calculator in calculators().items()
            for code in calculator.codes.values()
        ]


class Totals(Endpoint):
    @lists(
        "list_billing_totals",
        BillingTotalSerializer,
        participant=by_name("participant__name"),
        code=by_name("code"),
    )
    def get(self, call: Call, run_id: int) -> QuerySet[Total]:
        """A run's totals that you may see, by participant and code."""
        totals = totals_for(call.user).filter(run=run_for(call.user, run_id))
        return totals.select_related("participant")


class Statements(Endpoint):
    @lists("list_statements", StatementSummarySerializer, participant=by_name("participant__name"))
    def get(self, call: Call, run_id: int) -> QuerySet[Any, Any]:
        """The statements of a run that you may see."""
        return staff.net_totals(call.user, run_for(call.user, run_id))


class StatementDetail(Endpoint):
    @shows("get_statement", StatementSerializer)
    def get(self, call: Call, **path: int) -> dict[str, Any]:
        """A statement."""
        found = statement_for(call.user, **path)
        run, participant = found.run, found.participant
        own = totals_for(call.user).filter(participant=participant)
        rows, previous = own.values_list("code", "cents"), replaced_by(run)
        totals = dict(rows.filter(run=run))
        return {
            "run": run,
            "participant": participant.name,
            "totals": totals,
            "net": sum(totals.values()),
            "caveat": found.caveat,
            "previous_totals": dict(rows.filter(run=previous)) if previous else None,
        }


class Lines(Endpoint):
    @lists("list_statement_lines", StatementLineSerializer)
    def get(self, call: Call, **path: int) -> LinePages:
        """A statement's lines with their inputs, by code, subject and time."""
        found = statement_for(call.user, **path)
        return LinePages(found.run, found.lines())


class LinesOfCode(Endpoint):
    @lists("list_statement_lines_of_code", StatementLineSerializer)
    def get(self, call: Call, code: str, **path: int) -> LinePages:
        """The lines behind one of a statement's totals."""
        found = statement_for(call.user, **path)
        if code not in found.calculator.codes:
            raise Http404("This market has no such charge code.")
        return LinePages(found.run, found.lines(code))


class Changes(Endpoint):
    @lists("list_changed_lines", ChangedLineSerializer)
    def get(self, call: Call, **path: int) -> Sequence[dict[str, Any]]:
        """The lines that a resettlement changes. A month's first bill has none."""
        found = statement_for(call.user, **path)
        return changed_lines_for(call.user, found.run, found.participant)
