"""A statement's pay for performance."""

from datetime import datetime
from typing import Any

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from billing.queries.statements import statement_for
from registry.api.endpoints import Call, Endpoint, shows
from registry.api.fields import Answer, Megawatts, Money, Time, decimal_schema
from settlement.output.statements import own_record

TAG = "Billing"


class StoredTime(Time):
    def to_representation(self, value: Any) -> str:
        return super().to_representation(datetime.fromisoformat(value))


@extend_schema_field(decimal_schema("0.950000"))
class SixPlaces(serializers.CharField):
    pass


class EventScoreSerializer(Answer):
    """A resource's score in the intervals in which it takes one event's ratio."""

    resource = serializers.CharField()
    zone = serializers.CharField(help_text="The scarce zone.")
    start = StoredTime()
    end = StoredTime()
    intervals = serializers.IntegerField()
    ratio = SixPlaces(help_text="The mean of their balancing ratios.")
    obligation_mw = Megawatts()
    provided_mwh = SixPlaces()
    traded_mwh = SixPlaces(help_text="Bought, less sold.")
    score_mwh = SixPlaces(help_text="After trades.")


class StopLossSerializer(Answer):
    """A resource's payment, the most that it can lose, and how much of that is left."""

    resource = serializers.CharField()
    payment = Money()
    reallocation = Money()
    spared = Money(help_text="The charge that a stop-loss spared it.")
    monthly_stop_loss = Money()
    monthly_left = Money()
    annual_stop_loss = Money()
    annual_left = Money()


class ScarceIntervalSerializer(Answer):
    """The participant's scored resources together, in five minutes."""

    start = StoredTime()
    required_mw = Megawatts(help_text="The balancing ratio × their obligations.")
    provided_mw = Megawatts()


class CutTradeSerializer(Answer):
    """An interval in which a trade counts for less than was agreed."""

    reference = serializers.CharField()
    seller = serializers.CharField()
    buyer = serializers.CharField()
    start = StoredTime()
    agreed_mw = Megawatts()
    counted_mw = Megawatts()


class StatementPerformanceSerializer(Answer):
    """The lists are empty if none of the participant's resources was scored."""

    rate = Money(allow_null=True, help_text="For a MWh.")
    events = EventScoreSerializer(many=True)
    stop_losses = StopLossSerializer(many=True)
    intervals = ScarceIntervalSerializer(many=True)
    cut_trades = CutTradeSerializer(many=True)


class Performance(Endpoint):
    @shows("get_statement_performance", StatementPerformanceSerializer)
    def get(self, call: Call, **path: int) -> dict[str, Any]:
        """A capacity statement's scarcity events, scores and remaining stop-losses."""
        found = statement_for(call.user, **path)
        return own_record(found.run.details, found.participant.name)
