"""Entering the substitution auction. A fault's `table` is the resource, and its `line` the step."""

from collections.abc import Iterator, Mapping
from dataclasses import replace
from datetime import datetime

from fca.loaders.live import LiveAuction
from fca.loaders.substitution import Entry, admission_to, entries_json, latest_entries
from fca.models import Auction, SubstitutionReceipt
from fca.models.substitution import REJECTED, SUBMITTED
from fca.operations.guards import cache_clock, require_running
from market.auction_inputs.substitution import BID_RULE, OFFER_RULE, RULE, Admission
from market.faults import Conflict, Fault, Refusal
from market.resources import Resource
from registry import arrivals, audit
from registry.access import require
from registry.guards import written
from registry.models import Participant, Role, User
from registry.models.people import BIDDING_ROLES
from registry.notices import Draft, notify
from registry.receipts import set_digest


def submit_entries(
    *, actor: User, auction: Auction, entries: Mapping[str, Entry]
) -> SubstitutionReceipt:
    """Store a participant's entries, all or nothing, from the start until round 1 closes.

    Each supersedes its resource's earlier one, and a blank one withdraws it.
    """
    require(actor, *BIDDING_ROLES)
    assert actor.participant
    with arrivals.submission() as now:
        case = _require_open(auction, now).case
        admission, faults = admission_to(case), []
        for name, entry in entries.items():
            resource = case.resources.get(name)
            found = [Fault("you have no such resource in this auction", column="resource")]
            if resource and resource.participant == actor.participant.name:
                found = list(_entry_faults(admission, resource, entry))
            faults += [replace(fault, table=name) for fault in found]
        if faults or not entries:
            raise Refusal(faults or "Name at least one resource.")
        with audit.operation(auction.subject):
            _require_open(auction, now)
            return _store(now, actor, SUBMITTED, auction, actor.participant, entries)


def reject_entry(
    *, actor: User, auction: Auction, resource: str, reason: str
) -> SubstitutionReceipt:
    """Take a resource's entry out, at any time before the last round is published.

    That is for a resource that is not sponsored, or one that reliability cannot spare.
    """
    require(actor, Role.REVIEWER)
    reason = written(reason, "reason")
    cache_clock(auction)
    with audit.operation(auction.subject) as now:
        case = require_running(auction).case
        if not latest_entries(auction, case).get(resource, Entry()).takes_part:
            raise Refusal([Fault("it has no entry to reject", column="resource")])
        owner = Participant.objects.get(name=case.resources[resource].participant)
        receipt = _store(now, actor, REJECTED, auction, owner, {resource: Entry(rejection=reason)})
        subject = f"{auction}: the substitution entry of {resource} is rejected"
        notify(now, [Draft(owner.pk, f"{auction.subject} {receipt}", subject, reason)])
        return receipt


def _require_open(auction: Auction, now: datetime) -> LiveAuction:
    live = require_running(auction)
    if not live.auction.has_substitution:
        message = f"The {live.auction.period.rules} rules have no substitution auction"
        raise Conflict([Fault(message, rule=RULE)])
    if live.has_closed_a_round(now):
        message = "Substitution entries closed with round 1, so this was not accepted"
        raise Conflict([Fault(message, rule=RULE)])
    return live


def _entry_faults(admission: Admission, resource: Resource, entry: Entry) -> Iterator[Fault]:
    if entry.bid is not None:
        yield from admission.bidder_faults(resource)
        yield from (replace(f, column="bid") for f in admission.price_faults(entry.bid, BID_RULE))
    if entry.policy or entry.steps:
        yield from admission.sponsored_faults(resource)
    if entry.steps:
        if not entry.policy:
            message = "only a sponsored resource may offer, so name the policy that supports it"
            yield Fault(message, column="policy", rule=OFFER_RULE)
        yield from admission.seller_faults(resource)
        for index, fault in admission.step_faults(resource, entry.steps):
            yield replace(fault, line=index + 1)


def _store(
    now: datetime,
    actor: User,
    action: str,
    auction: Auction,
    owner: Participant,
    entries: Mapping[str, Entry],
) -> SubstitutionReceipt:
    receipt = SubstitutionReceipt(
        auction=auction,
        participant=owner,
        user=actor,
        entries=entries_json(entries),
        received_at=now,
    )
    set_digest(receipt)
    receipt.save()
    audit.record(now, actor, action, auction.subject, submission=receipt.pk, hash=receipt.digest)
    return receipt
