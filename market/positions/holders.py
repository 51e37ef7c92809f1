"""Resources with their obligations, month by month, and the room that the areas' limits leave."""

from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass, replace
from datetime import date, datetime
from enum import StrEnum
from functools import cached_property
from typing import NamedTuple

from market.areas import Areas
from market.calendar import period_months
from market.resources import ResourceType
from market.rulebook import AUCTIONS
from market.units import Kilowatts, Price

MONTHS = 12
SUMMER_MONTHS = 4
RELEASE, PRORATION = "release", "proration"
"""The bases of the ledger's lines that change an award after its auction."""


class Source(StrEnum):
    """Where an obligation came from."""

    FCA = "fca"
    RECONFIGURATION = "reconfiguration"
    BILATERAL = "bilateral"
    SELF_SUPPLY = "self_supply"
    SUBSTITUTION = "substitution"


class LedgerLine(NamedTuple):
    """One change to a resource's Capacity Supply Obligation in one month."""

    resource: str
    month: date
    source: str
    basis: str
    mw: Kilowatts
    price: Price
    load_entity: str | None = None
    """Whose load self-supply serves, if its designation names one."""
    summer_resource: str | None = None
    """Whose award this is part of, if it is held for a composite offer."""


class ConfirmedTrade(NamedTuple):
    """A supply bilateral that awaits review. It holds its MW against later sales."""

    name: str
    transferring: str
    acquiring: str
    month: date | None
    mw: Kilowatts
    confirmed_at: datetime


@dataclass(frozen=True, slots=True)
class Holder:
    """A resource with its qualified capacity and its obligations.

    A `place` is a month's index in the commitment period: 0 is June.
    """

    name: str
    participant: str
    zone: str
    type: ResourceType
    summer: Kilowatts
    winter: Kilowatts
    held: tuple[Kilowatts, ...] = (0,) * MONTHS
    """Its Capacity Supply Obligation in each month, from June."""
    exported: Kilowatts = 0
    commercial: bool = True
    poorly_performing: bool = False
    outages: frozenset[date] = frozenset()
    cnr_capability: Kilowatts | None = None
    designated: tuple[Kilowatts, ...] = (0,) * MONTHS
    """The most that it has designated as supplemental on any day of each month."""
    retained: Kilowatts = 0
    """The obligation that it may not trade (III.13.2.5.2.5(e))."""
    released_from: int = MONTHS
    """The place of the month from which what was retained has left the market."""
    retired_from: int = MONTHS
    """The place of the month in which it retires early (III.13.2.5.2.5.3)."""

    def retained_in(self, place: int) -> Kilowatts:
        """Return the obligation that it may not trade in a month."""
        return self.retained if place < self.released_from else 0

    def qualified(self, place: int) -> Kilowatts:
        """Return its Qualified Capacity in a month: summer's until September, then winter's."""
        if place >= self.retired_from:
            return 0
        seasonal = self.summer if place < SUMMER_MONTHS else self.winter
        if place < self.released_from:
            return seasonal
        return 0 if self.retained >= self.summer else max(0, seasonal - self.retained)

    def capability(self, place: int) -> Kilowatts:
        """Return the MW that must cover its obligation and designations (III.13.5.3.1.1)."""
        if self.type is ResourceType.GENERATOR and self.cnr_capability is not None:
            return self.cnr_capability
        return self.qualified(place)

    def least_held(self, places: range) -> Kilowatts:
        """Return its lowest obligation in some months."""
        return min(self.held[place] for place in places)

    def least_unobligated(self, places: range) -> Kilowatts:
        """Return its lowest Qualified Capacity above its obligation in some months."""
        return min(self.qualified(place) - self.held[place] for place in places)


@dataclass(frozen=True)
class Positions:
    """Every resource's obligations in one commitment period, and the areas that limit them."""

    period: int
    areas: Areas
    holders: Mapping[str, Holder]
    in_default: frozenset[str] = frozenset()
    """The participants that are not in compliance with the Financial Assurance Policy."""
    rules: str = AUCTIONS.first
    """The edition's name."""
    confirmed: Sequence[ConfirmedTrade] = ()

    @cached_property
    def months(self) -> list[date]:
        """The period's twelve months, from June."""
        return period_months(self.period)

    def places(self, month: date | None) -> range:
        """Return the indexes of a term's months in the period. None is the whole period."""
        if month is None:
            return range(MONTHS)
        return range(self.months.index(month), self.months.index(month) + 1)

    def trades_of(self, name: str) -> Sequence[ConfirmedTrade]:
        """Return a resource's confirmed trades, in order of confirmation."""
        return self._trades.get(name, ())

    @cached_property
    def _trades(self) -> dict[str, list[ConfirmedTrade]]:
        trades = defaultdict(list)
        for trade in sorted(self.confirmed, key=lambda trade: trade.confirmed_at):
            trades[trade.transferring].append(trade)
            trades[trade.acquiring].append(trade)
        return trades

    def with_lines(self, lines: Iterable[LedgerLine]) -> "Positions":
        """Return the positions with some more ledger lines added."""
        held = {name: list(holder.held) for name, holder in self.holders.items()}
        for line in lines:
            held[line.resource][self.months.index(line.month)] += line.mw
        holders = {name: replace(h, held=tuple(held[name])) for name, h in self.holders.items()}
        return replace(self, holders=holders)

    @cached_property
    def totals(self) -> dict[str, list[Kilowatts]]:
        """Each area's obligations by month, with those of the areas inside it."""
        totals = {name: [0] * MONTHS for name in self.areas}
        for holder in self.holders.values():
            totals[holder.zone] = [
                a + b for a, b in zip(totals[holder.zone], holder.held, strict=True)
            ]
        for area in self.areas.bottom_up():
            if area.parent:
                pairs = zip(totals[area.parent], totals[area.name], strict=True)
                totals[area.parent] = [a + b for a, b in pairs]
        return totals

    def headroom(self, places: range) -> dict[str, Kilowatts]:
        """Return what each area can lose, or gain if it has a ceiling, in its tightest month.

        An area that is already past its limit has none: it may stay there, but get no worse.
        An area that has no limit is left out.
        """
        room = {}
        for name, area in self.areas.items():
            if area.given_limit is not None:
                sign = 1 if area.has_floor else -1
                room[name] = max(0, min(sign * (self.totals[name][p] - area.limit) for p in places))
        return room
