"""What the sample's parts share: the day, its load, and the rows written so far."""

from collections import defaultdict
from datetime import date
from random import Random
from typing import Any

from market.calendar import day_hours
from market.grid.terms import MWH, WHOLE, AssetKind
from market.parameters.dasi import DOLLAR

DESCRIPTION = "A synthetic summer day. Every company, asset, line and offer is fictional."
DAY = date(2026, 7, 15)
HOURS = day_hours(DAY)
PEAK_MW = 24_000
SHAPE = (
    *(66, 63, 61, 60, 61, 63, 68, 73, 77, 80, 83, 86),
    *(89, 92, 94, 96, 98, 100, 99, 96, 92, 86, 78, 71),
)
"""Each hour's load, in percent of the peak."""
_SPONSORS = ("Example", "Fictional", "Imaginary", "Mock", "Notional", "Pretend", "Sample", "Toy")
_TRADES = ("Power", "Energy", "Electric", "Light", "Trading")


def mw(amount: float) -> int:
    """Return MW in the case's units, rounded to the tenth of a MW in which offers are made."""
    return round(amount * 10) * int(MWH) // 10


def price(dollars: float) -> int:
    return round(dollars * 100) * int(DOLLAR) // 100


def expected_price(hour: int) -> float:
    return 30 + (SHAPE[hour] - 60) ** 2 / 32


def expected_close_out(hour: int) -> float:
    return expected_price(hour) / 12


class Plan:
    def __init__(self, seed: int, small: bool, times: int = 1) -> None:
        """Start an empty sample. `times` multiplies the units, bids, participants and MW."""
        self.random, self.small, self.times = Random(seed), small, times
        self.scale = times * (0.05 if small else 1.0)
        names = [
            f"{first} {second} {number}" if number > 1 else f"{first} {second}"
            for number in range(1, times + 1)
            for second in _TRADES
            for first in _SPONSORS
        ]
        self.participants = names[: 6 * times] if small else names
        self.rows: dict[str, list[dict[str, Any]]] = defaultdict(list)

    def add(self, table: str, /, **row: Any) -> None:
        self.rows[table].append(row)

    def add_asset(self, name: str, kind: AssetKind, location: str, owner: str = "") -> str:
        """Add an asset and return its owner, which is chosen at random if none is given."""
        owner = owner or self.random.choice(self.participants)
        self.add("assets", asset=name, kind=kind, location=location)
        self.add("ownership", asset=name, participant=owner, share=WHOLE)
        return owner

    def load(self, hour: int) -> float:
        return PEAK_MW * self.scale * SHAPE[hour] / 100
