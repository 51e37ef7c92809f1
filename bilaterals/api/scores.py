"""A participant's own performance scores."""

from django.http import Http404
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from bilaterals import queries
from bilaterals.loaders.scores import IntervalScore
from market.tables import BadCell, Month
from market.tables.style import Style
from registry.api.endpoints import Call, Endpoint, lists
from registry.api.fields import Answer, Megawatts, Time, decimal_schema
from registry.models.people import PARTICIPANT_ROLES
from settlement.rules.pay_for_performance.workings import ratio_text

TAG = "Bilaterals"


class IntervalScoreSerializer(Answer):
    """A resource's score in one scarce five-minute interval, as the ISO's data now stands."""

    resource = serializers.CharField()
    interval_start = Time(source="start")
    zone = serializers.CharField(source="event.zone", help_text="Whose ratio it takes.")
    ratio = serializers.SerializerMethodField()
    obligation_mw = Megawatts(source="obligation")
    provided_mw = Megawatts(source="provided")
    score_mw = Megawatts(source="score", help_text="Before trades.")
    sold_mw = Megawatts(source="sold")
    bought_mw = Megawatts(source="bought")
    cut_mw = Megawatts(source="cut", help_text="What its trades have lost to corrected data.")
    unsold_mw = Megawatts(source="unsold", help_text="The most that it can still sell.")

    @extend_schema_field(decimal_schema("0.950000"))
    def get_ratio(self, score: IntervalScore) -> str:
        return ratio_text(score.ratio)


class Scores(Endpoint):
    @lists("list_scores", IntervalScoreSerializer, roles=PARTICIPANT_ROLES)
    def get(self, call: Call, month: str) -> list[IntervalScore]:
        """Your resources' scores in a month, such as `2025-06`, by resource and time."""
        try:
            return queries.scores_for(call.user, Month().read(month, Style()))
        except BadCell as error:
            raise Http404(f"The month cannot be read: {error}") from None
