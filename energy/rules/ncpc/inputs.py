"""What NCPC needs beyond the energy settlement's own inputs."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property
from typing import TYPE_CHECKING, NamedTuple

from dasi.rules.ancillary.inputs import Published
from dasi.rules.products import Product
from market.calendar import DAY, add_business_days, operating_day
from market.grid.terms import EnergyMarket, Reason, StartState
from market.parameters.ncpc import CLAIM_BUSINESS_DAYS, RECOVERY_FILING_DAYS, RECOVERY_REQUEST_DAYS

if TYPE_CHECKING:
    from energy.rules.ncpc.dual_fuel import CheaperFuel
    from market.grid.unit_data import UnitData


class Cause(StrEnum):
    """Why a unit stopped: its own trip, the network's, or a waiver of its Minimum Run Time."""

    TRIP = "trip"
    NETWORK_TRIP = "network_trip"
    WAIVER = "waiver"


class Shutdown(NamedTuple):
    """A stop that the operators logged (III.F.2.1.7)."""

    asset: str
    at: datetime
    cause: Cause
    restart_requested: bool = False


class CancelledStart(NamedTuple):
    """A start that the ISO ordered and then cancelled (III.F.2.5.2)."""

    asset: str
    start_at: datetime
    cancelled_at: datetime
    hours_to_start: int
    reason: Reason = Reason.ECONOMIC
    start_state: StartState | None = None


class Condensing(NamedTuple):
    """A period in which a unit ran as a Synchronous Condenser (III.F.2.2)."""

    asset: str
    start: datetime
    end: datetime
    from_offline: bool = False
    voltage_support: bool = False


class Condition(StrEnum):
    """A state of the system that the ISO declares."""

    CAPACITY_SHORTAGE = "capacity_shortage"
    MINIMUM_GENERATION = "minimum_generation"


class Declaration(NamedTuple):
    """A condition declared for one hour, in one region or, if that is blank, everywhere."""

    kind: Condition
    hour_start: datetime
    region: str = ""


class ClaimLetter(NamedTuple):
    """A claim for one day's Minimum Generation Emergency Credit (III.F.2.1.18(b))."""

    asset: str
    day: date
    billed: date
    received: date

    @property
    def due(self) -> date:
        """The last day on which it may be received."""
        return add_business_days(self.billed, CLAIM_BUSINESS_DAYS.on(self.day))


class Recovery(NamedTuple):
    """One hour's additional cost recovery, as the monitor or the Commission grants (III.A.15)."""

    asset: str
    market: EnergyMarket
    hour_start: datetime
    amount: int
    """In cents."""
    billed: date
    requested: date
    filed: date | None = None
    reason: Reason = Reason.ECONOMIC
    product: Product | None = None
    """That of an ancillary offer, whose grant is settled with that service."""

    @property
    def request_due(self) -> date:
        """The last day on which to go to the monitor."""
        return self.billed + RECOVERY_REQUEST_DAYS.on(operating_day(self.hour_start)) * DAY

    @property
    def filing_due(self) -> date:
        """The last day on which to file with the Commission."""
        return self.billed + RECOVERY_FILING_DAYS.on(operating_day(self.hour_start)) * DAY

    @property
    def stands(self) -> bool:
        """Whether it is paid. What the Commission accepted is, even if it was late."""
        return self.filed is not None or self.requested <= self.request_due


class ExternalOffer(NamedTuple):
    """One hour of a dispatchable External Transaction."""

    transaction: str
    participant: str
    location: str
    kind: str
    """`import` or `export`."""
    hour_start: datetime
    price: int
    day_ahead_mwh: int = 0
    real_time_mwh: int = 0
    real_time_price: int | None = None
    protects_region: str = ""


class SaleRegion(NamedTuple):
    """The share of an external node's emergency sales that counts as one region's load."""

    location: str
    region: str
    share: int


@dataclass(frozen=True)
class Operations:
    """The units' offers, the operators' log, and the ancillary results that NCPC reads."""

    units: Mapping[str, "UnitData"] = field(default_factory=dict)
    """By table, for each of `market.grid.offers.UNIT_TABLES`, or for none."""
    shutdowns: Sequence[Shutdown] = ()
    cancelled_starts: Sequence[CancelledStart] = ()
    condensing: Sequence[Condensing] = ()
    declarations: Sequence[Declaration] = ()
    external_offers: Sequence[ExternalOffer] = ()
    sale_regions: Sequence[SaleRegion] = ()
    ancillary: Published = field(default_factory=lambda: Published({}, {}, {}))
    ancillary_revenues: Mapping[tuple[str, datetime], int | None] = field(default_factory=dict)
    """In cents, by asset and hour, for the days that `ancillary` lacks. None is not known."""
    claim_letters: Sequence[ClaimLetter] = ()
    recoveries: Sequence[Recovery] = ()
    cheaper_fuel: Sequence["CheaperFuel"] = ()

    @cached_property
    def settled_units(self) -> Mapping[str, "UnitData"]:
        """Return `units`, with the levels of `cheaper_fuel` in place of those offers."""
        from energy.rules.ncpc.dual_fuel import with_levels

        units = self.units
        for each in self.cheaper_fuel:
            units = with_levels(units, each) if each.blocks else units
        return units
