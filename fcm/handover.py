"""How a case reaches the auction, whether from qualification or from files."""

from fca.models import Auction
from fca.operations import preparing
from fcm.clearing import existing_rates
from market.opening import inputs
from qualification.handover import Handover
from registry.stored.capacity import open_period, store_qualified
from registry.stored.cleared import check_locked_are_listed


def store_opening(case: inputs.Auction) -> Auction:
    """Call it inside an operation."""
    check_locked_are_listed(case.settings.period, case.resources)
    accepted = [bid for bid in case.bids if not bid.kind.made_in_rounds]
    period = open_period(case.settings.period, case.settings.rules)
    store_qualified(period, case.areas, case.resources, accepted, case.composites)
    return preparing.store_case(period, case)


AUCTION = Handover(existing_rates, preparing.check_importable, store_opening)
