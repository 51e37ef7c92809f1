"""What a capacity settlement starts from. A `month` of None means every month."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from fractions import Fraction
from typing import NamedTuple

from market.areas import Areas
from market.positions.holders import Source
from market.resources import Condition, ResourceType
from market.rulebook import Edition
from market.series import Series
from market.shadow.books import OwnBooks
from market.units import Cents, Kilowatts, Price
from settlement.rules.readings import (
    Availability,
    DemandHour,
    DemandResponseHour,
    ImportHour,
    ScheduledReduction,
)
from settlement.rules.scarcity_inputs import Scarcity


class Zone(NamedTuple):
    """The auction's prices in one zone or interface."""

    price: Price
    condition: Condition = Condition.COMPETITIVE
    existing_rate: Price | None = None
    average_per: Fraction | None = None
    """In ticks."""
    prorated_price: Price | None = None
    penalty_rate: Price | None = None
    emergency_generation: Kilowatts | None = None

    @property
    def adjusted_price(self) -> Price:
        """The clearing price after any proration at the floor (III.13.2.7.3(b))."""
        return self.price if self.prorated_price is None else self.prorated_price


class Supplier(NamedTuple):
    """A capacity resource, as settlement needs it."""

    name: str
    participant: str
    zone: str
    type: ResourceType
    qualified: Kilowatts
    settlement_only: bool = False
    cnr_capability_mw: Kilowatts | None = None
    locked_in: int | None = None
    awaiting_transmission: bool = False
    audited_mw: Kilowatts | None = None
    reliability_region: str | None = None
    dispatch_zone: str | None = None
    capacity_value_factor: Fraction | None = None
    slow_in_2006: bool = False
    energy_efficiency: bool = True
    """It bears only on on-peak and seasonal peak demand."""


class Basis(StrEnum):
    """What sets an obligation's price: the auction, a lock, retention or a bid made whole."""

    AUCTION = "auction"
    PRICE_LOCK = "price_lock"
    RELIABILITY = "reliability"
    MAKE_WHOLE = "make_whole"


class Obligation(NamedTuple):
    """Some MW of Capacity Supply Obligation, taken on or shed at one price."""

    resource: str
    source: Source
    mw: Kilowatts
    price: Price
    month: date | None = None
    basis: Basis = Basis.AUCTION
    reference: str = ""
    locked_in: int | None = None
    load_entity: str | None = None


class Retention(NamedTuple):
    """The terms of a resource that is held for reliability. Amounts are for a month."""

    resource: str
    retirement: bool = False
    cost_of_service: Cents | None = None
    capital_cost: Cents = 0
    station: str | None = None
    going_forward_cost: Cents | None = None
    notified_on: date | None = None
    first_period: int | None = None
    month: date | None = None


class StationCost(NamedTuple):
    """A month's Station Going Forward Common Costs (III.13.2.5.2.5.1(e))."""

    station: str
    common_cost: Cents
    month: date | None = None


class Cause(StrEnum):
    """A reserve requirement whose penalty factor was active, or a declared operating procedure."""

    TEN_MINUTE = "ten_minute"
    MINIMUM_THIRTY_MINUTE = "minimum_thirty_minute"
    LOCAL_THIRTY_MINUTE = "local_thirty_minute"
    OP4_ACTION_2 = "op4_action_2"
    OP7 = "op7"


class Shortage(NamedTuple):
    """A span of time in an area, and its cause unless it is already known to be a shortage."""

    zone: str
    start: datetime
    end: datetime
    cause: Cause | None = None


class Period(NamedTuple):
    """A span of time in which an area was short of reserves."""

    start: datetime
    end: datetime


class Outage(NamedTuple):
    """A forced outage, for the cap on penalties across two months (III.13.7.2.7.1.3(b))."""

    start: datetime
    end: datetime
    next_annualized_payment: Cents | None = None


class Supplement(NamedTuple):
    """A Supplemental Availability Bilateral (III.13.5.3.2)."""

    supplemental: str
    supplemented: str
    start: datetime
    end: datetime
    mw: Kilowatts
    counted_mw: Fraction | None = None
    """In one participant's books, what it counted for in hours in which it passed its test."""


class PeakContribution(NamedTuple):
    """A participant's load in one zone at the system's annual peaks (III.13.7.3.1)."""

    participant: str
    zone: str
    two_years_prior_mw: Kilowatts
    prior_year_mw: Kilowatts
    dispatchable_mw: Kilowatts = 0
    nominated_limit_mw: Kilowatts = 0
    month: date | None = None


class Holding(NamedTuple):
    """HQICCs in a zone, or Regional Network Load in a region."""

    participant: str
    place: str
    mw: Kilowatts
    month: date | None = None


class LoadBilateral(NamedTuple):
    """A transfer of Capacity Load Obligation between participants (III.13.5.2)."""

    transferring: str
    acquiring: str
    zone: str
    mw: Kilowatts
    month: date | None = None


class Transaction(NamedTuple):
    """An Annual Reconfiguration Transaction between two resources (III.13.5.4)."""

    transaction: str
    auction: str
    transferring: str
    acquiring: str
    mw: Kilowatts
    price: Price


class DemonstratedOutput(NamedTuple):
    """The most that a resource has shown it can provide, and the rate on any shortfall."""

    resource: str
    mw: Kilowatts
    rate: Price | None = None
    month: date | None = None


class Export(NamedTuple):
    """A resource's cleared export through an interface (III.13.7.2.2.A)."""

    resource: str
    interface: str
    mw: Kilowatts


class RightKind(StrEnum):
    """Why a Capacity Transfer Right was allocated."""

    TRANSMISSION_UPGRADE = "transmission_upgrade"
    POOL_PLANNED_UNIT = "pool_planned_unit"


class TransferRight(NamedTuple):
    """A participant's Capacity Transfer Rights across one zone's interface (III.13.7.3.3)."""

    participant: str
    zone: str
    kind: RightKind
    mw: Kilowatts | Fraction


class Entitlement(NamedTuple):
    """A participant's share of a Pool Planned Unit (III.13.7.3.3.6)."""

    participant: str
    zone: str
    share: Fraction
    summer_mw: Kilowatts
    winter_mw: Kilowatts
    retired_on: date | None = None


class Fuel(NamedTuple):
    """One day's gas and oil prices, in $/MMBtu."""

    gas: Fraction
    oil: Fraction


class Forecast(NamedTuple):
    """One commitment period's forecast of peak load."""

    summer_mw: Kilowatts
    winter_mw: Kilowatts | None = None
    demand_resources_mw: Kilowatts = 0


class Carried(NamedTuple):
    """A resource's record in the period's earlier months."""

    penalties: Cents = 0
    per_adjustments: Cents = 0
    annualized_payment: Cents = 0
    outage_penalties: Cents = 0
    scored_hours: int = 0
    score_total: int = 0
    """The sum of its hourly scores, in millionths."""
    failed_events: int = 0


class Performance(NamedTuple):
    """A resource's availability over one commitment period (III.13.7.1.1.5)."""

    period: int
    score: Fraction
    failed_events: int
    remedied: bool = False


@dataclass(frozen=True)
class Capacity:
    """Every input of a capacity settlement."""

    edition: Edition
    months: Sequence[date]
    """One, or several in a row in one commitment period."""
    areas: Areas
    zones: Mapping[str, Zone]
    resources: Mapping[str, Supplier]
    obligations: Sequence[Obligation]
    peak_contributions: Sequence[PeakContribution]
    avoided_loss_factor: Fraction
    distribution_loss_factor: Fraction | None = None
    description: str = ""
    books: OwnBooks | None = None
    """None for the whole market."""
    price_index: Mapping[int, int] = field(default_factory=dict)
    exports: Sequence[Export] = ()
    network_load: Sequence[Holding] = ()
    retentions: Sequence[Retention] = ()
    station_costs: Sequence[StationCost] = ()
    proration_rejected: Mapping[str, bool] = field(default_factory=dict)
    """For each resource that chose to prorate its MW, whether reliability rejected that."""
    lock_floors: Mapping[str, Price] = field(default_factory=dict)
    """The price of the auction in which a locked resource chose to prorate its MW."""

    monthly_per: Mapping[tuple[str, date], Fraction] = field(default_factory=dict)
    real_time_prices: Series | None = None
    system_load: Series | None = None
    fuel_prices: Mapping[date, Fuel] = field(default_factory=dict)
    forecasts: Mapping[int, Forecast] = field(default_factory=dict)

    shortages: Mapping[str, Sequence[Period]] = field(default_factory=dict)
    availability: Mapping[tuple[str, datetime], Availability] = field(default_factory=dict)
    demand_response_hours: Mapping[tuple[str, datetime], Sequence[DemandResponseHour]] = field(
        default_factory=dict
    )
    scheduled_reductions: Sequence[ScheduledReduction] = ()
    supplements: Sequence[Supplement] = ()
    forced_outages: Mapping[str, Sequence[Outage]] = field(default_factory=dict)
    carried: Mapping[str, Carried] = field(default_factory=dict)
    history: Mapping[str, Sequence[Performance]] = field(default_factory=dict)

    scarcity: Scarcity = field(default_factory=Scarcity)

    import_hours: Mapping[str, Sequence[ImportHour]] = field(default_factory=dict)
    offer_thresholds: Mapping[date, int] = field(default_factory=dict)

    demand_reductions: Mapping[tuple[str, date], tuple[Kilowatts, Kilowatts]] = field(
        default_factory=dict
    )
    """A month's reduction, and the part of it that is net supply."""
    demand_hours: Sequence[DemandHour] = ()
    demand_audits: Mapping[tuple[str, date], Kilowatts] = field(default_factory=dict)

    hqiccs: Sequence[Holding] = ()
    load_bilaterals: Sequence[LoadBilateral] = ()
    transfer_rights: Sequence[TransferRight] = ()
    entitlements: Sequence[Entitlement] = ()

    reconfiguration_prices: Mapping[str, Mapping[str, Price]] = field(default_factory=dict)
    """By annual auction, and then by area."""
    transactions: Sequence[Transaction] = ()
    daily_peak_contributions: Mapping[tuple[str, date], Mapping[str, Kilowatts]] = field(
        default_factory=dict
    )
    """By zone and day, and then by participant."""
    summer_awards: Mapping[str, Kilowatts] = field(default_factory=dict)
    demonstrated_output: Sequence[DemonstratedOutput] = ()

    def settles(self, resource: str) -> bool:
        """Return whether a resource's books are here, as a counterparty's are not."""
        return not self.books or self.resources[resource].participant == self.books.participant
