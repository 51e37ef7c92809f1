"""Locations, assets and their owners.

Energy is in millionths of a MWh, its price in thousandths of a dollar a MWh, and a share in
millionths. The limits keep the sum of energy × price over an hour inside 64 bits.
"""

from datetime import date
from enum import StrEnum
from typing import NamedTuple

MWH_PLACES, LMP_PLACES, SHARE_PLACES = 6, 3, 6
MWH, WHOLE = 10**MWH_PLACES, 10**SHARE_PLACES
MOST_MWH = 50_000 * MWH
HIGHEST_PRICE = 100_000 * 10**LMP_PLACES
INTERVALS = 12
"""In an hour."""
COMPONENTS = ("energy", "congestion", "loss")
REST_OF_SYSTEM = "ROS"
"""The Reserve Zone of a location that names none (III.2.7(d))."""


class EnergyMarket(StrEnum):
    """The Day-Ahead or the Real-Time Energy Market."""

    DAY_AHEAD = "da"
    REAL_TIME = "rt"


class LocationKind(StrEnum):
    """What a location is."""

    HUB = "hub"
    NODE = "node"
    LOAD_ZONE = "load_zone"
    EXTERNAL = "external"


class AssetKind(StrEnum):
    """What an asset is, which decides how its readings are settled."""

    GENERATOR = "generator"
    LOAD = "load"
    STORAGE_LOAD = "storage_load"
    UNMETERED_LOAD = "unmetered_load"
    DEMAND_RESPONSE = "demand_response"
    TRANSMISSION_STORAGE = "transmission_storage"
    TIE_LINE = "tie_line"


class Cleared(StrEnum):
    """What a day-ahead schedule is for."""

    GENERATION = "generation"
    LOAD = "load"
    INCREMENT = "increment"
    DECREMENT = "decrement"
    IMPORT = "import"
    EXPORT = "export"
    DEMAND_REDUCTION = "demand_reduction"

    @property
    def is_load(self) -> bool:
        """Return whether it takes energy, and so is negative in a schedule."""
        return self in (Cleared.LOAD, Cleared.DECREMENT, Cleared.EXPORT)


class Location(NamedTuple):
    """A place where energy is priced: a row of `locations`."""

    location: str
    kind: LocationKind
    name: str = ""
    region: str = ""

    @property
    def reliability_region(self) -> str:
        """Return its region. A Load Zone that names none is its own."""
        return self.region or (self.location if self.kind is LocationKind.LOAD_ZONE else "")


class Asset(NamedTuple):
    """Something that is metered: a row of `assets`."""

    asset: str
    kind: AssetKind
    location: str
    domain: str = ""
    from_domain: str = ""
    paired_with: str | None = None
    net_supply: bool = False
    profiled: bool = False
    reader: str | None = None


class Share(NamedTuple):
    """A participant's Ownership Share of an asset. `end` is the first day after it."""

    asset: str
    participant: str
    share: int
    start: date | None = None
    end: date | None = None

    def holds_on(self, day: date) -> bool:
        """Return whether the share is in effect on a day."""
        return (self.start or date.min) <= day < (self.end or date.max)


HOURS_PLACES = 2
HUNDREDTHS = 10**HOURS_PLACES
"""A unit's times are in hundredths of an hour."""


class Fuel(StrEnum):
    """What a dual-fuel unit offers to burn."""

    GAS = "gas"
    OIL = "oil"


class StartState(StrEnum):
    """How warm a unit is when it starts, which decides its Start-Up Fee."""

    HOT = "hot"
    INTERMEDIATE = "intermediate"
    COLD = "cold"


class Reason(StrEnum):
    """Why the ISO wanted a resource, which decides who pays for it."""

    ECONOMIC = "economic"
    SECOND_CONTINGENCY = "second_contingency"
    VOLTAGE = "voltage"
    SECOND_CONTINGENCY_AND_VOLTAGE = "second_contingency_and_voltage"
    SPECIAL_CONSTRAINT = "special_constraint"


class Posture(StrEnum):
    """What a postured unit was following until then."""

    SCHEDULE = "schedule"
    PRICES = "prices"


def number_of(choice: StrEnum) -> int:
    """Return the number that represents a choice in an array: its index in its enum."""
    return list(type(choice)).index(choice)
