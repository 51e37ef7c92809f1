"""What qualification starts from."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from market.areas import Areas
from market.auction_inputs import inputs as opening
from market.auction_inputs.demand import DemandCurve
from market.calendar import Season, period_start
from market.resources import Bid, Composite, Resource
from market.rulebook import AUCTIONS
from market.series import Series
from market.units import Cents, Kilowatts, Price


@dataclass(frozen=True)
class Settings:
    period: int
    net_icr: Kilowatts
    as_of: date
    """Audits and output count up to this day."""
    avoided_loss_factor: Fraction
    renewable_carried: Kilowatts = 0
    auction: opening.Settings | None = None
    """The auction's prices, if they have been published."""
    description: str = ""
    rules: str = AUCTIONS.first
    """The edition's name."""

    @property
    def first_day(self) -> date:
        return period_start(self.period)


class Rating(NamedTuple):
    season: Season
    year: int
    mw: Kilowatts | Fraction


class AuditKind(StrEnum):
    ESTABLISH = "establish"
    SEASONAL = "seasonal"
    ISO_INITIATED = "iso_initiated"
    EXCUSED = "excused"


class Technology(StrEnum):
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


class ShortageHour(NamedTuple):
    zone: str
    hour_start: datetime


class Contract(NamedTuple):
    resource: str
    contract: str
    mw: Kilowatts
    start: date
    end: date
    grandfathered: bool


class Adjustment(NamedTuple):
    resource: str
    summer_mw: Kilowatts | None
    winter_mw: Kilowatts | None
    reason: str


class SiteControl(StrEnum):
    OWNED = "owned"
    LEASED = "leased"
    OPTION = "option"
    NONE = "none"


class Certification(StrEnum):
    NONE = "none"
    NO_LOAD_SIDE_RELATIONSHIP = "no_load_side_relationship"
    SPONSORED_POLICY = "sponsored_policy"


class Backing(StrEnum):
    ORDINARY = "ordinary"
    NEW_RESOURCE_AND_TRANSMISSION = "new_resource_and_transmission"
    ELECTIVE_UPGRADE = "elective_upgrade"


class Milestone(StrEnum):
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
    """In constant dollars. All but the capital are for one year."""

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
    settings: Settings
    areas: Areas
    resources: Mapping[str, Resource]
    given: frozenset[str] = frozenset()
    """The resources whose `qualified` is already decided. For the rest it means nothing."""
    affiliates: Mapping[str, str] = field(default_factory=dict)
    controllers: Mapping[str, str] = field(default_factory=dict)
    ratings: Mapping[str, Sequence[Rating]] = field(default_factory=dict)
    audits: Mapping[str, Sequence[Audit]] = field(default_factory=dict)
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
    end_prices: tuple[Price, ...] = ()
    carried_forward: Mapping[str, Kilowatts] = field(default_factory=dict)
    export_limits: Mapping[str, Kilowatts] = field(default_factory=dict)

    def supplier(self, resource: Resource) -> str:
        """Whoever controls a resource, taken together with its Affiliates (III.A.23.4)."""
        participant = self.controllers.get(resource.name, resource.participant)
        return self.affiliates.get(participant, participant)
