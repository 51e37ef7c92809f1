"""What an auction opens with."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date
from functools import cached_property

from market.areas import Areas
from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.demand import UNLIMITED, DemandCurve
from market.auction_inputs.substitution import Substitution
from market.calendar import period_start
from market.parameters import auction as parameters
from market.resources import Bid, Composite, Resource
from market.rulebook import AUCTIONS, PROMPT_AUCTION, SUBSTITUTION, ZONAL_CURVES, Edition
from market.units import Kilowatts, Price, price, round_half_away

DEFAULT_DECREMENT = price(2)


@dataclass(frozen=True)
class Settings:
    """An auction's period, its published prices and its edition of the rules."""

    period: int
    cone: Price
    net_cone: Price
    dynamic_delist_threshold: Price
    """Zero in the prompt auction, which has none."""
    net_icr: Kilowatts | None = None
    description: str = ""
    allow_extra_pairs: bool = False
    rules: str = AUCTIONS.first
    """The edition's name."""

    @cached_property
    def edition(self) -> Edition:
        """The edition of the rules, which a rule asks for its parts."""
        return AUCTIONS.named(self.rules)

    @cached_property
    def is_prompt(self) -> bool:
        """Whether one sealed round takes the place of the descending clock (III.15)."""
        return PROMPT_AUCTION in self.edition.parts

    @cached_property
    def is_zonal(self) -> bool:
        """Whether zones may have demand curves, and no price is set administratively."""
        return ZONAL_CURVES in self.edition.parts

    @cached_property
    def has_substitution(self) -> bool:
        """Whether the substitution auction follows the primary one (III.13.2.8)."""
        return SUBSTITUTION in self.edition.parts

    @cached_property
    def first_day(self) -> date:
        """The first day of the Capacity Commitment Period, which picks each dated parameter."""
        return period_start(self.period)

    @cached_property
    def starting_price(self) -> Price:
        """The greater of CONE and a multiple of Net CONE, to the nearest tick (III.13.2.4)."""
        multiple = parameters.STARTING_PRICE_MULTIPLE.on(self.first_day)
        return max(round_half_away(multiple * self.net_cone), self.cone)

    @cached_property
    def lowest_price(self) -> Price:
        """Where the clock stops: $0, or the floor of III.13.2.7.3 in the periods that had one."""
        if parameters.PRICE_FLOOR_SHARE_OF_CONE.covers(self.first_day):
            share = parameters.PRICE_FLOOR_SHARE_OF_CONE.on(self.first_day)
            return round_half_away(share * self.cone)
        if parameters.FIXED_PRICE_FLOOR.covers(self.first_day):
            return parameters.FIXED_PRICE_FLOOR.on(self.first_day)
        return 0

    @cached_property
    def emergency_generation_cap(self) -> Kilowatts:
        """The most emergency generation that counts. Under zonal curves, every MW does."""
        if self.is_zonal:
            return UNLIMITED
        return parameters.EMERGENCY_GENERATION_CAP.on(self.first_day)


@dataclass(frozen=True)
class Auction:
    """The inputs of a Forward Capacity Auction: its areas, demand curve, resources and bids."""

    settings: Settings
    areas: Areas
    curve: DemandCurve
    resources: Mapping[str, Resource]
    bids: tuple[Bid, ...] = ()
    """Each resource's whole curve, as far as it is known. The clock reveals it round by round."""
    end_prices: tuple[Price, ...] = ()
    carried_forward: Mapping[str, Kilowatts] = field(default_factory=dict)
    export_limits: Mapping[str, Kilowatts] = field(default_factory=dict)
    """For interfaces whose limit on exports differs from that on imports."""
    composites: tuple[Composite, ...] = ()
    zone_curves: Mapping[str, DemandCurve] = field(default_factory=dict)
    """What each constrained zone that has a curve adds to its parent's price (III.13.2.2)."""
    deactivations: Mapping[str, Deactivation] = field(default_factory=dict)
    substitution: Substitution = field(default_factory=Substitution)

    @cached_property
    def deactivated(self) -> dict[str, Deactivation]:
        """The notices that keep their resources out of this auction."""
        period = self.settings.period
        return {name: d for name, d in self.deactivations.items() if d.keeps_out_of(period)}


def end_prices(settings: Settings, announced: Sequence[Price]) -> list[Price]:
    """Every round's End-of-Round Price, should the clock run to the bottom.

    Recalled: the prompt auction reads every offer at once, so its one round spans every price.
    """
    if settings.is_prompt:
        return [settings.lowest_price]
    prices, given = [settings.starting_price], iter(announced)
    while prices[-1] > settings.lowest_price:
        prices.append(max(next(given, prices[-1] - DEFAULT_DECREMENT), settings.lowest_price))
    return prices[1:]
