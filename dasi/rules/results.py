"""What a clearing gives. Units are those of `market.grid.terms`."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from typing import NamedTuple

from dasi.rules.search import Status
from market.exact import Flags, Integers
from market.units import Cents


class Move(NamedTuple):
    """One thing that changes when a MW more is wanted."""

    name: str
    """An asset, a bid or a requirement."""
    what: str
    """`energy`, a product, a kind of bid, or `shortage`."""
    hour: int
    mw: int
    price: int


class Price(NamedTuple):
    """A price and its parts: `offer` + `opportunity_cost` + `penalty`, unless `rule` sets it."""

    price: int
    offer: int = 0
    opportunity_cost: int = 0
    penalty: int = 0
    moves: Sequence[Move] = ()
    rule: str = ""


class Components(NamedTuple):
    """The three components of an LMP."""

    energy: int
    congestion: int
    loss: int

    @property
    def lmp(self) -> int:
        """Return their sum."""
        return sum(self)


@dataclass(frozen=True)
class Schedule:
    """The quantities of a clearing: commitment, output, awards, bids, shortages and flows."""

    on: Flags
    """By unit and hour, like the next."""
    energy: Integers
    resources: Sequence[str]
    awards: Integers
    """By resource, hour and product."""
    bids: Integers
    """What cleared of each, as a positive quantity."""
    shortages: Mapping[str, Integers]
    """By hour, for each requirement, for `energy`, and for `excess_energy`."""
    flows: Mapping[str, Integers]
    overloads: Mapping[str, Integers] = field(default_factory=dict)
    """By hour, how far a line or an interface is over its limit, for those that ever are."""
    omitted: Collection[tuple[str, int]] = ()
    """The unit and hour of each Self-Schedule that is left out (III.1.7.6(b))."""


@dataclass(frozen=True)
class Clearing:
    """One run's schedule and prices, and how near the solver proved it to be to the cheapest."""

    schedule: Schedule
    prices: Mapping[str, Sequence[Price]]
    """By hour, for each of `PRICE_NAMES`."""
    bus_prices: Sequence[Sequence[Price]]
    lmps: Mapping[str, Sequence[Components]]
    total_cost: Cents
    """Offers, less the value of bids, plus the requirements' penalties."""
    gap: Fraction
    status: Status
    solver: str = ""
    """Its name and version."""
    zonal_prices: Mapping[str, Mapping[str, Sequence[Price]]] = field(default_factory=dict)
    """By reserve product and hour, for each Reserve Zone that has a requirement."""

    def price_in(self, zone: str, name: str, hour: int) -> int:
        """Return one of `PRICE_NAMES` in a Reserve Zone: its own, or else the system's."""
        return self.zonal_prices.get(zone, {}).get(name, self.prices[name])[hour].price

    def named_prices(self) -> dict[str, Sequence[Price]]:
        """Return the system's prices, and then the zones' as `CT:tmsr`, each by hour."""
        zones = self.zonal_prices.items()
        return {**self.prices, **{f"{z}:{n}": own[n] for z, own in zones for n in own}}
