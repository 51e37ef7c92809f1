"""Renaming or cancelling a mock, or a real auction that has not started."""

from fca.loaders.setup import bidders_in
from fca.models import Auction
from fca.operations.guards import check_name_is_free
from market.faults import Conflict
from registry import audit, events
from registry.access import require
from registry.guards import written
from registry.models import Role, User
from registry.notices import Draft, notify


def rename_auction(*, actor: User | None, auction: Auction, name: str) -> Auction:
    """Rename a mock auction, or a real one that has not started."""
    require(actor, Role.AUCTIONEER)
    name = written(name, "name")[:200]
    with audit.operation() as now:
        auction = _amendable(auction)
        if name != auction.name:
            check_name_is_free(auction.period, name)
            audit.record(
                now, actor, "auction.renamed", auction.subject, was=auction.name, name=name
            )
            auction.name = name
            auction.save(update_fields=["name"])
        return auction


def cancel_auction(*, actor: User | None, auction: Auction, reason: str) -> Auction:
    """End an auction for good. Its records are kept, and its name and period are free again."""
    require(actor, Role.AUCTIONEER)
    reason = written(reason, "reason")
    with audit.operation() as now:
        auction = _amendable(auction)
        if auction.has_started:
            bidders = bidders_in(auction)
            key, subject = f"{auction.subject} cancelled", f"{auction}: cancelled"
            notify(now, (Draft(each.pk, key, subject, reason) for each in bidders))
        auction.status = Auction.Status.CANCELLED
        auction.save(update_fields=["status"])
        audit.record(now, actor, "auction.cancelled", auction.subject, reason=reason)
        if auction.has_started:
            events.add_public(now, "auction.cancelled", auction_id=auction.pk)
        return auction


def _amendable(auction: Auction) -> Auction:
    auction = Auction.objects.get(pk=auction.pk)
    if auction.is_cancelled:
        raise Conflict(f"{auction} has been cancelled.")
    if not auction.may_be_amended:
        raise Conflict(f"{auction} has started, so it cannot be renamed or cancelled.")
    return auction
