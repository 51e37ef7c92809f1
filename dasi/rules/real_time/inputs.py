"""What the real-time market dispatches. Units are those of `market.grid.terms`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from functools import cached_property
from typing import NamedTuple

from dasi.rules.inputs import DayAhead
from market.calendar import HOUR
from market.exact import Flags, Integers
from market.grid.terms import HUNDREDTHS, INTERVALS

STEP = HOUR / INTERVALS
MINUTE, STEP_SECONDS, HOUR_SECONDS = 60, STEP.seconds, HOUR.seconds
HUNDREDTH = HOUR_SECONDS // HUNDREDTHS
"""The seconds in the unit of an offer's times."""
LONG_AGO = 10**9
"""In seconds."""


class Plan(NamedTuple):
    """Which units are to run, as known before the first interval."""

    on: Flags
    """By unit and interval, like the next."""
    self_scheduled: Flags
    stated: bool
    """If not, fast-start units may run at other times too."""
    was_on: Flags
    """By unit, just before the first interval."""
    seconds: Integers
    """How long it had been on or off."""
    rested: Integers
    """How long a unit that was on had been off before it started."""
    scheduled: Integers
    """By unit and hour, its day-ahead MWh."""
    pumped: Integers
    """By unit and hour, what its pump's day-ahead schedule adds to its pond."""
    added: Sequence[tuple[int, int, int]] = ()
    """Each run committed after the day-ahead market: its unit, first interval and length."""


class OfferData(NamedTuple):
    """What real time knows of each unit beyond its hourly offer."""

    start_steps: Integers
    """The intervals of its Notification Time and Start-Up Time."""
    flexible: Flags
    """Whether it is a DNE Dispatchable Generator that starts within half an hour."""
    audited_ramp: Integers
    non_spinning: Flags
    """Whether its ten-minute reserve is TMNSR even when it is on."""
    telemetered: Flags
    """Whether it may give ten-minute reserve at all."""


class Load(NamedTuple):
    """What real time knows of dispatchable demand beyond its bids."""

    ramp_mw_per_min: int | None = None
    non_spinning: bool = False


class Support(NamedTuple):
    """The unit that an export designates, and its MW without a Capacity Supply Obligation."""

    unit: int
    unobligated_mw: int
    cleared_export_mw: int = 0
    """This and the rest are as in the table `export_support`."""
    through_constrained_zone: bool = False
    separated: bool = False
    late: bool = False


@dataclass(frozen=True)
class RealTime:
    """All the inputs of a real-time dispatch. Elsewhere, an `interval` indexes `intervals`."""

    hourly: DayAhead
    """The network, and each hour's real-time offers, bids and requirements."""
    intervals: Sequence[datetime]
    demand: Mapping[str, Integers]
    """By location and interval."""
    plan: Plan
    least: Integers
    """The economic limits by unit and interval, as redeclared."""
    most: Integers
    declared: Integers
    """The interval from which the ISO knew of those limits. It is -1 if it always did."""
    offer_data: OfferData
    loads: Mapping[str, Load]
    """For each asset that has a bid, in order of name."""
    schedule_steps: int
    """The intervals for which an External Transaction's schedule stands."""
    system_zone: str
    """What capacity settlement calls the whole system."""
    export_support: Mapping[tuple[str, str], Support] = field(default_factory=dict)
    """By participant and bid."""
    cleared_exports: Mapping[tuple[int, str, str], int] = field(default_factory=dict)
    """What cleared day-ahead, by hour, participant and node."""
    unwithheld: Mapping[int, Integers] = field(default_factory=dict)
    """For each hour of an expected Emergency, the most that may flow on each of its bids."""
    load_weights: Mapping[int, Mapping[str, Mapping[int, int]]] = field(default_factory=dict)
    """The MW that weight a zone's price, by interval, zone and bus, where they are known."""

    @cached_property
    def hour_of(self) -> list[int]:
        """Return each interval's hour."""
        return [(start - self.hourly.hours[0]) // HOUR for start in self.intervals]

    @property
    def initial_mw(self) -> Integers:
        """Return each unit's output before the first interval."""
        return self.hourly.fleet.terms["initial_mw"][:, self.hour_of[0]]

    @property
    def reserve_zones(self) -> Mapping[str, str]:
        """Return the Reserve Zone of each location that is not in the Rest of System."""
        return self.hourly.reserve_zones

    @property
    def zonal_requirements(self) -> Mapping[str, Integers]:
        """Return what each Reserve Zone needs, by hour."""
        return self.hourly.zonal_requirements


class Offers(NamedTuple):
    """The financial parameters of the units' offers in one interval."""

    tops: Integers
    """By unit and block, like the next."""
    prices: Integers
    start_fee: Integers
    """In cents, for the unit's present run, or else for a start now."""
    no_load_fee: Integers
    level: Integers
    """The Reference Level that verifies its energy, like the next two for its fees."""
    start_level: Integers
    no_load_level: Integers


class Conditions(NamedTuple):
    """All that one interval's dispatch depends on. Arrays are by unit."""

    interval: int
    hour: int
    offers: Offers
    on: Flags
    self_scheduled: Flags
    seconds: Integers
    """How long it has been on or off as the interval starts."""
    last_mw: Integers
    """What it ramps from: its last dispatch, or the minimum at which it enters."""
    least: Integers
    limit: Integers
    """Its Economic Maximum Limit."""
    most: Integers
    """That, or less if that would use more energy than it has left."""
    unsaved: Integers
    """The most that leaves it the energy for the rest of its day-ahead schedule."""
    sustained: Flags
    """Whether it has the energy for an hour at its maximum, as reserve needs (III.1.7.19.1)."""
    bid_mw: Integers
    """The most that each of the hour's bids may clear."""
    bid_range: tuple[Integers, Integers]
    """The least and the most of each, within its asset's ramp or its standing schedule."""
    pumps_held: Mapping[str, bool]
    """The pumps that a run time holds on, or a down time off."""
    supported: Integers
    """The MW of each that is cut only with load."""
