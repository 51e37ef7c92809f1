"""A resource's position, and what the ISO's reviewers record of it and of its participant."""

from collections.abc import Mapping
from typing import Any

from django.http import Http404
from django.urls import path
from rest_framework import serializers

from market.calendar import FIRST_PERIOD
from registry import operations, queries
from registry.api.endpoints import Call, Endpoint, shows, writes
from registry.api.fields import Answer, Body, BoundedText, Digits, Flag, Megawatts, Time
from registry.api.records import ObligationSerializer
from registry.api.tables import CalendarMonth, Day
from registry.guards import LONGEST_TEXT
from registry.models import Participant, Resource, Role

TAG = "Records"
REVIEWER = [Role.REVIEWER]


class PositionQuery(Body):
    resource = BoundedText()
    period = Digits(FIRST_PERIOD, 2200, help_text="2018 means June 2018 to May 2019.")
    as_of = Time(required=False, help_text="Count only what was recorded by then.")


class MonthPositionSerializer(Answer):
    """One month. Its obligation is the sum of its lines."""

    month = CalendarMonth()
    qualified_mw = Megawatts(source="qualified", help_text="As it is today, whatever `as_of` is.")
    obligation_mw = Megawatts(source="obligation")
    unobligated_mw = Megawatts(source="unobligated")
    on_outage = serializers.BooleanField()
    lines = ObligationSerializer(many=True)


class ResourcePositionSerializer(Answer):
    """A resource's obligation through a commitment period."""

    resource = serializers.CharField()
    period = serializers.IntegerField()
    as_of = Time(allow_null=True)
    months = MonthPositionSerializer(many=True)


class OutageSerializer(Body):
    """A resource on an approved outage may not take on that month's obligation."""

    resource = BoundedText()
    month = CalendarMonth()
    approved = Flag(help_text="False cancels an earlier approval.")


class AssuranceSerializer(Body):
    """A participant's compliance with the Financial Assurance Policy."""

    participant = BoundedText()
    compliant = Flag()
    reason = BoundedText(LONGEST_TEXT, help_text="The participant is sent this.")


class ResourceProfileSerializer(Body):
    """It replaces the whole of the last one."""

    resource = BoundedText()
    cnr_capability_mw = Megawatts(source="cnr_capability", allow_null=True)
    reserve_zone = BoundedText(
        allow_blank=True, help_text="Blank if it has no locational requirement."
    )
    settlement_only = Flag()
    poorly_performing = Flag()


class CommercialOperationSerializer(Body):
    """The day on which a resource achieved Commercial Operation."""

    resource = BoundedText()
    day = Day()


class Position(Endpoint):
    @shows("get_position", ResourcePositionSerializer, query=PositionQuery)
    def get(self, call: Call) -> dict[str, Any]:
        """A resource's position by month, with the source of each entry.

        A participant sees its own resources.
        """
        try:
            months = queries.position_of(call.user, **_with_resource(call))
        except Resource.DoesNotExist:
            raise Http404("The resource is not in that period.") from None
        return {"as_of": None, **call.data, "months": months}


class Outages(Endpoint):
    @writes("record_outage", OutageSerializer, body=OutageSerializer, roles=REVIEWER, status=201)
    def post(self, call: Call) -> Mapping[str, Any]:
        """Approve an outage for a month, or cancel one."""
        operations.set_outage(actor=call.user, **_with_resource(call))
        return call.data


class Assurances(Endpoint):
    shape = AssuranceSerializer

    @writes("record_assurance", shape, body=shape, roles=REVIEWER, status=201)
    def post(self, call: Call) -> Mapping[str, Any]:
        """Record whether a participant complies with the Financial Assurance Policy."""
        found = Participant.objects.filter(name=call.data["participant"]).first()
        if found is None:
            raise Http404("There is no such participant.")
        operations.set_assurance(actor=call.user, **{**call.data, "participant": found})
        return call.data


class Profiles(Endpoint):
    shape = ResourceProfileSerializer

    @writes("record_profile", shape, body=shape, roles=REVIEWER, status=201)
    def post(self, call: Call) -> Mapping[str, Any]:
        """Record the facts about a resource that limit its trades."""
        operations.set_profile(actor=call.user, **_with_resource(call))
        return call.data


class CommercialOperations(Endpoint):
    shape = CommercialOperationSerializer

    @writes("record_commercial_operation", shape, body=shape, roles=REVIEWER, status=201)
    def post(self, call: Call) -> Mapping[str, Any]:
        """Record Commercial Operation, for a resource that did not qualify through this system."""
        operations.set_commercial_operation(actor=call.user, **_with_resource(call))
        return call.data


def _with_resource(call: Call) -> dict[str, Any]:
    found = queries.resources_for(call.user).filter(code=call.data["resource"]).first()
    if found is None:
        raise Http404("There is no such resource, or it is not yours to see.")
    return {**call.data, "resource": found}


urlpatterns = [
    path("position/", Position.as_view(), name="api-position"),
    path("outages/", Outages.as_view(), name="api-outages"),
    path("assurances/", Assurances.as_view(), name="api-assurances"),
    path("profiles/", Profiles.as_view(), name="api-profiles"),
    path("commercial-operations/", CommercialOperations.as_view(), name="api-commercial"),
]
