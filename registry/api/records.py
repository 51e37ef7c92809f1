"""The endpoints of the shared records."""

from django.db.models import QuerySet
from django.urls import path
from rest_framework import serializers

from registry import queries
from registry.api.endpoints import Call, Endpoint, lists
from registry.api.fields import Answer, Keyword, Megawatts, SignedPrice, Time
from registry.api.pagination import by_keyword, by_month, by_name
from registry.models import AuditEntry, Notice, Obligation, Participant
from registry.models.people import ISO_ROLES

TAG = "Records"


class ParticipantSerializer(Answer):
    """A company in the market. Its name identifies it throughout the API."""

    name = serializers.CharField()


class NoticeSerializer(Answer):
    """A message from the ISO to one participant."""

    id = serializers.IntegerField()
    subject = serializers.CharField()
    body = serializers.CharField()
    created_at = Time()


class ObligationSerializer(Answer):
    """A line of the ledger. A resource's position in a month is the sum of its lines."""

    id = serializers.IntegerField()
    resource = serializers.CharField(source="resource.code")
    participant = serializers.CharField(source="owner", help_text="The owner in that month.")
    month = serializers.SerializerMethodField(help_text="As `2018-07`.")
    source = Keyword(Obligation.Source)  # type: ignore[assignment]
    basis = serializers.CharField(help_text="Why it has this price, within its source.")
    mw = Megawatts()
    price = SignedPrice(help_text="Negative only from the substitution auction.")
    recorded_at = Time(source="entry.at")

    def get_month(self, line: Obligation) -> str:
        return f"{line.month:%Y-%m}"


class AuditEntrySerializer(Answer):
    """One action. Its hash covers the entry before it."""

    number = serializers.IntegerField()
    at = Time()
    actor = serializers.SerializerMethodField(help_text="Null for the system.")
    action = serializers.CharField()
    subject = serializers.CharField()
    details = serializers.CharField(help_text="The text that was hashed. Its content may change.")
    hash = serializers.CharField()

    def get_actor(self, entry: AuditEntry) -> str | None:
        return entry.actor or None


class Participants(Endpoint):
    @lists("list_participants", ParticipantSerializer, roles=ISO_ROLES)
    def get(self, call: Call) -> QuerySet[Participant]:
        """The market's participants, by name."""
        return Participant.objects.all()


class Notices(Endpoint):
    @lists("list_notices", NoticeSerializer)
    def get(self, call: Call) -> QuerySet[Notice]:
        """Your participant's notices, newest first."""
        return queries.notices_for(call.user)


class Obligations(Endpoint):
    @lists(
        "list_obligations",
        ObligationSerializer,
        resource=by_name("resource__code"),
        participant=by_name("owner"),
        month=by_month("month"),
        source=by_keyword("source", Obligation.Source),
    )
    def get(self, call: Call) -> QuerySet[Obligation]:
        """The ledger of obligations, oldest first.

        A participant sees its own lines.
        """
        return queries.obligations_for(call.user)


class AuditLog(Endpoint):
    @lists(
        "list_audit_entries",
        AuditEntrySerializer,
        roles=ISO_ROLES,
        actor=by_name("actor"),
        action=by_name("action"),
        subject=by_name("subject"),
    )
    def get(self, call: Call) -> QuerySet[AuditEntry]:
        """The audit log, newest first."""
        return queries.audit_log_for(call.user)


urlpatterns = [
    path("participants/", Participants.as_view(), name="api-participants"),
    path("notices/", Notices.as_view(), name="api-notices"),
    path("obligations/", Obligations.as_view(), name="api-obligations"),
    path("audit-log/", AuditLog.as_view(), name="api-audit-log"),
]
