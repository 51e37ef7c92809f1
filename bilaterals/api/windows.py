"""Submittal windows."""

from datetime import date

from django.db.models import QuerySet
from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from bilaterals import queries
from bilaterals.models import Window
from bilaterals.operations import windows
from market.calendar import FIRST_PERIOD
from market.positions.tables import ANNUAL
from market.windows import Phase
from registry.api.endpoints import Call, Endpoint, lists, shows, writes
from registry.api.fields import Body, BoundedInteger, BoundedText, CurrentPhase, NamesRules, Time
from registry.api.pagination import by_number
from registry.api.tables import AnnualOrMonth
from registry.guards import LONGEST_TEXT
from registry.models import Role

TAG = "Bilaterals"
REVIEWER = [Role.REVIEWER]


class WindowSerializer(NamesRules):
    """When Capacity Supply Obligation Bilaterals for a term may be confirmed."""

    id = serializers.IntegerField()
    period = serializers.IntegerField(source="period_id")
    term = serializers.SerializerMethodField()
    phase = CurrentPhase(Phase.ANNOUNCED, Phase.OPEN, Phase.CLOSED, Phase.REVIEWED, Phase.CANCELLED)
    opens_at = Time()
    closes_at = Time()
    reviewed_at = Time(allow_null=True)

    @extend_schema_field(AnnualOrMonth)
    def get_term(self, window: Window) -> str:
        return f"{window.month:%Y-%m}" if window.month else ANNUAL


class AnnounceWindowSerializer(Body):
    """A window, which must close by the start of its term."""

    period = BoundedInteger(FIRST_PERIOD, 2200)
    term = AnnualOrMonth()
    opens_at = Time()
    closes_at = Time()


class CloseWindowSerializer(Body):
    """When it is to close."""

    closes_at = Time(required=False, allow_null=True, help_text="By default, now.")


class CancelWindowSerializer(Body):
    """Why a window is cancelled."""

    reason = BoundedText(LONGEST_TEXT, help_text="The period's participants read it.")


class Windows(Endpoint):
    @lists("list_windows", WindowSerializer, period=by_number("period"))
    def get(self, call: Call) -> QuerySet[Window]:
        """The submittal windows, latest first."""
        return queries.windows()

    @writes(
        "announce_window",
        WindowSerializer,
        body=AnnounceWindowSerializer,
        roles=REVIEWER,
        status=201,
    )
    def post(self, call: Call) -> Window:
        """Announce a window to everyone in its period."""
        given = dict(call.data)
        month = term if isinstance(term := given.pop("term"), date) else None
        return windows.announce_window(actor=call.user, month=month, **given)


class WindowDetail(Endpoint):
    @shows("get_window", WindowSerializer)
    def get(self, call: Call, window_id: int) -> Window:
        """A submittal window."""
        return queries.window_of(window_id)


class Close(Endpoint):
    @writes("close_window", WindowSerializer, body=CloseWindowSerializer, roles=REVIEWER)
    def post(self, call: Call, window_id: int) -> Window:
        """Close a window now, or move its close.

        Once it has closed, it stays closed.
        """
        return windows.move_close(actor=call.user, window=queries.window_of(window_id), **call.data)


class Cancel(Endpoint):
    @writes("cancel_window", WindowSerializer, body=CancelWindowSerializer, roles=REVIEWER)
    def post(self, call: Call, window_id: int) -> Window:
        """Cancel a window that holds no confirmed trade. Its unconfirmed trades expire."""
        window = queries.window_of(window_id)
        return windows.cancel_window(actor=call.user, window=window, **call.data)
