"""The values read from all the files. Files that cover the same interval must agree."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from datetime import date, datetime
from typing import NamedTuple, TypeVar

from market.calendar import show_time
from market.faults import MOST_FAULTS, Fault, Refusal
from market.grid.terms import Asset, Location


class Place(NamedTuple):
    file: str
    line: int


class Slot(NamedTuple):
    market: str
    location: str
    start: datetime
    minutes: int = 60


class Offer(NamedTuple):
    lead: str
    terms: tuple[tuple[str, int], ...]
    """Pairs of a `unit_offers` column and its value."""
    blocks: tuple[tuple[int, int], ...]
    """Each block's cumulative MW and its price."""


T = TypeVar("T")
Values = dict[Slot, tuple[tuple[int, ...], Place]]


@dataclass
class Findings:
    prices: Values = field(default_factory=dict)
    demand: Values = field(default_factory=dict)
    offers: dict[Slot, tuple[Offer, Place]] = field(default_factory=dict)
    """A slot's `location` is the asset."""
    leads: dict[tuple[str, date], str] = field(default_factory=dict)
    readings: Values = field(default_factory=dict)
    """Of the customer's load assets. A slot's `location` is the asset."""
    load_assets: dict[str, Asset] = field(default_factory=dict)
    load_shares: dict[tuple[str, str, date], int] = field(default_factory=dict)
    """By asset, owner and day."""
    locations: dict[str, Location] = field(default_factory=dict)
    untyped: dict[str, str] = field(default_factory=dict)
    """Locations of unknown kind, each with the file that named it."""
    summed: set[Place] = field(default_factory=set)
    """The history's rows that hold the sum of the two hours of an autumn clock change."""
    warnings: list[Fault] = field(default_factory=list)
    faults: list[Fault] = field(default_factory=list)

    def add(self, table: dict[Slot, tuple[T, Place]], slot: Slot, values: T, place: Place) -> None:
        earlier, first = table.setdefault(slot, (values, place))
        if first is place or (earlier == values and first.file != place.file):
            return
        what = f"{slot.location} at {show_time(slot.start)}"
        if first.file == place.file:
            message = f"line {first.line} already gives {what}"
        else:
            noun = "price" if table is self.prices else "demand"
            noun = "reading" if table is self.readings else noun
            noun = "offer" if isinstance(values, Offer) else noun
            message = f"{first.file}, line {first.line}, gives another {noun} for {what}"
        self.refuse([Fault(message, *place)])

    def locate(self, location: Location, place: Place) -> None:
        earlier = self.locations.setdefault(location.location, location)
        if earlier.kind is not location.kind:
            message = (
                f"{earlier.location} is a {location.kind} here, and a {earlier.kind} elsewhere"
            )
            self.refuse([Fault(message, *place)])

    def refuse(self, faults: Iterable[Fault]) -> None:
        for fault in faults:
            if fault not in self.faults[-4:]:  # a row can clash in each of its markets
                self.faults.append(fault)
        if len(self.faults) >= MOST_FAULTS:
            raise Refusal(self.faults[:MOST_FAULTS])
