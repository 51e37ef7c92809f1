"""Days, their runs and their results, through the API."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.utils import timezone
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from dasi import queries
from dasi.models import MarketDay
from dasi.operations import cancelling, publishing, running, submitting
from dasi.tables.declarations import SHARE
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import (
    Answer,
    Body,
    BoundedInteger,
    BoundedText,
    Exact,
    Keyword,
    NamesRules,
    Time,
    decimal_schema,
)
from registry.api.tables import Day
from registry.guards import LONGEST_TEXT
from registry.models import Role
from registry.models.people import ISO_ROLES, PARTICIPANT_ROLES

TAG = "Day-ahead"
STAFF = [Role.AUCTIONEER]


def _texts(doc: str) -> serializers.DictField:
    return serializers.DictField(child=serializers.CharField(), help_text=doc)


@extend_schema_field(decimal_schema("0.002"))
class Gap(Exact):
    kind = SHARE


class OpenMarketDaySerializer(Body):
    """An Operating Day."""

    day = Day()


class MarketDayReasonSerializer(Body):
    """Why a day is cancelled or reopened."""

    reason = BoundedText(LONGEST_TEXT, help_text="Every participant reads it.")


class MarketDaySerializer(NamesRules):
    """An Operating Day's market."""

    day = Day()
    deadline = Time()
    status = serializers.SerializerMethodField(
        help_text="`open`, `closed`, `published` or `cancelled`."
    )
    finality = serializers.SerializerMethodField(
        help_text="Of its results: `final`, `provisional`, `being_corrected` or `corrected`."
    )

    def get_status(self, day: MarketDay) -> str:
        return day.phase(timezone.now())

    def get_finality(self, day: MarketDay) -> str:
        return day.results.finality(timezone.now())


class StartDayAheadRunSerializer(Body):
    """The bounds of the search."""

    gap = Gap(required=False, help_text="0.01 is 1%. By default 0.002, or 0 for a small day.")
    seconds = BoundedInteger(1, running.MOST_SECONDS, required=False, help_text="For each pass.")


class DayAheadRunSerializer(Answer):
    """A clearing of the day's tables, as they were when it was started."""

    id = serializers.IntegerField()
    started_at = Time(source="entry.at")
    status = Keyword(["queued", "running", "cleared", "failed"])
    passes = serializers.IntegerField(help_text="How many have been started, of at most 3.")
    faults = serializers.ListField(child=serializers.CharField())
    warnings = serializers.ListField(
        child=serializers.CharField(), source="outcome.warnings", allow_null=True
    )


class PublishDayAheadSerializer(Body):
    """The run that was reviewed."""

    run = BoundedInteger()


class DayAheadResultSerializer(NamesRules):
    """What `fcm clear_day_ahead --json` prints."""

    status = serializers.CharField()
    total_cost = serializers.CharField()
    gap = serializers.CharField()
    solver = serializers.CharField(required=False, help_text="Its name and version, from 0.3.0.")
    runs = serializers.IntegerField()
    hours = serializers.ListField(child=serializers.DictField())


class DayAheadHourSerializer(Answer):
    """An hour's prices, in $/MWh, and its reserves, in MW. Its start is in Eastern time."""

    hour_start = serializers.CharField()
    lmp = _texts("By location.")
    components = serializers.DictField(child=_texts("Energy, congestion and loss."))
    tmsr, tmnsr, tmor, fer = (serializers.CharField() for _ in range(4))
    requirements = _texts("The forecast, and the four of reserve.")
    shortages = _texts("Only those that there are.")
    cleared_mw = _texts("By product.")
    reserve_zones = serializers.DictField(
        child=_texts("Its `required_mw` and three prices."),
        required=False,
        help_text="Each Reserve Zone that has a requirement, if any has.",
    )


class DayAheadAwardsSerializer(Answer):
    """What cleared for you. Both lists are empty until the day is published."""

    energy = serializers.ListField(child=_texts("A row of the `day_ahead` table."))
    ancillary = serializers.ListField(
        child=_texts("A row of `ancillary_awards`, with its `price` and your `share`.")
    )


class Days(Endpoint):
    @lists("list_market_days", MarketDaySerializer)
    def get(self, call: Call) -> Any:
        """The Operating Days that have been opened, the latest first."""
        return queries.days()

    @writes(
        "open_market_day",
        MarketDaySerializer,
        body=OpenMarketDaySerializer,
        roles=STAFF,
        status=201,
    )
    def post(self, call: Call) -> Any:
        """Open an Operating Day."""
        return submitting.open_day(actor=call.user, **call.data)


class Cancel(Endpoint):
    @writes("cancel_market_day", MarketDaySerializer, body=MarketDayReasonSerializer, roles=STAFF)
    def post(self, call: Call, day: str) -> Any:
        """Cancel an unpublished day for which no participant has sent anything."""
        return cancelling.cancel_day(actor=call.user, day=queries.day_named(day), **call.data)


class Reopen(Endpoint):
    @writes("reopen_market_day", MarketDaySerializer, body=MarketDayReasonSerializer, roles=STAFF)
    def post(self, call: Call, day: str) -> Any:
        """Open a cancelled day again."""
        return cancelling.reopen_day(actor=call.user, day=queries.day_named(day), **call.data)


class Runs(Endpoint):
    @lists("list_day_ahead_runs", DayAheadRunSerializer, roles=ISO_ROLES)
    def get(self, call: Call, day: str) -> Any:
        """A day's runs and their progress, the latest first."""
        return queries.runs_for(call.user, queries.day_named(day))

    @writes(
        "start_day_ahead_run",
        DayAheadRunSerializer,
        body=StartDayAheadRunSerializer,
        roles=STAFF,
        status=202,
    )
    def post(self, call: Call, day: str) -> Any:
        """Queue a run of the day, after its deadline."""
        return running.start_run(actor=call.user, day=queries.day_named(day), **call.data)


class ResultDetail(Endpoint):
    @shows("get_day_ahead_result", DayAheadResultSerializer, roles=ISO_ROLES)
    def get(self, call: Call, day: str) -> Any:
        """The latest run's whole result, with its explanations and mitigation tests."""
        found = queries.day_named(day)
        if not (result := queries.whole_result(call.user, found)):
            raise Http404("The latest run has no result.")
        return {**result, "provenance": found.provenance}


class Publishing(Endpoint):
    @writes("publish_day_ahead", MarketDaySerializer, body=PublishDayAheadSerializer, roles=STAFF)
    def post(self, call: Call, day: str) -> Any:
        """Publish the latest run, once, to participants and to settlement."""
        runs = queries.runs_for(call.user, queries.day_named(day))
        publishing.publish(actor=call.user, run=get_object_or_404(runs, pk=call.data["run"]))
        return queries.day_named(day)


class Prices(Endpoint):
    @lists("list_day_ahead_prices", DayAheadHourSerializer)
    def get(self, call: Call, day: str) -> Any:
        """Each hour's prices and reserves. A participant gets none until they are published."""
        return queries.public_hours(call.user, queries.day_named(day))


class Awards(Endpoint):
    @shows("get_day_ahead_awards", DayAheadAwardsSerializer, roles=PARTICIPANT_ROLES)
    def get(self, call: Call, day: str) -> Any:
        """Your schedules and ancillary awards."""
        return queries.own_awards(call.user, queries.day_named(day))
