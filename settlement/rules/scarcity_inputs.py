"""What pay for performance starts from. A `line` is the row's own, for a refusal to name."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import date, datetime, timedelta
from fractions import Fraction
from typing import NamedTuple

from market.units import Cents, Kilowatts, Price

INTERVAL = timedelta(minutes=5)
INTERVALS_AN_HOUR = 12
Provided = Mapping[str, Mapping[datetime, Kilowatts]]
"""Actual Capacity Provided, by resource and interval."""


class ScarceInterval(NamedTuple):
    """Five minutes of a Capacity Scarcity Condition in one zone (III.13.7.2.1)."""

    zone: str
    start: datetime
    load: Kilowatts
    requirement: Kilowatts
    line: int | None = None
    published_ratio: Fraction | None = None


class ScoreBilateral(NamedTuple):
    """A Capacity Performance Bilateral, for one interval (III.13.5.3)."""

    seller: str
    buyer: str
    start: datetime
    mw: Kilowatts
    line: int | None = None


class ToDate(NamedTuple):
    """What the annual stop-loss needs of a resource's earlier months in the period."""

    payments: Cents = 0
    """The sum of its limited payments."""
    max_cso_mw: Kilowatts = 0


def actual_capacity(energy: Kilowatts, reserve: Kilowatts) -> Kilowatts:
    """Return Actual Capacity Provided (III.13.7.2.2). Recalled: a net export counts as zero."""
    return energy + reserve if energy > 0 else reserve


@dataclass(frozen=True)
class Scarcity:
    """Every input of pay for performance."""

    starting_price: Price | None = None
    """A case with no scarce interval needs none."""
    rate: Cents | None = None
    """For a MWh, in place of the date's."""
    intervals: Sequence[ScarceInterval] = ()
    provided: Mapping[date, Provided] = field(default_factory=dict)
    """By month."""
    bilaterals: Sequence[ScoreBilateral] = ()
    to_date: Mapping[str, ToDate] = field(default_factory=dict)
