"""Checks that several operations make."""

from datetime import datetime

from django.db.models import QuerySet

from fca.loaders.live import LiveAuction
from fca.models import Auction, Round
from market.faults import Conflict
from market.windows import Phase
from registry.compiled import compiled
from registry.models import CommitmentPeriod


def require_status(auction: Auction, *statuses: Auction.Status) -> Auction:
    """Reload the auction and return it. Raise `Conflict` unless it has one of the statuses."""
    return _having(Auction.objects.get(pk=auction.pk), *statuses)


def require_running(auction: Auction) -> LiveAuction:
    """Reload a running auction, or raise `Conflict`."""
    return LiveAuction(require_status(auction, Auction.Status.RUNNING))


def running_rounds(auction: Auction) -> LiveAuction:
    """Do as `require_running` does, but read only the fields that a bid needs."""
    [found] = _state(auction.pk)
    return LiveAuction(_having(found, Auction.Status.RUNNING))


@compiled
def _state(auction_id: int) -> QuerySet[Auction]:
    return Auction.objects.only("status", "case_digest").filter(pk=auction_id)


def _having(auction: Auction, *statuses: Auction.Status) -> Auction:
    if auction.status not in statuses:
        raise Conflict(
            f"That cannot be done now: the auction is {auction.get_status_display().lower()}."
        )
    return auction


def cache_clock(auction: Auction) -> None:
    """Cache the auction's clock in this process, so that it is not replayed under the lock."""
    _ = require_running(auction).clock


def require_phase(live: LiveAuction, number: int, now: datetime, *phases: Phase) -> Round:
    """Return a round by its number. Raise `Conflict` unless it is in one of the phases."""
    found = next((each for each in live.rounds if each.number == number), None)
    if found is None:
        raise Conflict(f"Round {number} has not been announced.")
    found.timing.require(now, *phases)
    return found


def check_name_is_free(period: CommitmentPeriod, name: str) -> None:
    if period.auctions.exclude(status=Auction.Status.CANCELLED).filter(name=name).exists():
        raise Conflict(f"{period} already has an auction of that name.")
