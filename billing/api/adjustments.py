"""Requested Billing Adjustments."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from billing.api.runs import ANALYST, MarketMonthSerializer
from billing.models import AdjustmentRequest
from billing.operations import adjusting
from billing.queries.bills import requests_for
from billing.rules import Ground
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Answer, Body, BoundedText, Flag, Keyword, Megawatts, Time
from registry.api.pagination import by_keyword, by_month, by_name
from registry.api.tables import CalendarMonth
from registry.guards import LONGEST_TEXT
from registry.models import User
from registry.models.people import BIDDING_ROLES

TAG = "Billing"


class AdjustmentSerializer(Answer):
    """A request to adjust a month's bill, and its decision."""

    id = serializers.IntegerField()
    participant = serializers.CharField(source="participant.name")
    market = serializers.CharField()
    month = CalendarMonth()
    ground = Keyword(Ground)
    description = serializers.CharField()
    error_mw = Megawatts(allow_null=True)
    reported_in_time = serializers.BooleanField()
    submitted_at = Time()
    status = Keyword(AdjustmentRequest.Status)
    decision = serializers.CharField(allow_blank=True)
    decided_at = Time(allow_null=True)
    settled_in = serializers.IntegerField(
        source="settled_in_id", allow_null=True, help_text="The run that met it."
    )


class NewAdjustmentSerializer(MarketMonthSerializer):
    """What is wrong with a month that has been billed."""

    ground = Keyword(Ground)
    description = BoundedText(LONGEST_TEXT)
    error_mw = Megawatts(
        required=False,
        allow_null=True,
        help_text="For one asset: MWh of meter data in the month, or MW of peak contribution.",
    )
    reported_in_time = Flag(required=False, help_text="For a meter data error (III.3.8(c)).")


class AdjustmentDecisionSerializer(Body):
    """The participant reads the reason."""

    granted = Flag()
    reason = BoundedText(LONGEST_TEXT)


class MeterErrorNoticeSerializer(Body):
    """Every participant reads it."""

    details = BoundedText(
        LONGEST_TEXT, help_text="The correction, its metering domains and their meter readers."
    )
    representative = BoundedText(LONGEST_TEXT, help_text="Whom to write to at the ISO.")
    copies = BoundedText(
        LONGEST_TEXT,
        required=False,
        help_text="E-mail addresses of others, between commas. They hear of the final settlement.",
    )


class Requests(Endpoint):
    @lists(
        "list_adjustments",
        AdjustmentSerializer,
        market=by_name("market"),
        month=by_month("month"),
        status=by_keyword("status", AdjustmentRequest.Status),
    )
    def get(self, call: Call) -> QuerySet[AdjustmentRequest]:
        """The adjustment requests that you may see, newest first."""
        return requests_for(call.user)

    @writes(
        "request_adjustment",
        AdjustmentSerializer,
        body=NewAdjustmentSerializer,
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call) -> AdjustmentRequest:
        """Request a billing adjustment.

        It is a conflict after its ground's deadline.
        """
        terms = {**call.data, "ground": Ground(call.data["ground"])}
        return adjusting.request_adjustment(actor=call.user, **terms)


class RequestDetail(Endpoint):
    @shows("get_adjustment", AdjustmentSerializer)
    def get(self, call: Call, request_id: int) -> AdjustmentRequest:
        """An adjustment request."""
        return _request(call.user, request_id)


class Decide(Endpoint):
    @writes(
        "decide_adjustment", AdjustmentSerializer, body=AdjustmentDecisionSerializer, roles=ANALYST
    )
    def post(self, call: Call, request_id: int) -> AdjustmentRequest:
        """Grant or deny an open request."""
        found = _request(call.user, request_id)
        return adjusting.decide_adjustment(actor=call.user, request_id=found.pk, **call.data)


class GiveNotice(Endpoint):
    @writes(
        "give_meter_error_notice",
        AdjustmentSerializer,
        body=MeterErrorNoticeSerializer,
        roles=ANALYST,
    )
    def post(self, call: Call, request_id: int) -> AdjustmentRequest:
        """Tell every participant of a request to correct a Meter Data Error."""
        found = _request(call.user, request_id)
        return adjusting.give_notice(actor=call.user, request_id=found.pk, **call.data)


class MarkResettled(Endpoint):
    @writes("mark_adjustment_resettled", AdjustmentSerializer, roles=ANALYST)
    def post(self, call: Call, request_id: int) -> AdjustmentRequest:
        """Close a granted request that the month's latest resettlement has already met."""
        found = _request(call.user, request_id)
        return adjusting.mark_resettled(actor=call.user, request_id=found.pk)


class Withdraw(Endpoint):
    @writes("withdraw_adjustment", AdjustmentSerializer, roles=BIDDING_ROLES)
    def post(self, call: Call, request_id: int) -> AdjustmentRequest:
        """Withdraw your open request."""
        found = _request(call.user, request_id)
        return adjusting.withdraw_adjustment(actor=call.user, request_id=found.pk)


def _request(user: User, request_id: int) -> AdjustmentRequest:
    return get_object_or_404(requests_for(user), pk=request_id)
