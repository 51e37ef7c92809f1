"""What a reconfiguration auction is given."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from market.positions.holders import Positions
from market.units import Kilowatts, Price

RULE = "III.13.4"


class Side(StrEnum):
    """Whether a step takes on an obligation or sheds one."""

    SUPPLY = "supply"
    """Offers to take on an obligation, for at least its price."""
    DEMAND = "demand"
    """Bids to shed one, and to pay up to its price."""

    @property
    def sign(self) -> int:
        """1 if a cleared step adds to an obligation, and -1 if it takes from one."""
        return 1 if self is Side.SUPPLY else -1


class Step(NamedTuple):
    """One price and quantity of a resource's supply offer or demand bid (III.13.4)."""

    resource: str
    side: Side
    price: Price
    mw: Kilowatts
    """The step's own size, not a running total."""


class IsoStep(NamedTuple):
    """A step of the ISO's own: demand to buy a shortfall, or supply to release a surplus."""

    zone: str
    side: Side
    price: Price
    mw: Kilowatts


@dataclass(frozen=True)
class Reconfiguration:
    """The inputs of one annual or monthly reconfiguration auction (III.13.4)."""

    positions: Positions
    month: date | None
    """None for an annual auction."""
    price_cap: Price
    steps: Sequence[Step]
    iso_steps: Sequence[IsoStep] = ()
    description: str = ""

    def area_of(self, step: Step | IsoStep) -> str:
        """Return the area in which a step clears."""
        if isinstance(step, IsoStep):
            return step.zone
        return self.positions.holders[step.resource].zone
