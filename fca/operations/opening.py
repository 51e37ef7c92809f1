"""Opening a period straight for its auction, from the result of the one before."""

from fca.loaders.next_period import carry_over
from fca.models import Auction
from fca.operations import preparing
from market.auction_inputs import inputs
from registry import audit
from registry.access import require
from registry.models import Role, User


def open_next_period(*, actor: User | None, auction: Auction, digest: str) -> Auction:
    """Set up the next period's auction with what a final one carries over, and return it.

    `digest` is that of the preview. Terms that are already set for the period stay.
    """
    require(actor, Role.AUCTIONEER)

    def prepare() -> tuple[inputs.Auction, Auction]:
        case = carry_over(auction).accepted(digest).case
        planned = preparing.checked_auction(case)
        if planned.pk and (saved := Auction.objects.get(pk=planned.pk)).curve:
            saved.carried_forward, saved.export_limits = case.carried_forward, case.export_limits
            saved.imported_entries = planned.imported_entries
            planned = saved
        return case, planned

    with audit.prepared(prepare, audit.last_change) as (now, (case, planned)):
        opened = preparing.store_case(case, planned)
        details = {"case": digest, "source": auction.subject}
        audit.record(now, actor, "period.carried_over", opened.subject, **details)
    return opened
