"""What a real-time dispatch gives. Prices are whole cents, in the unit of `market.grid.terms`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

from dasi.rules.products import zonal as zonal
from dasi.rules.real_time.inputs import Conditions, RealTime
from dasi.rules.results import Components, Price
from dasi.rules.supply_mitigation.results import SupplyMitigation
from market.exact import Integers

ENERGY, EXCESS = "energy", "excess_energy"
OVERGENERATION = "overgeneration"
"""The part of an excess that no unit can come down for."""
NOT_SCARCITY = ("spinning", "total")
"""The requirements whose penalty factors make no Capacity Scarcity Condition."""
PRODUCTS = ("tmsr", "tmnsr", "tmor")


class Prices(NamedTuple):
    """What an interval's pricing run gives."""

    buses: Sequence[Price]
    lmps: Mapping[str, Components]
    reserves: Mapping[str, Mapping[str, Price]]
    """By Reserve Zone, with the Rest of System first, and by product."""
    scarce: Sequence[str]
    """The requirements whose penalty factors make it a Capacity Scarcity Condition."""
    output: Integers
    """Each unit's MW in this run, which is not a dispatch."""
    interface_congestion: Mapping[str, int] = {}
    """What the LMP of a coordinated interface includes for a limit on its schedule."""


@dataclass(frozen=True)
class Interval:
    """One interval's dispatch, designations and prices."""

    conditions: Conditions
    """With the offers that it was dispatched on."""
    desired: Integers
    """Each unit's Desired Dispatch Point."""
    designated: Integers
    """By unit and product."""
    bids: Integers
    """What cleared of each of the hour's bids, as a positive quantity."""
    demand_designated: Mapping[str, Sequence[int]]
    """By product, for each dispatchable load that has a bid in the hour."""
    shortages: Mapping[str, int]
    """The MW of each requirement that is short, of `ENERGY`, `EXCESS` and `OVERGENERATION`."""
    flows: Mapping[str, int]
    overloads: Mapping[str, int]
    prices: Prices

    @property
    def minimum_generation(self) -> bool:
        """Return whether it is in a Minimum Generation Emergency."""
        return EXCESS in self.shortages


@dataclass(frozen=True)
class RealTimeResult:
    """A dispatched run of intervals."""

    case: RealTime
    intervals: Sequence[Interval]
    supply_mitigation: SupplyMitigation | None = None

    def mitigated(self, interval: int) -> list[str]:
        """Return the assets whose offers were at their Reference Levels in an interval."""
        return self.supply_mitigation.mitigated(interval) if self.supply_mitigation else []


def omitted_self_schedules(case: RealTime, done: Interval) -> list[str]:
    """Return the units whose Self-Schedule the network could not take (III.1.10.9(e))."""
    now = done.conditions
    refused = case.plan.self_scheduled[:, now.interval] & ~now.on & (now.most > 0)
    return [case.hourly.fleet.names[unit] for unit in refused.nonzero()[0].tolist()]
