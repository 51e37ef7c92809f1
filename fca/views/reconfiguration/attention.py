"""What reconfiguration auctions put on the home page."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from fca.loaders.reconfiguration import current_case
from fca.models import APPROVING_ROLES, ReconfigurationAuction
from fca.queries.reconfiguration import reconfigurations
from market.faults import Refusal
from market.windows import Phase
from registry import audit
from registry.models import Role, User
from registry.models.people import BIDDING_ROLES
from registry.pages.attention import Item


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    for auction in reconfigurations().filter(
        finalised_at=None, cancelled_at=None, opens_at__lte=now
    ):
        address, about = reverse("reconfiguration", args=[auction.pk]), str(auction)
        if auction.phase(now) is Phase.OPEN:
            if user.role in BIDDING_ROLES:
                text = "Bid to take on or shed an obligation"
                yield Item(text, address, about, auction.closes_at, is_optional=True)
            elif user.role == Role.AUCTIONEER and auction.number:
                yield Item("Enter the ISO's bids", address, about, auction.closes_at, True)
            else:
                yield Item(
                    "An auction is open for bids", address, about, auction.closes_at, is_news=True
                )
        elif user.role in APPROVING_ROLES and (step := _next_step(user, auction)):
            yield Item(step, address, about)


def _next_step(user: User, auction: ReconfigurationAuction) -> str | None:
    """Return what this user should do next with a closed auction's result, or None."""
    if auction.proposed_by is None:
        text = "Preview and propose the result"
    elif _is_stale(auction):
        text = "Positions have changed: preview and propose the result again"
    else:
        return None if user == auction.proposed_by else "Approve the result"
    return text if user.role == Role.AUCTIONEER else None


def _is_stale(auction: ReconfigurationAuction) -> bool:
    try:
        with audit.snapshot():
            return current_case(auction).digest != auction.proposed_digest
    except Refusal:
        return True
