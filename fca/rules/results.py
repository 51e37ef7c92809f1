"""What an auction gives back. Every price and award carries its reasons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from fca.rules.offers import Block, Place, Stack
from fca.rules.substitution_results import SubstitutionResult
from market.areas import Area
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Auction
from market.reasons import Reason
from market.resources import Condition, Resource
from market.units import Cents, Kilowatts, Price, monthly_cents, round_half_away


class SupplyStep(NamedTuple):
    """An area offers `supply` at `price` and below, until the next step."""

    price: Price
    supply: Kilowatts


class Cover(NamedTuple):
    """The cheapest choice of blocks that meets a zone's requirement (III.13.2.3.3(b))."""

    mw: Kilowatts
    """The zone's supply with those blocks."""
    awards: Mapping[Place, Kilowatts]
    """The MW of each place that has a block in the choice."""
    proved: bool = True
    """If not, the solver ran out of work, and this is the cheapest choice that it found."""


class Unproved(NamedTuple):
    """What is in doubt about a result for which the solver ran out of work."""

    gap: Cents
    """The most by which the optimum's monthly surplus can be the greater."""
    text: str
    """The label that the result carries wherever it is shown."""


@dataclass(frozen=True)
class Round:
    """One round, with the quantities at its End-of-Round Price."""

    number: int
    start_price: Price
    end_price: Price
    supply: Kilowatts
    demand: Kilowatts
    area_excess: Mapping[str, Kilowatts]
    """Supply less the limit, in each export-constrained zone and interface in the round.

    For a zone with a demand curve, less what it can hold before the curve lowers its price.
    """
    demand_resources: Mapping[str, Kilowatts]
    closed: tuple[str, ...]

    @property
    def excess(self) -> Kilowatts:
        """Supply less demand, for the whole system (III.13.2.3.3)."""
        return self.supply - self.demand


class Basis(StrEnum):
    """What set a price."""

    BLOCK = "block"
    WITHDRAWAL = "withdrawal"
    DEMAND_CURVE = "demand_curve"
    PARENT = "parent"
    ZONAL_CURVE = "zonal_curve"
    LOWEST_PRICE = "lowest_price"
    STARTING_PRICE = "starting_price"
    ADMINISTRATIVE = "administrative"


class Pricing(NamedTuple):
    """An area's Capacity Clearing Price, and what set it (III.13.2.7)."""

    price: Price
    basis: Basis
    reason: Reason
    set_by: tuple[str, ...] = ()


@dataclass(frozen=True)
class Terms:
    """What an area pays, once the administrative rules have been applied."""

    pricing: Pricing
    new_rate: Price
    existing_rate: Price
    condition: Condition = Condition.COMPETITIVE
    penalty_rate: Price | None = None
    """The rate for availability penalties, where III.13.2.8 fixes one."""
    findings: tuple[Reason, ...] = ()
    payment_rule: Condition = Condition.COMPETITIVE
    """The rule of III.13.2.8, if any, that sets the rates: its own, or that of a zone around it."""

    @property
    def reasons(self) -> tuple[Reason, ...]:
        """The findings of the administrative rules, and then the reason for the price."""
        return (*self.findings, self.pricing.reason)

    def rate_for(self, resource: Resource) -> Price:
        """Return the area's rate for a resource, which depends on whether it is new."""
        return self.new_rate if resource.is_new else self.existing_rate


@dataclass(frozen=True)
class AreaResult:
    """The price, rates, MW and payments of one zone or interface."""

    area: Area
    """With its limit adjusted for exports through other zones."""
    terms: Terms
    closed_in: int
    cleared: Kilowatts
    """The obligations of the area's own resources."""
    counted: Kilowatts
    """What meets its limit: those and the areas inside it. For the root, the MW on the curve."""
    shortfall: Kilowatts
    """What reconfiguration auctions must buy (III.13.2.8.1.1(b), III.13.2.5.2.7)."""
    monthly_payment: Cents
    steps: Sequence[SupplyStep]
    cover: Cover | None = None
    """For a zone that came down to its requirement on the clock, and could meet it."""
    curve: DemandCurve | None = None
    """A zone's own demand curve, which takes the place of its limit and is adjusted as that is."""

    @property
    def price(self) -> Price:
        """The area's Capacity Clearing Price."""
        return self.terms.pricing.price


class PortionKind(StrEnum):
    """Why a part of an obligation is paid the rate that it is."""

    AUCTION = "auction"
    SELF_SUPPLY = "self_supply"
    PRICE_LOCK = "price_lock"
    RELIABILITY = "reliability"


class Portion(NamedTuple):
    """The part of an obligation that is paid one rate."""

    kind: PortionKind
    mw: Kilowatts
    rate: Price


class Outcome(StrEnum):
    """What became of a resource in the auction, in a word."""

    CLEARED = "cleared"
    PARTLY_CLEARED = "partly_cleared"
    RATIONED = "rationed"
    RETAINED = "retained"
    DISPLACED = "displaced"
    NOT_CLEARED = "not_cleared"


@dataclass(frozen=True, slots=True)
class Award:
    """A resource's Capacity Supply Obligation (`cso`), with its rates and reasons."""

    resource: Resource
    cso: Kilowatts
    winter_cso: Kilowatts
    portions: tuple[Portion, ...]
    outcome: Outcome
    reasons: Sequence[Reason]

    @property
    def rate(self) -> Price:
        """The MW-weighted average over the capacity that is paid, to the nearest tick."""
        paid = [portion for portion in self.portions if portion.kind is not PortionKind.SELF_SUPPLY]
        if len(paid) < 2:
            return paid[0].rate if paid else 0
        total = sum(portion.mw * portion.rate for portion in paid)
        return round_half_away(total, sum(portion.mw for portion in paid))

    @property
    def monthly_payment(self) -> Cents:
        """The payment for a summer month, before Peak Energy Rent and penalties."""
        return monthly_cents(self._summer)

    @property
    def annual_payment(self) -> Cents:
        """The payment for four summer months, and eight at the winter obligation."""
        monthly = winter = self.monthly_payment
        if self.winter_cso != self.cso:
            winter = monthly_cents(Fraction(self._summer * self.winter_cso, self.cso))
        return 4 * monthly + 8 * winter

    @property
    def _summer(self) -> int:
        total = 0
        for portion in self.portions:  # a third of the time of `sum`, for one portion
            total += portion.mw * portion.rate
        return total

    @property
    def explanation(self) -> str:
        """The reasons as one paragraph."""
        return " ".join(map(str, self.reasons))


@dataclass(frozen=True)
class AuctionResult:
    """The rounds, prices and awards of a Forward Capacity Auction."""

    auction: Auction
    rounds: Sequence[Round]
    areas: Mapping[str, AreaResult]
    awards: Mapping[str, Award]
    stacks: Mapping[Place, Stack]
    cleared: Mapping[Place, Kilowatts]
    """What the optimisation chose. Prices, `counted` and `surplus` follow from it."""
    obliged: Mapping[Place, Kilowatts]
    """Each place's obligation, after its rate and the priority of grandfathered imports."""
    reached_by_rate: Sequence[Block]
    """The blocks below their areas' last rounds that ask more than their rates."""
    counted: Kilowatts
    """The quantity on the demand curve."""
    surplus: Fraction
    """The area under the curves less the cost of the cleared blocks, in tick-kilowatts a month."""
    unproved: Unproved | None = None
    substitution: SubstitutionResult | None = None
    """Set if any resource bid or offered in it. Every other field is the primary auction's."""

    @property
    def substituted(self) -> dict[str, Kilowatts]:
        """What each resource took on in the substitution auction, or shed if it is negative."""
        awards = self.substitution.awards if self.substitution else {}
        return {name: award.mw for name, award in awards.items() if award.mw}

    @property
    def clock_rounds(self) -> Sequence[Round]:
        """The rounds to report. A prompt auction has none: it reads its sealed offers at once."""
        return () if self.auction.settings.is_prompt else self.rounds

    def demand_in(self, name: str) -> DemandCurve | None:
        """The price that an area would pay for each quantity, if it has a curve."""
        area = self.areas[name]
        if area.area.parent is None:
            return self.auction.curve
        return area.curve.added_to(self.areas[area.area.parent].price) if area.curve else None

    @property
    def total_cso(self) -> Kilowatts:
        """The sum of all Capacity Supply Obligations."""
        return sum(area.cleared for area in self.areas.values())

    @property
    def monthly_payment(self) -> Cents:
        """The sum of all payments for a summer month."""
        return sum(area.monthly_payment for area in self.areas.values())

    @property
    def annual_payment(self) -> Cents:
        """The sum of all payments for the period."""
        return sum(award.annual_payment for award in self.awards.values())
