"""What the day-ahead market clears. Units are those of `market.grid.terms`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple

import numpy as np

from dasi.rules.products import BidKind
from market.calendar import HOUR, operating_day
from market.exact import Flags, Integers
from market.grid.terms import REST_OF_SYSTEM, Asset, Location, Share

QUARTERS = 4
QUARTER = HOUR / QUARTERS


@dataclass(frozen=True)
class Fleet:
    """The generators and demand response that have offers, in order of name."""

    names: Sequence[str]
    terms: Mapping[str, Integers]
    """Each column of `unit_offers`, by unit and hour. With no offer, its maximum is 0."""
    tops: Integers
    """By unit, hour and block, like the next."""
    prices: Integers


class Bid(NamedTuple):
    """One hour of a Demand Bid, a virtual bid or an External Transaction."""

    bid: str
    participant: str
    location: str
    kind: BidKind
    hour: int
    mw: int
    price: int | None
    """None if it is fixed."""
    asset: str | None = None
    quarter: int | None = None
    """For an Interface Bid, the only quarter of the hour that it is for, counted from 0."""

    @property
    def mean_mw(self) -> int:
        """Return its size, spread over the hour."""
        return self.mw if self.quarter is None else self.mw // QUARTERS


class Requirement(NamedTuple):
    """One hour's load forecast and reserve requirements."""

    forecast_mw: int
    spinning_mw: int
    ten_minute_mw: int
    minimum_total_mw: int
    total_mw: int


class AncillaryOffer(NamedTuple):
    """An asset's offer for one hour: one quantity, and a price for each product."""

    asset: str
    hour: int
    mw: int
    prices: tuple[int | None, ...]
    """For each product, or None where it is not offered."""
    avoidable_input_cost: int | None = None
    heat_rate: int | None = None
    gas_price: int | None = None
    consulted_benchmark: int | None = None
    demand_ramp_mw_per_min: int | None = None
    round_trip_efficiency: int | None = None


class Strike(NamedTuple):
    """One hour's strike price, with the estimates that the conduct test uses."""

    strike: int
    expected_close_out: int | None
    expected_price: int | None


class Storage(NamedTuple):
    """A pond, which `pump` fills and the generator `asset` empties (III.1.10.6)."""

    asset: str
    pump: str
    capacity_mwh: int
    initial_mwh: int
    efficiency: int
    final_mwh: int = 0


class ReserveTerms(NamedTuple):
    """What the ISO holds of an asset that limits its reserve (III.1.7.19.2)."""

    ramp_mw_per_min: int | None = None
    """A unit's audited rate, or a load's own."""
    non_spinning: bool = False
    one_minute_telemetry: bool = True


class DemandLimits(NamedTuple):
    """The limits on a load's or a pump's priced blocks. Times are in hundredths of an hour."""

    min_consumption_mw: int
    min_run_hours: int
    min_down_hours: int
    initial_mw: int
    initial_hours: int | None
    by_hour: Sequence["DemandLimits"] = ()
    """Each hour's, if its bids give any. The three limits above are then the day's largest."""

    def in_hour(self, hour: int) -> "DemandLimits":
        """Return the limits of one hour."""
        return self.by_hour[hour] if self.by_hour else self


class Capability(NamedTuple):
    """What an asset could have offered in one hour, for the screen for withholding."""

    asset: str
    hour: int
    capacity_mw: int
    ancillary_mw: int = 0
    outage_mw: int = 0
    congested: bool = False


class Line(NamedTuple):
    """A transmission line between two buses."""

    line: str
    from_location: str
    to_location: str
    reactance: int
    limit_mw: int | None = None
    emergency_limit_mw: int | None = None
    """After a contingency, if that is not `limit_mw`."""


class Interface(NamedTuple):
    """A limit on the sum of some lines' flows."""

    interface: str
    limit_mw: int
    lines: Mapping[str, int]
    """1 for a line whose flow counts as it is drawn, and -1 for one that counts reversed."""


class ExternalLimit(NamedTuple):
    """The most that may clear at an External Node, net. None is no limit."""

    location: str
    hour: int
    import_mw: int | None
    export_mw: int | None


@dataclass(frozen=True)
class Grid:
    """The network: its buses, lines and interfaces, and where each location lies on it."""

    buses: Sequence[str]
    """The first is the reference. With no network there is one, whose name is blank."""
    weights: Mapping[str, Mapping[int, int]]
    """For each location that has a price, its share at each bus, in millionths."""
    loss_factors: Sequence[int]
    lines: Sequence[Line] = ()
    interfaces: Sequence[Interface] = ()
    contingencies: Mapping[str, Sequence[str]] = field(default_factory=dict)
    """The lines that each takes out."""

    def after(self, contingency: str) -> "Grid":
        """Return the lines that a contingency leaves, named for it, with emergency limits."""
        lines = [
            line._replace(
                line=f"{line.line} after {contingency}",
                limit_mw=line.limit_mw if (mw := line.emergency_limit_mw) is None else mw,
            )
            for line in self.lines
            if line.line not in self.contingencies[contingency]
        ]
        return Grid(self.buses, self.weights, self.loss_factors, lines)


@dataclass(frozen=True)
class DayAhead:
    """All the inputs of a day-ahead clearing. Elsewhere, an `hour` is an index into `hours`."""

    hours: Sequence[datetime]
    locations: Mapping[str, Location]
    assets: Mapping[str, Asset]
    ownership: Sequence[Share]
    grid: Grid
    fleet: Fleet
    bids: Sequence[Bid]
    requirements: Sequence[Requirement]
    ancillary_offers: Sequence[AncillaryOffer] = ()
    storage: Sequence[Storage] = ()
    strikes: Sequence[Strike] = ()
    """For every hour, or for none."""
    description: str = ""
    capabilities: Sequence[Capability] = ()
    external_limits: Sequence[ExternalLimit] = ()
    reserve_zones: Mapping[str, str] = field(default_factory=dict)
    """Of each location that is not in the Rest of System."""
    zonal_requirements: Mapping[str, Integers] = field(default_factory=dict)
    """For each Reserve Zone, by hour."""
    zone_interfaces: Mapping[str, str] = field(default_factory=dict)
    """By Reserve Zone, the interface whose unused limit counts toward its requirement."""
    reserve_terms: Mapping[str, ReserveTerms] = field(default_factory=dict)
    demand_limits: Mapping[str, DemandLimits] = field(default_factory=dict)
    notice_hours: int | None = None
    """From the commitment to the first hour, in hundredths. With None, no start waits."""

    @property
    def day(self) -> date:
        """Return the Operating Day of the first hour."""
        return operating_day(self.hours[0])

    @property
    def available(self) -> Flags:
        """Flag, by unit and hour, where the Economic Maximum Limit is above zero."""
        found: Flags = self.fleet.terms["eco_max_mw"] > 0
        return found

    @property
    def zones_with_requirements(self) -> list[str]:
        """Return the Reserve Zones that need reserve in any hour."""
        return [zone for zone, mw in self.zonal_requirements.items() if mw.any()]

    def in_zone(self, zone: str, locations: Sequence[str]) -> Flags:
        """Flag the locations that lie in a Reserve Zone."""
        return np.array([self.reserve_zones.get(each) == zone for each in locations], bool)

    def terms_of(self, asset: str) -> ReserveTerms:
        """Return what limits an asset's reserve beyond its offer."""
        return self.reserve_terms.get(asset, ReserveTerms())

    def zone_of(self, asset: str) -> str:
        """Return an asset's Reserve Zone."""
        return self.reserve_zones.get(self.assets[asset].location, REST_OF_SYSTEM)
