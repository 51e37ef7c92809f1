"""Making a result final. It takes two members of staff, and writes the obligations."""

from django.core.exceptions import PermissionDenied

from fca.loaders.early_results import early_cleared, is_early
from fca.loaders.live import LiveAuction
from fca.models import APPROVING_ROLES, Auction
from fca.operations.guards import require_status
from fca.rules.obligations import cleared_in, ledger_lines
from market.faults import Conflict
from market.units import price
from registry import audit, events
from registry.access import require
from registry.loaders.cleared import store_cleared
from registry.loaders.ledger import write_lines
from registry.models import Role, StartingPrice, User
from registry.notices import Draft, notify


def propose_result(*, actor: User, auction: Auction) -> Auction:
    """Propose a concluded auction's result, for a second member of staff to approve."""
    require(actor, Role.AUCTIONEER)
    with audit.operation(auction.subject) as now:
        auction = require_status(auction, Auction.Status.CONCLUDED)
        if auction.proposed_by is None:
            auction.proposed_by = actor
            auction.save(update_fields=["proposed_by"])
            audit.record(
                now, actor, "result.proposed", auction.subject, result=auction.result.digest
            )
        return auction


def approve_result(*, actor: User, auction: Auction) -> Auction:
    """Make a proposed result final, write its obligations and notify the participants.

    A mock auction becomes final too, but writes no obligation.
    """
    require(actor, *APPROVING_ROLES)
    auction = require_status(auction, Auction.Status.CONCLUDED)
    result = LiveAuction(auction).result()
    cleared = early_cleared(auction) if is_early(auction) else cleared_in(result)
    hashes = {"result": auction.result.digest, "cleared": audit.digest(cleared)}
    lines = list(ledger_lines(result))
    with audit.operation() as now:
        auction = require_status(auction, Auction.Status.CONCLUDED)
        if auction.proposed_by is None:
            raise Conflict("An auctioneer must first propose the result.")
        if auction.proposed_by == actor:
            raise PermissionDenied("A second member of staff must approve the result.")
        auction.status, auction.approved_by, auction.finalised_at = Auction.Status.FINAL, actor, now
        auction.save()
        entry = audit.record(now, actor, "result.approved", auction.subject, **hashes)
        events.add_public(now, "auction.final", auction_id=auction.pk)
        if not auction.is_mock:
            write_lines(entry, lines)
            store_cleared(auction.period_id, cleared)
            starting = price(auction.result.record["starting_price"])
            StartingPrice.objects.create(period_id=auction.period_id, price=starting)
        owners = auction.awards.order_by().values_list("participant", flat=True).distinct()
        subject, body = (
            f"{auction}: the result is final",
            "Your awards, with their reasons, are on the auction's page.",
        )
        notify(now, (Draft(owner, f"{auction.subject} final", subject, body) for owner in owners))
        return auction
