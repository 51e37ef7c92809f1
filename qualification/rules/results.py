"""What qualification gives back. Every figure carries its reasons."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.inputs import Auction
from market.reasons import Reason
from market.resources import Bid, Composite, Resource
from market.units import Cents, Kilowatts, Price
from qualification.rules.inputs import Qualification


@dataclass(frozen=True)
class Figure:
    """A resource's Qualified Capacity."""

    summer: Kilowatts
    winter: Kilowatts
    qualified: Kilowatts
    reasons: tuple[Reason, ...]
    significant_decrease: bool = False

    def noting(self, text: str, rule: str, qualified: Kilowatts | None = None) -> "Figure":
        """Return the figure with one more reason and, if it is given, a new `qualified`."""
        return replace(
            self,
            qualified=self.qualified if qualified is None else qualified,
            reasons=(*self.reasons, Reason(text, rule)),
        )


class Year(NamedTuple):
    """One year of the workings, rounded to cents for display. Year 0 holds the capital."""

    year: int
    capacity_revenue: Cents
    other_revenue: Cents
    cost: Cents
    depreciation: Cents
    tax: Cents
    cash_flow: Cents
    discount_factor: Fraction
    present_value: Cents


class CashFlow(NamedTuple):
    """A project's break-even capacity price, with the workings for each year."""

    price: Price
    annual_contribution: Cents
    years: Sequence[Year]
    reasons: tuple[Reason, ...]


class Finding(StrEnum):
    """The outcome of the monitor's review of a new resource's offer."""

    EXEMPT = "exempt"
    PASSED = "passed"
    NO_INCENTIVE = "no_incentive"
    MITIGATED = "mitigated"
    EXCLUDED = "excluded"
    PRICED_IMPORT = "priced_import"


class OfferReview(NamedTuple):
    """The monitor's finding on an offer, with the floor or cap that it sets (III.A.21)."""

    finding: Finding
    reasons: tuple[Reason, ...]
    floor: Price | None = None
    cap: Price | None = None
    cash_flow: CashFlow | None = None


class SupplierTest(NamedTuple):
    """One supplier's part in a zone's pivotal supplier test (III.A.23)."""

    supplier: str
    capacity: Kilowatts
    ability_without: Kilowatts
    pivotal_resources: tuple[str, ...]
    reasons: Mapping[str, Reason]
    """For each of its resources, if the supplier is pivotal before the exceptions."""


class PivotalTest(NamedTuple):
    """The pivotal supplier test of one zone, or of the system (III.A.23)."""

    requirement: Kilowatts
    ability: Kilowatts
    suppliers: Sequence[SupplierTest]
    is_system: bool


class BidReview(NamedTuple):
    """One resource's bids as submitted, and as they enter the auction after review."""

    submitted: Sequence[Bid]
    accepted: Sequence[Bid]
    monitor_price: Price | None
    mitigated: bool
    reasons: tuple[Reason, ...]


class Portfolio(NamedTuple):
    """A supplier's capacity, its zones' prices and its revenue in one trial auction."""

    capacity: Kilowatts
    prices: Mapping[str, Price]
    annual_revenue: Cents


class RetirementTest(NamedTuple):
    """A supplier's portfolio if its capacity stays, and if it retires (III.A.24)."""

    resources: tuple[str, ...]
    staying: Portfolio
    retiring: Portfolio
    reason: Reason

    @property
    def has_benefit(self) -> bool:
        """Whether the portfolio earns more if the capacity retires."""
        return self.retiring.annual_revenue > self.staying.annual_revenue


@dataclass(frozen=True)
class QualificationResult:
    """Each resource's Qualified Capacity, the monitor's reviews, and what enters the auction."""

    case: Qualification
    figures: Mapping[str, Figure]
    entrants: Mapping[str, Resource]
    """What the auction opens with, together with `bids` and `composites`."""
    bids: tuple[Bid, ...]
    composites: tuple[Composite, ...]
    offers: Mapping[str, OfferReview]
    pivotal: Mapping[str, PivotalTest]
    bid_reviews: Mapping[str, BidReview]
    retirements: Mapping[str, RetirementTest]
    warnings: tuple[Reason, ...]

    @property
    def auction(self) -> Auction | None:
        """The auction's inputs, or None if the case lacks its prices or its demand curve."""
        case = self.case
        if not (case.settings.auction and case.curve):
            return None
        return Auction(
            case.settings.auction,
            case.areas,
            case.curve,
            self.entrants,
            self.bids,
            case.end_prices,
            case.carried_forward,
            case.export_limits,
            self.composites,
            case.zone_curves,
            self.deactivations,
        )

    @property
    def deactivations(self) -> dict[str, Deactivation]:
        """The notices of the resources that enter, which are for later periods."""
        return {name: d for name, d in self.case.deactivations.items() if name in self.entrants}

    def reasons_for(self, name: str) -> list[Reason]:
        """Return the reasons for a resource's figure, its offer review and its bid review."""
        reviews = (self.figures[name], self.offers.get(name), self.bid_reviews.get(name))
        return [reason for each in reviews if each for reason in each.reasons]

    def pivotal_participants(self, zone: str) -> list[str]:
        """Return the participants that have a pivotal resource in a zone's test."""
        names = (name for each in self.pivotal[zone].suppliers for name in each.pivotal_resources)
        return sorted({self.case.resources[name].participant for name in names})
