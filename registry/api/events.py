"""The event feed, paged by a cursor."""

from typing import Any

from django.http import Http404
from django.shortcuts import get_object_or_404
from django.urls import path
from rest_framework import serializers

from registry import queries
from registry.api import limits
from registry.api.endpoints import Call, Endpoint, shows
from registry.api.errors import invalid
from registry.api.fields import Answer, Body, BoundedText, Digits, Time
from registry.api.records import NoticeSerializer
from registry.events import LINKS
from registry.models import FeedEvent, Notice

TAG = "Events"
START, LATEST = "start", "latest"


class EventQuery(Body):
    cursor = serializers.RegexField(
        f"^({START}|{LATEST}|[0-9a-f]{{32}})$",
        default=START,
        trim_whitespace=False,
        max_length=32,
        help_text=f"An earlier answer's cursor, or an event's id. `{LATEST}` skips the past.",
        error_messages={"invalid": "This must be a cursor that the feed gave."},
    )
    page_size = Digits(most=limits.LARGEST_PAGE, default=limits.PAGE_SIZE)
    types = BoundedText(
        2_000, required=False, help_text="Only these types or subjects, as `round,trade.proposed`."
    )

    def validate_types(self, given: str) -> set[str]:
        types = set()
        for name in given.split(","):
            if not (named := {t for t in LINKS if name.strip() in (t, t.partition(".")[0])}):
                raise invalid(f"No event has the type or subject {name!r}.")
            types |= named
        return types


class EventSubjectSerializer(Answer):
    """What an event is about. The ids that do not apply are null."""

    link = serializers.CharField(help_text="The path at which to read it.")
    auction_id = serializers.IntegerField(allow_null=True)
    round = serializers.IntegerField(allow_null=True, help_text="Its number in the auction.")
    reconfiguration_id = serializers.IntegerField(allow_null=True)
    window_id = serializers.IntegerField(allow_null=True)
    trade_id = serializers.IntegerField(allow_null=True)
    internal_id = serializers.IntegerField(allow_null=True, help_text="An internal bilateral's.")
    day = serializers.CharField(allow_null=True, help_text="As `2025-06-24`.")
    notice_id = serializers.IntegerField(allow_null=True)
    invoice_id = serializers.IntegerField(allow_null=True)

    def to_representation(self, event: FeedEvent) -> dict[str, Any]:
        return super().to_representation(
            {**event.ids, "link": LINKS[event.type].format(**event.ids)}
        )


class MarketEventSerializer(Answer):
    """One event. A webhook's body is the same."""

    id = serializers.CharField(source="code", help_text="Also the cursor for what follows it.")
    type = serializers.CharField(
        help_text=f"Ignore a type that you do not know. Today's: `{'`, `'.join(LINKS)}`."
    )
    timestamp = Time(source="at", help_text="When it happened.")
    data = EventSubjectSerializer(source="*")  # type: ignore[assignment]


class EventPageSerializer(Answer):
    """The next events, oldest first."""

    events = MarketEventSerializer(many=True)
    cursor = serializers.CharField(help_text="To send next time. It is there even with no events.")
    more = serializers.BooleanField(help_text="Whether to ask again at once.")


class Events(Endpoint):
    @shows("get_events", EventPageSerializer, query=EventQuery)
    def get(self, call: Call) -> dict[str, Any]:
        """The public events, and your participant's own, since a cursor.

        They come in the order that they were committed, so a client that always sends the last
        cursor gets each exactly once. A cursor that is another participant's, or that a restore
        has undone, is 404.
        """
        cursor, size = call.data["cursor"], call.data["page_size"]
        visible = queries.events_for(call.user.participant_id)
        if cursor == LATEST:
            last = visible.last()
            return {"events": [], "cursor": last.code if last else START, "more": False}
        if cursor != START:
            if not (last := visible.filter(code=cursor).first()):
                raise Http404("Your feed has no such cursor.")
            visible = visible.filter(pk__gt=last.pk)
        if types := call.data.get("types"):
            visible = visible.filter(type__in=types)
        found = list(visible[: size + 1])
        events = found[:size]
        cursor = events[-1].code if events else cursor
        return {"events": events, "cursor": cursor, "more": len(found) > size}


class NoticeDetail(Endpoint):
    @shows("get_notice", NoticeSerializer)
    def get(self, call: Call, notice_id: int) -> Notice:
        """One of your participant's notices."""
        return get_object_or_404(queries.notices_for(call.user), pk=notice_id)


urlpatterns = [
    path("events/", Events.as_view(), name="api-events"),
    path("notices/<int:notice_id>/", NoticeDetail.as_view(), name="api-notice"),
]
