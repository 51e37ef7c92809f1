"""Supplemental Capacity Resources."""

from typing import Any

from django.db.models import QuerySet
from rest_framework import serializers

from bilaterals import queries
from bilaterals.api.shapes import BreachSerializer
from bilaterals.api.terms import placed, read_terms
from bilaterals.operations.designating import designate, remove_designation
from bilaterals.tables.terms import DESIGNATION, REMOVAL
from registry.api.endpoints import Call, Endpoint, lists, writes
from registry.api.fields import Answer, Megawatts, Time
from registry.api.pagination import by_name
from registry.api.tables import Day, row_body
from registry.models import Role, SupplementalDesignation
from registry.models.people import BIDDING_ROLES

TAG = "Bilaterals"


class DesignationSerializer(Answer):
    """A resource's designated capacity on a day is the sum of these. A removal is negative."""

    resource = serializers.CharField(source="resource.code")
    day = Day()
    mw = Megawatts()
    recorded_at = Time(source="entry.at")


class DesignatedDaySerializer(Answer):
    """Each day is judged alone."""

    day = Day()
    accepted = serializers.BooleanField()
    reason = BreachSerializer(allow_null=True)


class DesignatedSerializer(Answer):
    """The days of the term."""

    days = DesignatedDaySerializer(many=True)


class RemovedDesignationSerializer(Answer):
    """The days from which the MW were removed."""

    days = serializers.ListField(child=Day())


class Designations(Endpoint):
    @lists("list_designations", DesignationSerializer, resource=by_name("resource__code"))
    def get(self, call: Call) -> QuerySet[SupplementalDesignation]:
        """Your resources' designations, latest day first."""
        return queries.designations_for(call.user)

    @writes(
        "designate",
        DesignatedSerializer,
        body=row_body("Designate", DESIGNATION),
        roles=BIDDING_ROLES,
        status=201,
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Designate a Supplemental Capacity Resource.

        It is refused if no day can be accepted.
        """
        with placed():
            days = designate(actor=call.user, terms=read_terms(DESIGNATION, [call.data])[0])
        return {"days": [{"day": d, "accepted": not why, "reason": why} for d, why in days.items()]}


class Removals(Endpoint):
    @writes(
        "remove_designation",
        RemovedDesignationSerializer,
        body=row_body("RemoveDesignation", REMOVAL),
        roles=[Role.REVIEWER],
    )
    def post(self, call: Call) -> dict[str, Any]:
        """Remove MW that were designated by mistake.

        It is refused if an approved supplement relies on them on any of the days.
        """
        with placed():
            terms = read_terms(REMOVAL, [call.data])[0]
            return {"days": remove_designation(actor=call.user, terms=terms)}
