"""What qualification starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from market.areas import Areas
from market.auction_inputs.deactivation import Deactivation
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.eligibility import Readiness
from market.auction_inputs.inputs import Settings as AuctionSettings
from market.calendar import Season, period_start, prompt_auction_date
from market.resources import Bid, Composite, Resource
from market.rulebook import AUCTIONS, PROMPT_AUCTION
from market.series import Series
from market.units import Cents, Kilowatts, Price


@dataclass(frozen=True)
class Settings:
    """A qualification's period, its requirement and its edition of the rules."""

    period: int
    net_icr: Kilowatts
    as_of: date
    """Audits and output count up to this day."""
    avoided_loss_factor: Fraction
    renewable_carried: Kilowatts = 0
    auction: AuctionSettings | None = None
    """The auction's prices, if they have been published."""
    description: str = ""
    rules: str = AUCTIONS.first
    """The edition's name."""

    @property
    def first_day(self) -> date:
        """The first day of the Capacity Commitment Period, which picks each dated parameter."""
        return period_start(self.period)

    @property
    def is_prompt(self) -> bool:
        """Whether it qualifies resources for the prompt auction (III.15)."""
        return PROMPT_AUCTION in AUCTIONS.named(self.rules).parts

    @property
    def operating_by(self) -> date:
        """The day by which a project must operate. Recalled: a prompt auction's own day."""
        return prompt_auction_date(self.period) if self.is_prompt else self.first_day


class Rating(NamedTuple):
    """A resource's capability in one season of one year."""

    season: Season
    year: int
    mw: Kilowatts | Fraction


class AuditKind(StrEnum):
    """The kinds of Claimed Capability Audit, and an excuse from one."""

    ESTABLISH = "establish"
    SEASONAL = "seasonal"
    ISO_INITIATED = "iso_initiated"
    EXCUSED = "excused"


class Technology(StrEnum):
    """A generator's technology, which sets how long its audit must last."""

    STEAM = "steam"
    COMBINED_CYCLE = "combined_cycle"
    COAL_GASIFICATION = "coal_gasification"
    FLUIDIZED_BED = "fluidized_bed"
    GAS_TURBINE = "gas_turbine"
    INTERNAL_COMBUSTION = "internal_combustion"
    HYDRO = "hydro"
    FUEL_CELL = "fuel_cell"
    STORAGE = "storage"


@dataclass(frozen=True)
class Audit:
    """One Claimed Capability Audit of an asset."""

    resource: str
    kind: AuditKind
    held_on: date
    mw: Kilowatts | None
    season: Season | None = None
    asset: str = ""
    notified_on: date | None = None
    technology: Technology | None = None
    hours: int | None = None
    temperature_f: int | None = None
    in_window: bool = False
    network_capability_mw: Kilowatts | None = None
    start: datetime | None = None
    requested_on: date | None = None
    submitted_at: datetime | None = None
    other_testing: bool = False


class RatedBy(StrEnum):
    """How a net-metered or special qualifying facility is rated (III.1.7.11(c)(ii), (iii))."""

    OUTPUT = "output"
    AVAILABILITY = "availability"


class Operation(NamedTuple):
    """How a resource is rated, if not as its type is, and whether it still operates."""

    resource: str
    rated_by: RatedBy | None = None
    retired_on: date | None = None
    last_operated_on: date | None = None
    repowering: bool = False
    elected_on: date | None = None


class ShortageHour(NamedTuple):
    """An hour of shortage in a zone, which counts toward intermittent resources' ratings."""

    zone: str
    hour_start: datetime


class Contract(NamedTuple):
    """An import's contract for some MW, from `start` up to but not including `end`."""

    resource: str
    contract: str
    mw: Kilowatts
    start: date
    end: date
    grandfathered: bool


class Adjustment(NamedTuple):
    """The summer or winter MW that the ISO has set for a resource, and why."""

    resource: str
    summer_mw: Kilowatts | None
    winter_mw: Kilowatts | None
    reason: str


class SiteControl(StrEnum):
    """How a project's sponsor controls its site."""

    OWNED = "owned"
    LEASED = "leased"
    OPTION = "option"
    NONE = "none"


class Certification(StrEnum):
    """What a sponsor certifies to be exempt from the review of its offer."""

    NONE = "none"
    NO_LOAD_SIDE_RELATIONSHIP = "no_load_side_relationship"
    SPONSORED_POLICY = "sponsored_policy"


class Backing(StrEnum):
    """What is built to back a new import. An ordinary one builds nothing."""

    ORDINARY = "ordinary"
    NEW_RESOURCE_AND_TRANSMISSION = "new_resource_and_transmission"
    ELECTIVE_UPGRADE = "elective_upgrade"


class Milestone(StrEnum):
    """A step in a project's critical path schedule."""

    PERMITS = "permits"
    FINANCING = "financing"
    EQUIPMENT_ORDERS = "equipment_orders"
    SITE_CONSTRUCTION = "site_construction"
    EQUIPMENT_DELIVERY = "equipment_delivery"
    EQUIPMENT_TESTING = "equipment_testing"
    COMMISSIONING = "commissioning"
    COMMERCIAL_OPERATION = "commercial_operation"


@dataclass(frozen=True)
class Project:
    """A new resource's qualification package."""

    resource: str
    summer_mw: Kilowatts
    winter_mw: Kilowatts
    milestones: Mapping[Milestone, date] = field(default_factory=dict)
    site_control: SiteControl = SiteControl.NONE
    queue_position: int | None = None
    backing: Backing = Backing.ORDINARY
    requested_price: Price = 0
    renewable_exemption: bool = False
    certification: Certification = Certification.NONE
    state_revenue: bool = False
    accepted_mw: Kilowatts | None = None
    deposit: Cents = 0
    no_incentive: bool = False
    documented: bool = True


@dataclass(frozen=True)
class ProjectCosts:
    """A project's costs and revenues, in constant dollars. All but the capital are for a year."""

    capital_cost: Cents
    operating_cost: Cents
    market_revenue: Cents
    discount_rate: Fraction
    out_of_market_revenue: Cents = 0
    regulated_revenue: Cents = 0
    estimated_energy_revenue: Cents = 0
    development_incentives: Cents = 0
    avoided_customer_cost: Cents = 0
    tax_rate: Fraction = Fraction(0)
    inflation_rate: Fraction = Fraction(0)
    depreciation_years: int | None = None
    horizon_years: int | None = None
    years_in_service: int = 0
    costs_for_mw: Kilowatts | None = None
    """The part of the project that the amounts are for. None for the whole."""


@dataclass(frozen=True)
class BidCosts:
    """A year's costs of the capacity that would de-list, or the price that the monitor set."""

    going_forward_cost: Cents | None = None
    inframarginal_rent: Cents = 0
    risk_premium: Cents = 0
    opportunity_cost: Cents = 0
    monitor_price: Price | None = None
    costs_for_mw: Kilowatts | None = None
    """The capacity that the amounts are for. None for all that the priced pairs withdraw."""


@dataclass(frozen=True)
class Qualification:
    """The inputs of one period's qualification."""

    settings: Settings
    areas: Areas
    resources: Mapping[str, Resource]
    given: frozenset[str] = frozenset()
    """The resources whose `qualified` is already decided. For the rest it means nothing."""
    affiliates: Mapping[str, str] = field(default_factory=dict)
    controllers: Mapping[str, str] = field(default_factory=dict)
    ratings: Mapping[str, Sequence[Rating]] = field(default_factory=dict)
    audits: Mapping[str, Sequence[Audit]] = field(default_factory=dict)
    operation: Mapping[str, Operation] = field(default_factory=dict)
    output: Series | None = None
    shortage_hours: Sequence[ShortageHour] = ()
    contracts: Mapping[str, Sequence[Contract]] = field(default_factory=dict)
    adjustments: Mapping[str, Adjustment] = field(default_factory=dict)
    composites: Sequence[Composite] = ()
    projects: Mapping[str, Project] = field(default_factory=dict)
    project_costs: Mapping[str, ProjectCosts] = field(default_factory=dict)
    bids: Sequence[Bid] = ()
    bid_costs: Mapping[str, BidCosts] = field(default_factory=dict)
    curve: DemandCurve | None = None
    zone_curves: Mapping[str, DemandCurve] = field(default_factory=dict)
    end_prices: tuple[Price, ...] = ()
    carried_forward: Mapping[str, Kilowatts] = field(default_factory=dict)
    export_limits: Mapping[str, Kilowatts] = field(default_factory=dict)
    deactivations: Mapping[str, Deactivation] = field(default_factory=dict)
    readiness: Mapping[str, Readiness] = field(default_factory=dict)

    def rated_by(self, name: str) -> RatedBy | None:
        """Return what rates a net-metered generator, or None for any other resource."""
        return self.operation[name].rated_by if name in self.operation else None

    def supplier(self, resource: Resource) -> str:
        """Whoever controls a resource, taken together with its Affiliates (III.A.23.4)."""
        participant = self.controllers.get(resource.name, resource.participant)
        return self.affiliates.get(participant, participant)
