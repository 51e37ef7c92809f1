"""Issuing runs, and the bills that it makes."""

from typing import Any

from django.db.models import Prefetch, QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from billing.api.runs import ANALYST
from billing.models import Invoice, InvoiceItem
from billing.operations.issuing import MOST_RUNS, issue_runs
from billing.queries.bills import invoices_for
from billing.queries.runs import every_run_for
from market.faults import Fault, Refusal
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Answer, Body, BoundedInteger, BoundedText, Flag, Items, Money, Time
from registry.api.pagination import by_name
from registry.api.tables import CalendarMonth
from registry.guards import LONGEST_TEXT

TAG = "Billing"


class InvoiceSerializer(Answer):
    """An invoice if its amount is negative, and otherwise a remittance advice."""

    number = serializers.IntegerField()
    participant = serializers.CharField(source="participant.name")
    participant_id = serializers.IntegerField()
    issued_at = Time(source="entry.at")
    amount = Money(source="cents")


class InvoiceItemSerializer(Answer):
    """For a resettlement, the amount is the difference from the run that it replaced."""

    run = serializers.IntegerField(source="issue_id")
    market = serializers.CharField(source="issue.run.market")
    month = CalendarMonth(source="issue.run.month")
    version = serializers.IntegerField(source="issue.run.version")
    code = serializers.CharField()
    amount = Money(source="cents")


class InvoiceDetailSerializer(InvoiceSerializer):
    """A bill, with its items."""

    items = InvoiceItemSerializer(many=True)


class IssueRunsSerializer(Body):
    """The latest run of each month that is to be billed."""

    runs = Items(BoundedInteger(), MOST_RUNS, allow_empty=False)
    reason = BoundedText(
        LONGEST_TEXT,
        required=False,
        allow_blank=True,
        help_text="A resettlement needs one. Every participant reads it.",
    )
    iso_error = Flag(required=False, help_text="Allows a resettlement after the Correction Limit.")


class IssuedRunsSerializer(Answer):
    """One bill for each participant whose totals moved."""

    invoices = InvoiceSerializer(many=True)


class IssueRuns(Endpoint):
    @writes("issue_runs", IssuedRunsSerializer, body=IssueRunsSerializer, roles=ANALYST, status=201)
    def post(self, call: Call) -> dict[str, Any]:
        """Bill some runs together, all or none.

        It is a conflict if one is already issued, is not the latest, or has inputs that changed.
        """
        ids = call.data["runs"]
        found = every_run_for(call.user).in_bulk(ids)
        if unknown := [place for place, pk in enumerate(ids) if pk not in found]:
            raise Refusal(Fault("there is no such run", column=f"runs[{n}]") for n in unknown)
        bills = issue_runs(actor=call.user, **{**call.data, "runs": [found[pk] for pk in ids]})
        made = invoices_for(call.user).order_by("number")
        return {"invoices": made.filter(entry=bills[0].entry_id) if bills else []}


class Invoices(Endpoint):
    @lists("list_invoices", InvoiceSerializer, participant=by_name("participant__name"))
    def get(self, call: Call) -> QuerySet[Invoice]:
        """The invoices and remittance advices that you may see, newest first."""
        return invoices_for(call.user)


class InvoiceDetail(Endpoint):
    @shows("get_invoice", InvoiceDetailSerializer)
    def get(self, call: Call, invoice_id: int) -> Invoice:
        """A bill, by its number."""
        items = InvoiceItem.objects.select_related("issue__run").defer("issue__run__details")
        bills = invoices_for(call.user)
        whole = bills.prefetch_related(Prefetch("items", items.order_by("id")))
        return get_object_or_404(whole, pk=invoice_id)
