"""The auction's clearing function, in the form in which qualification is handed it."""

from fca.rules.auction import clear_auction
from market.opening.inputs import Auction
from market.units import Price


def existing_rates(auction: Auction) -> dict[str, Price]:
    """Each area's checked clearing price, at which III.A.24 values existing capacity.

    An administrative rule may pay that capacity less, which the test disregards.
    """
    return {name: area.terms.pricing.price for name, area in clear_auction(auction).areas.items()}
