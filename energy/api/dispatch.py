"""An asset's real-time dispatch through the API."""

from rest_framework import serializers

from dasi.output.real_time.units import Dispatched
from dasi.rules.real_time.reasons import Commitment, Reason
from energy.api.fields import EnergyPrice, MegawattHours
from energy.queries.dispatch import DispatchDay, dispatch_day
from registry.api.endpoints import Call, Endpoint, shows
from registry.api.fields import Answer, Body, BoundedText, Keyword, Time
from registry.api.tables import Day

TAG = "Real time"


class AskDispatchSerializer(Body):
    """A unit or a dispatchable load, and an Operating Day."""

    asset = BoundedText()
    day = Day()


class DispatchIntervalSerializer(Answer):
    """Five minutes. Dispatchable demand's dispatch is negative."""

    start = Time()
    commitment = serializers.SerializerMethodField(
        help_text=", ".join(f"`{each.name.lower()}`" for each in Commitment)
    )
    desired_mw = MegawattHours(source="step.desired")
    tmsr_mw = MegawattHours(source="step.tmsr")
    tmnsr_mw = MegawattHours(source="step.tmnsr")
    tmor_mw = MegawattHours(source="step.tmor")
    minimum_mw = MegawattHours(source="step.least")
    maximum_mw = MegawattHours(source="step.most", help_text="For demand, what it bid for.")
    offer = EnergyPrice(source="step.offer", allow_null=True, help_text="For its last MW, if on.")
    lmp = EnergyPrice(source="step.lmp")
    reason = Keyword(Reason, source="step.reason")
    mitigation = serializers.CharField(help_text="The section under which it is mitigated, if any.")
    why = serializers.ListField(child=serializers.CharField(), help_text="In words and numbers.")

    def get_commitment(self, interval: Dispatched) -> str:
        return Commitment(interval.step.commitment).name.lower()


class DispatchDaySerializer(Answer):
    """The whole asset's figures, as last published."""

    asset = serializers.CharField()
    day = Day()
    intervals = DispatchIntervalSerializer(many=True)


class Dispatch(Endpoint):
    @shows("get_dispatch", DispatchDaySerializer, query=AskDispatchSerializer)
    def get(self, call: Call) -> DispatchDay:
        """A unit's five-minute dispatch and reserve, and why, for its lead owner or the ISO."""
        return dispatch_day(call.user, **call.data)
