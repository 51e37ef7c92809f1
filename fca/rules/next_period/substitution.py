"""What the next period's substitution auction takes from this one's."""

from market.auction_inputs.inputs import Auction
from market.auction_inputs.substitution import Substitution


def next_substitution(before: Substitution, case: Auction, *, repeat: bool) -> Substitution:
    """Return the sponsored resources that are still new and, with `repeat`, the same bids again."""
    if not case.settings.has_substitution:
        return Substitution()
    resources = case.resources
    sponsored = {
        name: policy
        for name, policy in before.sponsored.items()
        if name in resources and resources[name].is_new
    }
    if not repeat:
        return Substitution(sponsored)
    return Substitution(
        sponsored,
        {name: steps for name, steps in before.offers.items() if name in sponsored},
        {name: price for name, price in before.bids.items() if name in resources},
    )
