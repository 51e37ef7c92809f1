"""Energy at a price: its scale in cents, and both as a line's working shows them."""

from fractions import Fraction

from market.grid.terms import LMP_PLACES, MWH_PLACES
from market.lines import show_exact

PER_CENT = 10 ** (MWH_PLACES + LMP_PLACES - 2)
"""Energy × price makes this many to the cent."""


def energy_text(mwh: Fraction | int) -> str:
    """Return millionths of a MWh as text, with the unit."""
    return f"{show_exact(mwh if isinstance(mwh, Fraction) else int(mwh), MWH_PLACES)} MWh"


def price_text(price: Fraction | int) -> str:
    """Return thousandths of a dollar a MWh as text, with the unit.

    >>> price_text(-40_500), price_text(Fraction(10_000, 3))
    ('-$40.500/MWh', '$3.333333/MWh')
    """
    size: Fraction = abs(price if isinstance(price, Fraction) else Fraction(int(price)))
    sign = "-" if price < 0 else ""
    return f"{sign}${show_exact(size, LMP_PLACES)}/MWh"
