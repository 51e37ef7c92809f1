"""What happens between a round's close and its publication (III.13.2.3.3)."""

from collections.abc import Iterator
from datetime import datetime, timedelta
from typing import Any

from fca.loaders.live import LiveAuction, RoundOutcome, bid_key, bid_rows, outcome_record
from fca.models import (
    Auction,
    Award,
    CorrectionWithdrawal,
    CountedBids,
    LateCorrection,
    ReliabilityDecision,
    Result,
    Round,
)
from fca.operations.guards import cache_clock, require_phase, require_running
from fca.output.records import result_record
from fca.rules.results import AuctionResult
from market.calendar import show_time
from market.faults import Conflict, Fault, Refusal
from market.units import show_mw, show_price
from market.windows import Phase
from registry import arrivals, audit, events
from registry.access import require
from registry.guards import written
from registry.models import Participant, Resource, Role, User
from registry.notices import Draft, notify

LONGEST_CORRECTION = 120
_CHANGED = "A bid, a correction or a review has changed the outcome. Look at it again."


def authorise_correction(
    *,
    actor: User,
    auction: Auction,
    number: int,
    participant: Participant,
    reason: str,
    minutes: int = 10,
) -> LateCorrection:
    """Let one participant make one submission after the close (III.13.2.3.2(g))."""
    require(actor, Role.AUCTIONEER)
    reason = written(reason, "reason")
    if not 1 <= minutes <= LONGEST_CORRECTION:
        raise Refusal([Fault(f"must be from 1 to {LONGEST_CORRECTION}", column="minutes")])
    cache_clock(auction)
    with audit.operation(auction.subject) as now:
        live = require_running(auction)
        found = require_phase(live, number, now, Phase.CLOSED)
        if all(each.participant != participant.name for each in live.case.resources.values()):
            raise Refusal([Fault("it has no resource in this auction", column="participant")])
        if waiting := found.open_correction(participant.pk, now):
            return waiting
        until = now + timedelta(minutes=minutes)
        correction = found.corrections.create(
            participant=participant,
            reason=reason,
            authorised_by=actor,
            authorised_at=now,
            expires_at=until,
        )
        details = {
            "correction": correction.pk,
            "participant": participant.name,
            "reason": reason,
            "until": until,
        }
        audit.record(now, actor, "correction.authorised", auction.subject, **details)
        subject = f"{auction}: you may correct your submission for {auction.round_name(number)}"
        body = f"You may submit once more, until {show_time(until)} (III.13.2.3.2(g))."
        notify(now, [Draft(participant.pk, f"{auction.subject} {correction}", subject, body)])
        return correction


def withdraw_correction(*, actor: User, correction: LateCorrection, reason: str) -> LateCorrection:
    """End a late correction that has not been used, so that its round can be published."""
    require(actor, Role.AUCTIONEER)
    reason, number = written(reason, "reason"), correction.round.number
    with audit.operation(correction.round.auction.subject) as now:
        live = require_running(correction.round.auction)
        found, auction = require_phase(live, number, now, Phase.CLOSED), live.auction
        if not found.unused_corrections(now).filter(pk=correction.pk).exists():
            raise Conflict("That late correction has been used or withdrawn, or has lapsed.")
        details = {"correction": correction.pk, "reason": reason}
        entry = audit.record(now, actor, "correction.withdrawn", auction.subject, **details)
        CorrectionWithdrawal.objects.create(correction=correction, reason=reason, entry=entry)
        key = f"{auction.subject} {correction} withdrawn"
        subject = f"{auction}: your late correction for {auction.round_name(number)} is withdrawn"
        body = "You can no longer submit for that round. What you sent before its close stands."
        notify(now, [Draft(correction.participant_id, key, subject, body)])
        return correction


def decide_reliability(
    *,
    actor: User,
    auction: Auction,
    number: int,
    resource: str,
    kind: str,
    price: int,
    retained: bool,
    reason: str,
) -> ReliabilityDecision:
    """Reject or release a de-list bid that leaves in a closed round (III.13.2.5.2.5).

    A bid with no decision is released, unless qualification marked it. Its owner is told of a
    rejection when the round is published.
    """
    require(actor, Role.REVIEWER)
    reason, key = written(reason, "reason"), (resource, kind, price)
    asked_at, live = arrivals.wait_for("fca"), require_running(auction)
    require_phase(live, number, asked_at, Phase.CLOSED)
    if not any(bid_key(block.bid) == key for block in live.outcome().de_lists):
        raise Refusal("No such de-list bid leaves in this round.")
    with audit.operation(auction.subject) as now:
        live = require_running(auction)
        found = require_phase(live, number, now, Phase.CLOSED)
        if (last := live.decisions.get(key)) and (last.retained, last.reason) == (retained, reason):
            return last
        decision = found.decisions.create(
            resource=resource,
            kind=kind,
            price=price,
            retained=retained,
            reason=reason,
            decided_by=actor,
            decided_at=now,
        )
        details = {"decision": decision.pk, "resource": resource, "retained": retained}
        audit.record(
            now,
            actor,
            "reliability.decided",
            auction.subject,
            **details,
            hash=audit.digest(decision.content()),
        )
        return decision


def publish_round(
    *, actor: User | None, auction: Auction, number: int, previewed: str = ""
) -> Round:
    """Run a closed round and publish it. If that stops the clock, store the result and awards.

    Given a preview's digest, it does so only if the outcome is still the same. An outcome that is
    not proved must have been previewed.
    """
    require(actor, Role.AUCTIONEER)
    asked_at, live = arrivals.wait_for("fca"), require_running(auction)
    seen = _changes(_publishable(live, number, asked_at))
    outcome = live.outcome()
    if previewed and previewed != outcome.digest:
        raise Conflict(_CHANGED)
    if not (previewed or outcome.is_proved):
        raise Refusal(
            "The solver reached its limit on work, so this outcome is not proved. "
            "Look at the preview, and publish with its hash."
        )
    record = result_record(outcome.result) if outcome.result else {}
    digest, bids = audit.digest(record), bid_rows(outcome.bids)
    with audit.operation(auction.subject) as now:
        found = _publishable(require_running(auction), number, asked_at)
        if _changes(found) != seen:
            raise Conflict(_CHANGED)
        CountedBids.objects.create(round=found, bids=bids)
        found.published_at, found.bids_digest = now, audit.digest(bids)
        found.outcome = outcome_record(outcome.clock)
        found.save()
        rejections = list(_rejections(live, outcome))
        if outcome.result:
            _conclude(live.auction, outcome.result, record, digest)
        audit.record(now, actor, "round.published", str(found), **found.terms())
        events.add_window_change(now, "round.published", found.timing, found.ids)
        notify(now, rejections)
        if outcome.result:
            audit.record(now, actor, "auction.concluded", auction.subject, result=digest)
            events.add_public(now, "auction.concluded", auction_id=auction.pk)
        return found


def _publishable(live: LiveAuction, number: int, now: datetime) -> Round:
    found = require_phase(live, number, now, Phase.CLOSED)
    if waiting := found.unused_corrections(now).first():
        raise Conflict(
            f"{waiting.participant} may still make its late correction, "
            f"until {show_time(waiting.expires_at)}."
        )
    return found


def _changes(closed: Round) -> tuple[int, ...]:
    """Count the submissions and decisions that a round's outcome follows from. They only grow."""
    submissions = closed.auction.submissions.filter(round_number__lte=closed.number)
    return (
        submissions.count(),
        closed.decisions.count(),
        closed.auction.substitution_receipts.count(),
    )


def _rejections(live: LiveAuction, outcome: RoundOutcome) -> Iterator[Draft]:
    """Yield a notice to the owner of each bid rejected for reliability (III.13.2.5.2.5(a))."""
    participants = dict(Participant.objects.values_list("name", "pk"))
    for block in (each for each in outcome.de_lists if each.retained):
        bid, name = block.bid, block.place.resource
        decision = live.decisions.get(bid_key(bid))
        body = (
            f"The {bid.kind.label} of {name} at {show_price(bid.price)} is rejected: "
            f"{show_mw(block.size)} is needed for reliability (III.13.2.5.2.5). "
            f"{decision.reason if decision else ''}"
        )
        key = f"{live.auction.subject} retained {name} {bid.kind} {bid.price}"
        owner = participants[live.case.resources[name].participant]
        yield Draft(owner, key, f"{live.auction}: {name} is retained for reliability", body.strip())


def _conclude(auction: Auction, result: AuctionResult, record: dict[str, Any], digest: str) -> None:
    """Store the result and each award, and mark the auction concluded."""
    awards = record.pop("awards")
    # PostgreSQL does not keep the order of an object's keys.
    record["zone_order"] = list(record["zones"])
    Result.objects.create(auction=auction, record=record, digest=digest)
    resources = dict(Resource.objects.values_list("code", "pk"))
    participants = dict(Participant.objects.values_list("name", "pk"))
    Award.objects.bulk_create(
        Award(
            auction=auction,
            resource_id=resources[name],
            participant_id=participants[award.resource.participant],
            cso=award.cso,
            rate=award.rate,
            monthly_payment=award.monthly_payment,
            record=awards[name],
        )
        for name, award in result.awards.items()
    )
    Auction.objects.filter(pk=auction.pk).update(status=Auction.Status.CONCLUDED)
