"""What energy settlement works out for a day, and ancillary settlement needs."""

from collections.abc import Mapping, Sequence
from datetime import date, datetime
from typing import NamedTuple

from market.exact import Flags, Integers
from market.grid.terms import Cleared, Share


class Schedule(NamedTuple):
    """One row of the day-ahead schedule, for a day."""

    participant: str
    location: str
    kind: Cleared
    asset: str
    """Empty if it is for none."""
    mwh: Integers
    """By hour. Load is negative, and a demand reduction includes its avoided losses."""


class Obligations(NamedTuple):
    """A day's load, schedules, owners and Hub prices, as energy settlement found them."""

    day: date
    hours: Sequence[datetime]
    settled: Flags
    """The hours that have quantities."""
    participants: Sequence[str]
    """In order of name."""
    load: Integers
    """By participant and hour: Real-Time Load Obligation without exports and storage, positive."""
    exports: Integers
    """By participant and hour: real-time exports, positive."""
    imports: Mapping[tuple[str, str], Integers]
    """By participant and external node: each hour's real-time imports."""
    schedules: Sequence[Schedule]
    shares: Sequence[Share]
    """Those that hold on the day."""
    hub_prices: Integers
    """In real time, by hour and interval. A gap is `MISSING`."""
