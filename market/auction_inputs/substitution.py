"""What may enter the substitution auction (III.13.2.8.2, III.13.2.8.3). All of it is recalled."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from typing import NamedTuple

from market.auction_inputs.sites import rival_groups
from market.faults import Fault
from market.parameters.auction import STEPS_IN_A_SUBSTITUTION_OFFER
from market.resources import Bid, Composite, Resource, ResourceType
from market.units import Kilowatts, Price, show_mw, show_price

RULE, OFFER_RULE, BID_RULE = "III.13.2.8", "III.13.2.8.2", "III.13.2.8.3"


class OfferStep(NamedTuple):
    """Some MW that a sponsored resource would take on at a price or above. Its steps add up."""

    price: Price
    mw: Kilowatts


@dataclass(frozen=True)
class Substitution:
    """The substitution auction's inputs, each by resource."""

    sponsored: Mapping[str, str] = field(default_factory=dict)
    """The state policy that supports each Sponsored Policy Resource."""
    offers: Mapping[str, Sequence[OfferStep]] = field(default_factory=dict)
    """Cheapest first."""
    bids: Mapping[str, Price] = field(default_factory=dict)
    """The most that each would pay to shed its whole obligation and retire."""

    @property
    def has_entries(self) -> bool:
        return bool(self.offers or self.bids)


class Admission:
    """Which of an auction's resources may offer or bid, and at what prices.

    Our reading: a resource whose obligation is bound up with another's, or with an earlier
    promise, takes no part. Each fault names its column, and the caller adds the place.
    """

    def __init__(
        self,
        resources: Mapping[str, Resource],
        bids: Iterable[Bid],
        composites: Sequence[Composite],
        starting_price: Price,
        first_day: date,
    ) -> None:
        self._starting_price = starting_price
        self.most_steps = STEPS_IN_A_SUBSTITUTION_OFFER.on(first_day)
        self._exporting = {bid.resource for bid in bids if bid.kind.is_export}
        self._rivals = {name for group in rival_groups(resources.values()) for name in group}
        self._composite = {name for c in composites for name in (c.resource, c.winter_resource)}

    def bidder_faults(self, resource: Resource) -> Iterator[Fault]:
        """Yield each reason why a resource may not bid to retire."""
        bars = (
            (resource.is_new, "is new, and only an existing resource can retire"),
            (resource.type is ResourceType.IMPORT, "is an import, which cannot retire"),
            (resource.locked, "is obliged for the period by an earlier auction"),
            (resource.self_supply, "is designated as self-supply"),
            (resource.name in self._exporting, "has a bid to export"),
            (resource.name in self._composite, "is part of a composite offer"),
        )
        return _barred(resource, bars, BID_RULE)

    def sponsored_faults(self, resource: Resource) -> Iterator[Fault]:
        """Yield a fault unless a resource can be a Sponsored Policy Resource."""
        bars = [(not resource.is_new, "is existing, and only a new resource can be sponsored")]
        return _barred(resource, bars, OFFER_RULE)

    def seller_faults(self, resource: Resource) -> Iterator[Fault]:
        """Yield each reason why a sponsored resource may not offer."""
        bars = (
            (resource.name in self._rivals, "shares its site with a rival"),
            (resource.name in self._composite, "is part of a composite offer"),
        )
        return _barred(resource, bars, OFFER_RULE)

    def price_faults(self, price: Price, rule: str) -> Iterator[Fault]:
        """Yield a fault for a price that is further from zero than the starting price."""
        if abs(price) > (most := self._starting_price):
            message = f"must be from {show_price(-most)} to the starting price, {show_price(most)}"
            yield Fault(message, column="price", rule=rule)

    def step_faults(
        self, resource: Resource, steps: Sequence[OfferStep]
    ) -> Iterator[tuple[int, Fault]]:
        """Yield each fault in an offer's steps, with the index of the step."""
        total, prices = 0, set()
        for index, (price, mw) in enumerate(steps):
            yield from ((index, fault) for fault in self.price_faults(price, OFFER_RULE))
            too_much = total <= resource.qualified < total + mw
            qualified = f"{resource.name} is qualified for only {show_mw(resource.qualified)}"
            for is_broken, column, message in (
                (price in prices, "price", "an earlier step has this price"),
                (mw <= 0, "mw", "must be above zero"),
                (too_much, "mw", f"its steps add up, and {qualified}"),
                (index == self.most_steps, "price", f"an offer has at most {index} steps"),
            ):
                if is_broken:
                    yield index, Fault(message, column=column, rule=OFFER_RULE)
            total += mw
            prices.add(price)


def _barred(resource: Resource, bars: Iterable[tuple[object, str]], rule: str) -> Iterator[Fault]:
    for is_barred, why in bars:
        if is_barred:
            yield Fault(f"{resource.name} {why}", column="resource", rule=rule)
