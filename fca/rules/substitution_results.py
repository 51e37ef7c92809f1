"""What the substitution auction gives back."""

from collections.abc import Mapping
from typing import NamedTuple

from market.reasons import Reason
from market.units import Cents, Kilowatts, Price, monthly_cents


class SubstitutionPrice(NamedTuple):
    """One area's price, if its group traded, and what its own resources shed and acquired."""

    price: Price | None
    shed: Kilowatts
    acquired: Kilowatts
    reasons: tuple[Reason, ...]


class SubstitutionAward(NamedTuple):
    """The change to one resource's obligation, which is negative if it retires."""

    reasons: tuple[Reason, ...]
    mw: Kilowatts = 0
    winter_mw: Kilowatts = 0
    rate: Price = 0
    """The price or, for a bid that cleared below it, the bid."""
    make_whole_rate: Price = 0
    """The rest of the price, which load pays."""

    @property
    def monthly_payment(self) -> Cents:
        """What it adds to the primary auction's payment in a summer month, with any make-whole."""
        return monthly_cents(self.mw * self.rate)

    @property
    def make_whole(self) -> Cents:
        """What load pays for it in a summer month."""
        return monthly_cents(-self.mw * self.make_whole_rate)


class SubstitutionResult(NamedTuple):
    prices: Mapping[str, SubstitutionPrice]
    awards: Mapping[str, SubstitutionAward]
    """For each resource that bid or offered."""
    surplus: int
    """The accepted bids less the accepted offers, in tick-kilowatts a month."""
    gap: int | None = None
    """If the search ran out of work, the most by which the optimum's surplus is the greater."""

    @property
    def traded(self) -> Kilowatts:
        return sum(area.acquired for area in self.prices.values())

    @property
    def make_whole(self) -> Cents:
        return sum(award.make_whole for award in self.awards.values())
