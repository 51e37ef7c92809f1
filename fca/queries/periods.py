"""What is seen across periods: the prices, and what one carries over to the next."""

from django.db.models import QuerySet
from django.shortcuts import get_object_or_404

from fca.loaders.next_period import CarryOver, carry_over, is_open
from fca.models import Auction
from fca.queries.auctions import public_auctions
from registry import audit
from registry.access import require
from registry.models import User, ZonePrice
from registry.models.people import ISO_ROLES


def clearing_prices() -> QuerySet[ZonePrice]:
    """Return every zone's and interface's price in each final auction, by period. It is public."""
    return ZonePrice.objects.select_related("zone__period").order_by("zone__period", "zone")


def auction_before(period: int) -> Auction:
    """Return the final auction of the period before, or raise 404."""
    return get_object_or_404(public_auctions(), period=period - 1)


def auction_to_carry_over() -> Auction | None:
    """Return the latest final auction, if the period after it has yet to be opened."""
    latest = public_auctions().order_by("period").last()
    return latest if latest and not is_open(latest.period_id + 1) else None


def carry_over_for(user: User, auction_id: int) -> CarryOver:
    """Return what a final auction would carry over. It names every resource, so only for staff."""
    require(user, *ISO_ROLES)
    with audit.snapshot():
        return carry_over(get_object_or_404(public_auctions(), pk=auction_id))
