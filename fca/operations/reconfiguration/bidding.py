"""Sealed submissions. A fault's `table` is the resource or zone, and its `line` the step."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from datetime import datetime

from fca.loaders.reconfiguration import Offer, positions_of, positions_with_holds
from fca.models import ReconfigurationAuction, SealedSubmission
from fca.rules.reconfiguration.admission import iso_step_faults, step_faults
from fca.rules.reconfiguration.inputs import RULE, IsoStep, Step
from market.faults import Conflict, Fault, Refusal
from market.windows import Phase
from registry import arrivals, audit
from registry.access import require
from registry.models import Role, User
from registry.models.people import BIDDING_ROLES
from registry.receipts import set_digest
from registry.windows import in_phase

Bids = Mapping[str, Sequence[Offer]]


def submit(*, actor: User, auction: ReconfigurationAuction, bids: Bids) -> SealedSubmission:
    """Store a participant's sealed steps, all or nothing.

    They supersede each named resource's steps, and an empty list withdraws them.

    Positions that change after this check are met when the steps are trimmed, at clearing.
    """
    require(actor, *BIDDING_ROLES)
    with arrivals.submission() as now:
        auction = ReconfigurationAuction.objects.get(pk=auction.pk)
        auction.timing.require_open(now)
        positions, faults = positions_with_holds(auction, list(bids)), []
        for name, offers in bids.items():
            holder = positions.holders.get(name)
            if holder and holder.participant == str(actor.participant):
                steps = [Step(name, *offer) for offer in offers]
                found = step_faults(positions, auction.month, auction.price_cap, name, steps)
            else:
                found = [Fault("you have no such resource in this period", column="resource")]
            faults += [replace(fault, table=name) for fault in found]
        return _store(now, actor, auction, bids, faults)


def set_iso_bids(*, actor: User, auction: ReconfigurationAuction, bids: Bids) -> SealedSubmission:
    """Store the ISO's own steps, by zone. Allowed only before the close, while bids are sealed."""
    require(actor, Role.AUCTIONEER)
    with arrivals.submission() as now:
        auction = in_phase(auction, now, Phase.ANNOUNCED, Phase.OPEN)
        if auction.month:
            raise Conflict([Fault("The ISO bids only in annual auctions", rule=RULE)])
        positions, faults = positions_of(auction), []
        for zone, offers in bids.items():
            if zone in positions.areas:
                steps = [IsoStep(zone, *offer) for offer in offers]
                found = iso_step_faults(positions, None, auction.price_cap, steps)
            else:
                found = [Fault("there is no such area", column="zone")]
            faults += [replace(fault, table=zone) for fault in found]
        return _store(now, actor, auction, bids, faults)


def _store(
    now: datetime, actor: User, auction: ReconfigurationAuction, bids: Bids, faults: list[Fault]
) -> SealedSubmission:
    if faults or not bids:
        raise Refusal(faults or "A submission must hold at least one bid.")
    submission = SealedSubmission(
        auction=auction,
        participant=actor.participant,
        user=actor,
        steps={name: [[str(o.side), o.price, o.mw] for o in each] for name, each in bids.items()},
        received_at=now,
    )
    set_digest(submission)
    with audit.operation(auction.subject):
        in_phase(auction, now, Phase.ANNOUNCED, Phase.OPEN)
        submission.save()
        logged = {"submission": submission.pk, "hash": submission.digest}
        audit.record(now, actor, "reconfiguration.submitted", auction.subject, **logged)
        return submission
