"""What an energy settlement starts from. Units are those of `market.grid.terms`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from enum import StrEnum
from typing import NamedTuple

from energy.rules.ncpc.inputs import Operations
from market.calendar import HOUR
from market.grid.leads import Lead
from market.grid.series import DA_PRICES, RT_PRICES
from market.grid.terms import INTERVALS, Asset, Location, Share
from market.series import Series
from market.shadow.books import OwnBooks
from market.units import Cents

INTERVAL = HOUR / INTERVALS
STEPS: dict[str, timedelta] = {
    **dict.fromkeys(DA_PRICES, HOUR),
    **dict.fromkeys(RT_PRICES, INTERVAL),
    "meters": HOUR,
    "five_minute_meters": INTERVAL,
    "telemetry": INTERVAL,
    "dispatch": HOUR,
    "day_ahead": HOUR,
    "external_schedules": HOUR,
    "internal_bilaterals": HOUR,
}
"""Each kind of series. Prices are named by location, readings by asset, and the rest by `KEYS`."""


class Direction(StrEnum):
    """Which way an External Transaction flows."""

    IMPORT = "import"
    EXPORT = "export"


class Transaction(StrEnum):
    """The kind of a real-time External Transaction, which decides the costs that it shares."""

    ORDINARY = "ordinary"
    CURTAILED = "curtailed"
    COORDINATED = "coordinated"
    THROUGH = "through"


class Transfer(StrEnum):
    """What an internal bilateral moves."""

    MARKET = "market"
    MARKET_AND_LOSSES = "market_and_losses"
    LOAD = "load"


class TradeKind(StrEnum):
    """What two participants may trade: any `Transfer`, or a Forward Reserve Obligation."""

    MARKET = Transfer.MARKET.value
    MARKET_AND_LOSSES = Transfer.MARKET_AND_LOSSES.value
    LOAD = Transfer.LOAD.value
    FORWARD_TMNSR = "forward_tmnsr"
    FORWARD_TMOR = "forward_tmor"


FORWARD_KINDS = (TradeKind.FORWARD_TMNSR, TradeKind.FORWARD_TMOR)


class Hours(StrEnum):
    """The hours in which a right or a trade applies."""

    ALL = "all"
    ON_PEAK = "on_peak"
    OFF_PEAK = "off_peak"


class Right(NamedTuple):
    """A Financial Transmission Right. `end` is the first day after it."""

    participant: str
    source: str
    sink: str
    mw: int
    hours: Hours = Hours.ALL
    start: date | None = None
    end: date | None = None
    paid: Cents | None = None
    """At auction, for one month."""


class End(StrEnum):
    """An end of a right's path."""

    SOURCE = "source"
    SINK = "sink"


class NearLocation(NamedTuple):
    """A location that the ISO found to be near one end of a path (III.A.12)."""

    source: str
    sink: str
    location: str
    end: End


class EmergencyKind(StrEnum):
    """An emergency purchase or sale (III.3.2.6), or New Brunswick Security Energy (III.3.2.6A)."""

    PURCHASE = "purchase"
    SALE = "sale"
    SECURITY = "security"


class Emergency(NamedTuple):
    """One hour of emergency energy. With no participant, it is with another Control Area."""

    kind: EmergencyKind
    location: str
    hour_start: datetime
    mwh: int
    price: int
    participant: str | None = None
    offered: int | None = None
    """The size of the offer that it was chosen from, if it was (III.4.3(b))."""


class NetworkLoad(NamedTuple):
    """A participant's Regional Network Load, for one month or for every month."""

    participant: str
    mw: int
    month: date | None = None


class Inaccuracy(NamedTuple):
    """A row of `inaccurate_meters`."""

    asset: str
    start: datetime
    end: datetime | None
    expected: date | None

    def covers(self, hour: datetime) -> bool:
        """Return whether the asset is left out of the hour that starts then."""
        return self.start <= hour and (self.end is None or hour < self.end)


class CongestionYear(NamedTuple):
    """The congestion fund, unpaid rights and net congestion of the calendar year so far."""

    fund: Cents = 0
    deficiencies: Mapping[str, Cents] = {}
    net_congestion: Mapping[str, Cents] = {}


OTHER_OWNERS = "(other owners)"
"""In one participant's books, whoever has the rest of its jointly owned units."""


class Stated(NamedTuple):
    """A credit, or a quantity that shares a charge, which a participant takes from the ISO."""

    code: str
    subject: str
    hour_start: datetime
    amount: Cents | None
    quantity: int | None


@dataclass(frozen=True)
class Energy:
    """All the inputs of an energy settlement."""

    locations: Mapping[str, Location]
    assets: Mapping[str, Asset]
    ownership: Sequence[Share]
    series: Mapping[str, Series]
    """By kind. One with no values is left out."""
    distribution_loss_factor: int
    """In millionths."""
    rights: Sequence[Right] = ()
    emergencies: Sequence[Emergency] = ()
    network_load: Sequence[NetworkLoad] = ()
    year: CongestionYear = field(default_factory=CongestionYear)
    whole_days: bool = False
    """Whether every hour must be there. Otherwise the hours that have quantities are settled."""
    description: str = ""
    operations: Operations = field(default_factory=Operations)
    first_day: date | None = None
    """Earlier days are only the units' history."""
    designations: Sequence[Lead] = ()
    offer_readers: Mapping[str, str] | None = None
    """On the server, which never guesses a lead: by asset, who may see the day's offer."""
    last_day: date | None = None
    """Later days only show how the runs that pass midnight went on."""
    loads_only: bool = False
    """Whether only load is settled by its meter, so that a generator may have no reading."""
    preliminary: bool = False
    """Whether the months are left open, because more of their days are to come."""
    near_locations: Sequence[NearLocation] = ()
    first_settlement: bool = False
    """Whether credits wait for the resettlement (III.F.2.1.18(a), III.A.15.1.2)."""
    books: OwnBooks | None = None
    """Whose books these are, unless they are the whole market's."""
    whole_market: bool = False
    """Whether the case says that it is a whole market, however few take part."""
    stated: Sequence[Stated] = ()
    inaccuracies: Sequence[Inaccuracy] = ()
    balances_domains: bool = True
    """Whether unmetered load is worked out. Without others' meters, it needs a reading."""

    def settles(self, day: date) -> bool:
        """Return whether a day is to be settled, and is not just there as context."""
        return (self.first_day or day) <= day <= (self.last_day or day)
