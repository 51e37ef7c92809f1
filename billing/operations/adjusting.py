"""Requested Billing Adjustments. Granting one lets staff correct the inputs and resettle."""

from datetime import date

from billing.loaders.runs import issued_runs
from billing.models import AdjustmentRequest
from billing.operations.copies import addresses_in, tell_of_final_settlement
from billing.rules import Ground, corrected_data_deadlines, eligibility_faults, request_deadline
from market.calendar import show_time
from market.faults import Conflict, Fault, Refusal
from market.units import Kilowatts
from registry import arrivals, audit, outbox
from registry.access import require
from registry.guards import written
from registry.models import Participant, Role, User
from registry.models.people import BIDDING_ROLES
from registry.notices import Draft, notify

_SCOPE = "adjustment requests"
MOST_OPEN = 50
Status = AdjustmentRequest.Status


def request_adjustment(
    *,
    actor: User,
    market: str,
    month: date,
    ground: Ground,
    description: str,
    error_mw: Kilowatts | None = None,
    reported_in_time: bool = False,
) -> AdjustmentRequest:
    require(actor, *BIDDING_ROLES)
    description, month = written(description, "description"), month.replace(day=1)
    if faults := list(
        eligibility_faults(ground, month, error_mw, reported_in_time=reported_in_time)
    ):
        raise Refusal(faults)
    with arrivals.submission() as now, audit.operation(_SCOPE):
        if not (issued := [run.issue.entry.at for run in issued_runs(market, month)]):
            raise Refusal([Fault("that month has not been billed", column="month")])
        if now >= (deadline := request_deadline(ground, month, issued)):
            message = f"It is too late: the deadline on this ground was {show_time(deadline)}"
            raise Conflict([Fault(message, rule=ground.rule)])
        own = AdjustmentRequest.objects.filter(participant=actor.participant_id)
        if own.filter(status=Status.OPEN).count() >= MOST_OPEN:
            raise Conflict(f"A participant may have at most {MOST_OPEN} requests open.")
        assert actor.participant
        request = AdjustmentRequest.objects.create(
            participant=actor.participant,
            market=market,
            month=month,
            ground=ground,
            description=description,
            error_mw=error_mw,
            reported_in_time=reported_in_time,
            submitted_at=now,
        )
        facts = {"month": f"{market} {month:%Y-%m}", "ground": ground, "text": description}
        audit.record(now, actor, "adjustment.requested", str(request).lower(), **facts)
        return request


def decide_adjustment(
    *, actor: User, request_id: int, granted: bool, reason: str
) -> AdjustmentRequest:
    require(actor, Role.SETTLEMENT_ANALYST)
    return _close(actor, request_id, Status.GRANTED if granted else Status.DENIED, reason)


def give_notice(
    *, actor: User, request_id: int, details: str, representative: str, copies: str = ""
) -> AdjustmentRequest:
    """Send every participant a Notice of Meter Data Error Correction (III.3.8(b)).

    It has only what staff write, since the request's own words may be confidential. `copies` has
    the e-mail addresses of others to tell, such as the Budget and Finance Subcommittee's Chair.
    """
    require(actor, Role.SETTLEMENT_ANALYST)
    details, representative = written(details, "details"), written(representative, "representative")
    others = addresses_in(copies)
    with audit.operation(_SCOPE) as now:
        request = AdjustmentRequest.objects.get(pk=request_id)
        if not Ground(request.ground).is_meter_data_error:
            raise Conflict([Fault(f"{request} is not for a Meter Data Error", rule="III.3.8(b)")])
        issued = [run.issue.entry.at for run in issued_runs(request.market, request.month)]
        due = corrected_data_deadlines(request.month, issued)
        lines = [details, "", "Corrected data must reach the ISO before (III.3.8(d)):"]
        lines += [f"{kind}: {show_time(at)}" for kind, at in due.items()]
        body = "\n".join([*lines, "", f"Send all communications to {representative}"])
        subject = f"Notice of Meter Data Error Correction for {request.month:%B %Y}"
        everyone = list(Participant.objects.values_list("pk", flat=True))
        facts = {"text": body, "copies": others}
        entry = audit.record(now, actor, "adjustment.noticed", str(request).lower(), **facts)
        outbox.queue_copies(now, actor, others, subject, body)
        notify(now, (Draft(each, f"entry {entry.pk}", subject, body) for each in everyone))
        return request


def withdraw_adjustment(*, actor: User, request_id: int) -> AdjustmentRequest:
    require(actor, *BIDDING_ROLES)
    return _close(actor, request_id, Status.WITHDRAWN, "Withdrawn by the participant")


def mark_resettled(*, actor: User, request_id: int) -> AdjustmentRequest:
    """Close a granted request that the month's latest resettlement met without closing it.

    That one was issued before the grant, or changed nothing in the participant's own bill.
    """
    require(actor, Role.SETTLEMENT_ANALYST)
    with audit.operation(_SCOPE) as now:
        request = AdjustmentRequest.objects.get(pk=request_id)
        if request.status != Status.GRANTED or request.settled_in_id:
            raise Conflict(f"{request} is not waiting for a resettlement.")
        run = issued_runs(request.market, request.month).last()
        if run is None or run.issue.entry.at < request.submitted_at:
            raise Conflict("The month has not been resettled since the request was made.")
        request.settled_in = run.issue
        request.save(update_fields=["settled_in"])
        entry = audit.record(now, actor, "adjustment.resettled", str(request).lower(), run=run.pk)
        tell_of_final_settlement(now, [request], run)
        body = f"The ISO has closed it, as met by {run}."
        notify(
            now, [Draft(request.participant_id, f"entry {entry.pk}", f"{request}: closed", body)]
        )
        return request


def _close(actor: User, request_id: int, status: Status, reason: str) -> AdjustmentRequest:
    reason = written(reason, "reason")
    scope = {} if actor.is_iso else {"participant": actor.participant_id}
    with audit.operation(_SCOPE) as now:
        request = AdjustmentRequest.objects.get(pk=request_id, **scope)
        if request.status != Status.OPEN:
            raise Conflict(f"{request} is already {request.status}.")
        request.status, request.decision = status, reason
        request.decided_by, request.decided_at = actor, now
        request.save()
        entry = audit.record(
            now, actor, f"adjustment.{status}", str(request).lower(), reason=reason
        )
        draft = Draft(request.participant_id, f"entry {entry.pk}", f"{request}: {status}", reason)
        notify(now, [draft])
        return request
