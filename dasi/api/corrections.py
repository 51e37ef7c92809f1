"""A day's notices and its correction (III.2.9B), through the API."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from rest_framework import serializers

from dasi import queries
from dasi.api.days import STAFF
from dasi.operations.notices import post_notice
from dasi.operations.publishing import publish_correction
from dasi.rules.finality import NoticeKind
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Answer, Body, BoundedInteger, BoundedText, Keyword, Time
from registry.api.tables import Day
from registry.guards import LONGEST_TEXT

TAG = "Day-ahead"
_UNTIL = "In an emergency filing, the last day for final results."


class PostResultNoticeSerializer(Body):
    """A notice, which every participant reads."""

    kind = Keyword(NoticeKind)
    text = BoundedText(LONGEST_TEXT)
    until = Day(required=False, help_text=_UNTIL)


class ResultNoticeSerializer(Answer):
    """What the ISO has posted about a day's results."""

    kind = Keyword(NoticeKind)
    text = serializers.CharField()
    until = Day(allow_null=True, help_text=_UNTIL)
    posted_at = Time(source="entry.at")


class CorrectDayAheadSerializer(Body):
    """The run that was reviewed, and the statement that every participant reads."""

    run = BoundedInteger()
    error = BoundedText(LONGEST_TEXT, help_text="The nature of the error.")
    method = BoundedText(LONGEST_TEXT, help_text="How the results were corrected.")


class DayAheadCorrectionSerializer(Answer):
    """The statement that was published with a day's corrected results."""

    error = serializers.CharField()
    method = serializers.CharField()
    published_at = Time(source="entry.at")


class Notices(Endpoint):
    @lists("list_day_ahead_notices", ResultNoticeSerializer)
    def get(self, call: Call, day: str) -> Any:
        """The notices about a day's results, oldest first."""
        return queries.day_named(day).notices.select_related("entry")

    @writes(
        "post_day_ahead_notice",
        ResultNoticeSerializer,
        body=PostResultNoticeSerializer,
        roles=STAFF,
        status=201,
    )
    def post(self, call: Call, day: str) -> Any:
        """Post that the results are provisional, a finding on them, or an emergency filing.

        The first is due before 00:01 on the Operating Day, a finding within three business days
        of its close, and a filing within five.
        """
        return post_notice(actor=call.user, day=queries.day_named(day), **call.data)


class Correction(Endpoint):
    @shows("get_day_ahead_correction", DayAheadCorrectionSerializer)
    def get(self, call: Call, day: str) -> Any:
        """Why and how the day was corrected."""
        if not hasattr(found := queries.day_named(day), "correction"):
            raise Http404("The day has not been corrected.")
        return found.correction

    @writes(
        "correct_day_ahead",
        DayAheadCorrectionSerializer,
        body=CorrectDayAheadSerializer,
        roles=STAFF,
        status=201,
    )
    def post(self, call: Call, day: str) -> Any:
        """Publish the latest run in place of results in which an error was found."""
        runs, terms = queries.runs_for(call.user, queries.day_named(day)), dict(call.data)
        run = get_object_or_404(runs, pk=terms.pop("run"))
        return publish_correction(actor=call.user, run=run, **terms)
