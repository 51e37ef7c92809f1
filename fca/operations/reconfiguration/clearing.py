"""Committing a result. It takes two members of staff, and writes the ledger."""

from collections import defaultdict
from datetime import datetime

from django.core.exceptions import PermissionDenied

from bilaterals.loaders.holds import unreviewed_windows
from bilaterals.loaders.precedence import check_precedence
from bilaterals.operations.transactions import publish_prices
from fca.loaders import reconfiguration as stored
from fca.models import APPROVING_ROLES, ReconfigurationAuction, ReconfigurationResult
from market.faults import Conflict
from market.windows import Phase
from registry import arrivals, audit, events
from registry.access import require
from registry.loaders.ledger import write_lines
from registry.models import Role, User
from registry.notices import Draft, notify
from registry.windows import in_phase

MOST_TRIMS_IN_A_NOTICE = 20


def propose(*, actor: User, auction: ReconfigurationAuction, digest: str) -> ReconfigurationAuction:
    """Propose the previewed result, for a second member of staff to approve.

    `digest` is the preview's. If positions change afterwards, it must be proposed again.
    """
    require(actor, Role.AUCTIONEER)
    asked_at = arrivals.wait_for("fca", "bilaterals")
    with audit.snapshot():
        _previewed(in_phase(auction, asked_at, Phase.CLOSED), digest)
    with audit.operation(auction.subject) as now:
        auction = in_phase(auction, now, Phase.CLOSED)
        if auction.proposed_digest != digest:
            auction.proposed_by, auction.proposed_digest = actor, digest
            auction.save(update_fields=["proposed_by", "proposed_digest"])
            audit.record(now, actor, "reconfiguration.proposed", auction.subject, case=digest)
        return auction


def approve(*, actor: User, auction: ReconfigurationAuction, digest: str) -> ReconfigurationAuction:
    """Make a proposed result final, write its ledger lines and notify the bidders."""
    require(actor, *APPROVING_ROLES)
    asked_at = arrivals.wait_for("fca", "bilaterals")
    # Clearing is slow, so it is done before the lock, under which its case is checked again.
    with audit.snapshot():
        seen = audit.last_change(), auction.submissions.count()
        case = _approvable(actor, in_phase(auction, asked_at, Phase.CLOSED), digest)
    outcome = stored.outcome_of(case)
    with audit.operation() as now:
        auction = in_phase(auction, now, Phase.CLOSED)
        if seen != (audit.last_change(), auction.submissions.count()):
            _approvable(actor, auction, digest)
        lines = list(outcome.lines(auction))
        check_precedence(unreviewed_windows(auction.period_id, auction.month), lines)
        auction.approved_by, auction.finalised_at = actor, now
        auction.save()
        entry = audit.record(
            now,
            actor,
            "reconfiguration.approved",
            auction.subject,
            result=audit.digest([outcome.record, case.trims]),
            **case.details(),
        )
        events.add_window_change(now, "reconfiguration.final", auction.timing, auction.ids)
        ReconfigurationResult.objects.create(
            auction=auction, entry=entry, files=case.files, record=outcome.record, trims=case.trims
        )
        write_lines(entry, lines)
        publish_prices(auction.basis, {n: area.price for n, area in outcome.result.areas.items()})
        _tell_bidders(now, auction, case.trims)
        return auction


def _previewed(auction: ReconfigurationAuction, digest: str) -> stored.TrimmedCase:
    annual = ReconfigurationAuction.objects.filter(
        period=auction.period_id, finalised_at=None, cancelled_at=None
    )
    if auction.number and annual.filter(number__lt=auction.number).exists():
        raise Conflict("The period's earlier annual auctions must be committed first.")
    case = stored.current_case(auction)
    if case.digest != digest:
        raise Conflict("Positions have changed since that preview. Look again.")
    return case


def _approvable(actor: User, auction: ReconfigurationAuction, digest: str) -> stored.TrimmedCase:
    case = _previewed(auction, digest)
    if auction.proposed_digest != digest:
        raise Conflict("An auctioneer must first propose this result.")
    if auction.proposed_by == actor:
        raise PermissionDenied("A second member of staff must approve the result.")
    return case


def _tell_bidders(now: datetime, auction: ReconfigurationAuction, trims: dict[str, str]) -> None:
    holders = stored.positions_of(auction).holders
    cuts: dict[str, list[str]] = defaultdict(list)
    for name, why in sorted(trims.items()):
        cuts[holders[name].participant].append(f"{name}: {why}")
    body = "Your awards, with their reasons and any trimming, are on the auction's page."
    notify(
        now,
        (
            Draft(
                bidder,
                f"{auction.subject} final",
                f"{auction}: the result is final",
                "\n".join([body, *cuts[name][:MOST_TRIMS_IN_A_NOTICE]]),
            )
            for bidder, name in set(
                auction.submissions.values_list("participant", "participant__name")
            )
            if bidder is not None
        ),
    )
