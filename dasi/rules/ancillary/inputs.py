"""What an ancillary settlement adds to energy's inputs. Units are those of `market.grid.terms`."""

from collections.abc import Mapping
from datetime import date, datetime
from typing import NamedTuple

from dasi.rules.products import Product
from market.calendar import operating_day
from market.shadow.books import OwnBooks


class Published(NamedTuple):
    """The day-ahead results to settle, with real-time offers, each by the start of its hour."""

    strikes: Mapping[datetime, int]
    prices: Mapping[datetime, Mapping[str, int]]
    """By `Product.price_name`."""
    awards: Mapping[datetime, Mapping[tuple[str, Product], int]]
    """By asset and product."""
    import_offers: Mapping[datetime, Mapping[tuple[str, str], int]] = {}
    """By participant and external node: what was offered in real time, on both sides."""
    grants: Mapping[datetime, Mapping[tuple[str, Product], int]] = {}
    """By asset and product, the cents of additional cost recovery (III.A.15.2)."""
    capacity_exports: Mapping[datetime, Mapping[str, int]] = {}
    """By participant, as a positive quantity."""
    offer_prices: Mapping[datetime, Mapping[tuple[str, Product], int]] = {}
    """By asset and product: the offer behind an award, after any mitigation, where it is known."""
    zonal_adders: Mapping[datetime, Mapping[tuple[str, Product], int]] = {}
    """By asset and product: what its Reserve Zone's price is above the system's, if anything."""
    books: OwnBooks | None = None
    """None for the whole market."""

    def days(self) -> set[date]:
        """Return the Operating Days that have prices or awards."""
        return {operating_day(hour) for hour in (*self.prices, *self.awards)}
