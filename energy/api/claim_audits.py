"""CLAIM10 and CLAIM30 audits through the API."""

from django.db.models import QuerySet
from rest_framework import serializers

from energy.api.fields import typed_cells
from energy.models import ClaimAudit
from energy.operations import claim_audits as operations
from energy.queries.claim_audits import audits_for
from energy.tables.claim_audits import CANCELLATION, OUTCOME, REQUEST, AuditedClaim, AuditStatus
from registry.api.endpoints import Call, Endpoint, lists, writes
from registry.api.fields import Answer, Keyword, Megawatts, Time
from registry.api.pagination import by_keyword, by_name
from registry.api.tables import Day, row_body
from registry.models.people import BIDDING_ROLES

TAG = "Claim audits"


class ClaimAuditSerializer(Answer):
    """A request for a CLAIM10 or CLAIM30 audit, and what came of it."""

    id = serializers.IntegerField()
    asset = serializers.CharField(source="asset.code")
    participant = serializers.CharField()
    claim = Keyword(AuditedClaim)
    level_mw = Megawatts(source="level")
    requested_at = Time(source="entry.at")
    due = Day(help_text="The last day on which the ISO normally begins it.")
    status = Keyword(AuditStatus)
    instructed_at = Time(allow_null=True)
    reached_mw = Megawatts(source="reached", allow_null=True)


class Audits(Endpoint):
    @lists(
        "list_claim_audits",
        ClaimAuditSerializer,
        status=by_keyword("status", AuditStatus),
        asset=by_name("asset__code"),
    )
    def get(self, call: Call) -> QuerySet[ClaimAudit]:
        """Your requests, newest first. Staff see all."""
        return audits_for(call.user)

    @writes(
        "request_claim_audit",
        ClaimAuditSerializer,
        body=row_body("NewClaimAudit", REQUEST),
        roles=operations.REQUESTING_ROLES,
        status=201,
    )
    def post(self, call: Call) -> ClaimAudit:
        """Request an audit of a resource that you lead, once a week (III.9.5.3.2)."""
        return operations.request_audit(actor=call.user, **typed_cells(REQUEST, call.data))


class Cancel(Endpoint):
    @writes(
        "cancel_claim_audit",
        ClaimAuditSerializer,
        body=row_body("ClaimAuditCancellation", CANCELLATION),
        roles=BIDDING_ROLES,
    )
    def post(self, call: Call) -> ClaimAudit:
        """Cancel your open request."""
        return operations.cancel_audit(actor=call.user, **typed_cells(CANCELLATION, call.data))


class Outcome(Endpoint):
    @writes(
        "record_claim_audit",
        ClaimAuditSerializer,
        body=row_body("ClaimAuditOutcome", OUTCOME),
        roles=operations.AUDITING_ROLES,
    )
    def post(self, call: Call) -> ClaimAudit:
        """Record what came of a request, and tell its participant."""
        return operations.record_outcome(actor=call.user, **typed_cells(OUTCOME, call.data))
