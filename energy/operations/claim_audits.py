"""Requesting a CLAIM10 or CLAIM30 audit, cancelling it and recording its outcome (III.9.5.3.2)."""

from datetime import datetime

from energy.models import ClaimAudit, ClaimAuditOutcome
from energy.queries.claim_audits import all_audits, audits_for
from energy.rules.claims import audit_due, monday_of
from energy.tables.claim_audits import AuditResult, AuditStatus
from market.calendar import day_bounds, operating_day
from market.faults import Conflict, Fault, Refusal
from market.grid.terms import AssetKind
from market.units import Kilowatts
from registry import audit
from registry.access import require
from registry.loaders.leads import leads_on
from registry.models import Asset, Participant, Role, User
from registry.models.people import BIDDING_ROLES
from registry.notices import Draft, notify

AUDITING_ROLES = (Role.AUCTIONEER,)
REQUESTING_ROLES = (*BIDDING_ROLES, *AUDITING_ROLES)
_RULE = "III.9.5.3.2(a)"
_NEWS = {
    AuditResult.PERFORMED: "was performed",
    AuditResult.FAILED: "failed, so you may request another",
    AuditResult.UNABLE: "cannot begin in time, so you may request another",
}


def request_audit(*, actor: User, asset: str, claim: str, level_mw: Kilowatts) -> ClaimAudit:
    """Store a lead's request. Staff enter one for it to allow a second in a week."""
    require(actor, *REQUESTING_ROLES)
    with audit.operation() as now:
        today = operating_day(now)
        lead = leads_on(today).get(asset)
        kinds = (AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE)
        found = Asset.objects.filter(code=asset, kind__in=kinds).first()
        if not (found and lead) or (actor.participant and actor.participant.name != lead):
            whose = "has a lead participant" if actor.is_iso else "you lead"
            message = f"this is not a generator or Demand Response Resource that {whose}"
            raise Refusal([Fault(message, column="asset", value=asset)])
        this_week = all_audits().filter(asset=found, entry__at__gte=day_bounds(monday_of(today))[0])
        counted = this_week.filter(status__in=(AuditStatus.OPEN, AuditStatus.PERFORMED))  # type: ignore[misc]
        if not actor.is_iso and counted.exists():
            message = f"an audit of {asset} has already been requested this week"
            raise Conflict([Fault(message, column="asset", rule=_RULE)])
        made = ClaimAudit(
            asset=found,
            participant=Participant.objects.get(name=lead),
            claim=claim,
            level=level_mw,
            due=audit_due(today),
        )
        made.entry = audit.record(
            now, actor, "claim_audit.requested", f"asset {asset}", **made.logged()
        )
        made.save()
        return all_audits().get(pk=made.pk)


def cancel_audit(*, actor: User, request: int) -> ClaimAudit:
    """Cancel one's own open request."""
    require(actor, *BIDDING_ROLES)
    with audit.operation() as now:
        found = _visible(actor, request)
        if found.status != AuditStatus.OPEN:
            raise _closed(found)
        return _close(now, actor, ClaimAuditOutcome(request=found, status=AuditStatus.CANCELLED))


def record_outcome(
    *,
    actor: User,
    request: int,
    status: AuditResult,
    instructed_at: datetime | None = None,
    reached_mw: Kilowatts | None = None,
) -> ClaimAudit:
    """Close a request and tell its lead. A cancellation after the instruction does not stand."""
    require(actor, *AUDITING_ROLES)
    for column, value, is_needed in (
        ("instructed_at", instructed_at, status != AuditResult.UNABLE),
        ("reached_mw", reached_mw, status == AuditResult.PERFORMED),
    ):
        if is_needed == (value is None):
            message = f"{'give this' if is_needed else 'leave this blank'} for that status"
            raise Refusal([Fault(message, column=column)])
    with audit.operation() as now:
        found = _visible(actor, request)
        # The time of an instruction is typed to the minute.
        received = found.entry.at.replace(second=0, microsecond=0)
        if instructed_at and not received <= instructed_at <= now:
            message = "this must be between the request and now"
            raise Refusal([Fault(message, column="instructed_at")])
        if found.status != AuditStatus.OPEN and not _cancelled_late(found, instructed_at):
            raise _closed(found)
        subject = f"The {found.claim.upper()} audit of {found.asset.code} {_NEWS[status]}"
        body = f"See request {found.pk} under Energy, Claim audits."
        notify(now, [Draft(found.participant_id, f"claim audit {found.pk}", subject, body)])
        outcome = ClaimAuditOutcome(
            request=found, status=status, instructed_at=instructed_at, reached=reached_mw
        )
        return _close(now, actor, outcome)


def _cancelled_late(found: ClaimAudit, instructed_at: datetime | None) -> bool:
    if found.status != AuditStatus.CANCELLED or not instructed_at:
        return False
    return found.outcomes.filter(entry__at__gte=instructed_at).exists()


def _visible(actor: User, number: int) -> ClaimAudit:
    if found := audits_for(actor).filter(pk=number).first():
        return found
    raise Refusal([Fault("there is no such request", column="request")])


def _closed(found: ClaimAudit) -> Conflict:
    return Conflict([Fault(f"this request is closed, as {found.status}", column="request")])


def _close(now: datetime, actor: User, outcome: ClaimAuditOutcome) -> ClaimAudit:
    subject = f"asset {outcome.request.asset.code}"
    outcome.entry = audit.record(now, actor, "claim_audit.closed", subject, **outcome.logged())
    outcome.save()
    return all_audits().get(pk=outcome.request_id)
