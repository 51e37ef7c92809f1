"""What a final auction carries over to the next period."""

from dataclasses import replace
from typing import NamedTuple

from django.db.models import Q

from fca.loaders.live import LiveAuction
from fca.models import Auction
from fca.rules.next_period.case import next_period
from fca.rules.next_period.results import NextPeriod
from fca.tables import case_files
from market.auction_inputs.tables.reading import checked
from market.calendar import period_label, period_start
from market.faults import Conflict
from registry.audit import digest
from registry.loaders.cleared import load_cleared, locks_applied
from registry.loaders.owners import owners_on
from registry.models import CommitmentPeriod


class CarryOver(NamedTuple):
    following: NextPeriod
    digest: str
    """Of the next period's case, so that what is accepted is what was seen."""
    obstacle: str
    """Why it cannot be accepted, if it cannot."""

    def accepted(self, seen: str) -> NextPeriod:
        """Return it, or raise `Conflict` if it cannot be accepted or is not what was `seen`."""
        if self.obstacle:
            raise Conflict(self.obstacle)
        if seen != self.digest:
            raise Conflict("What would be carried over has changed. Look at it again.")
        return self.following


def carry_over(auction: Auction) -> CarryOver:
    """Return the next period as a final auction leaves it, under the owners of its first day.

    No participant's bid is repeated.
    """
    if auction.is_mock or auction.status != Auction.Status.FINAL:
        raise Conflict("Only the final result of a real auction leads to the next period.")
    period, result = auction.period_id, LiveAuction(auction).result()
    # An earlier release froze its cases without the ends of their locks.
    resources = locks_applied(period, result.auction.resources)
    inputs = replace(result.auction, resources=resources)
    stored = CommitmentPeriod.objects.filter(pk=period + 1)
    following = next_period(
        replace(result, auction=inputs),
        load_cleared(period),
        repeat_bids=False,
        rules=stored.values_list("rules", flat=True).first(),
    )
    owners = owners_on(period_start(period + 1))
    resources = {n: replace(r, participant=owners[n]) for n, r in following.case.resources.items()}
    following = replace(following, case=checked(replace(following.case, resources=resources)))
    obstacle = ""
    if is_open(period + 1):
        obstacle = f"{period_label(period + 1)} is already open, with zones of its own."
    return CarryOver(following, digest(case_files(following.case)), obstacle)


def is_open(period: int) -> bool:
    """Whether a period has zones of its own, in the registry or in its qualification."""
    has_zones = Q(zones__isnull=False) | Q(qualification__isnull=False)
    return CommitmentPeriod.objects.filter(has_zones, pk=period).exists()
