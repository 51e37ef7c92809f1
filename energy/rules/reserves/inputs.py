"""What a reserve settlement adds to energy's inputs. Units are those of `market.grid.terms`."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from datetime import datetime
from typing import NamedTuple

from market.grid.unit_data import UnitData
from market.series import Series
from market.shadow.books import OwnBooks

PRODUCTS = ("tmsr", "tmnsr", "tmor")


class MinimumConsumption(NamedTuple):
    """A load's Minimum Consumption Limit, for the hours from `start` until `end`."""

    asset: str
    start: datetime
    end: datetime
    min_mw: int


@dataclass(frozen=True)
class Reserves:
    """Real-time designations and prices."""

    zones: Mapping[str, str]
    """Each location's Reserve Zone."""
    designations: Sequence[Series]
    """One for each product, by asset and interval, or none. A gap is no designation."""
    prices: Sequence[Series]
    """One for each product, by Reserve Zone and interval, or none."""
    capacity_exports: Mapping[datetime, Mapping[str, int]] = field(default_factory=dict)
    """By hour and participant, as a positive quantity."""
    offers: Mapping[str, UnitData] = field(default_factory=dict)
    """`unit_offers` and `energy_offers`, by name."""
    minimums: Sequence[MinimumConsumption] = ()
    books: OwnBooks | None = None
    """None for the whole market."""
