"""Exact money before it is rounded: arrays of Python's own numbers, which cannot overflow."""

from collections.abc import Mapping
from fractions import Fraction
from typing import Any, TypeAlias

import numpy as np
from numpy.typing import NDArray

from market.exact import Integers
from market.grid.amounts import PER_CENT
from market.grid.terms import INTERVALS
from market.lines import show_exact
from market.units import MONEY_PLACES, Cents, round_half_away

Amounts: TypeAlias = NDArray[Any]
Amount: TypeAlias = Fraction | int
CENT = INTERVALS * PER_CENT
"""So that an hour's real-time price, a mean of twelve, is never rounded."""


def of_cents(cents: Integers) -> Amounts:
    """Return cents as exact amounts."""
    found: Amounts = cents.astype(object) * CENT
    return found


def of_area(area: Integers) -> Amounts:
    """Return products of energy × price, such as the area under an offer, as exact amounts."""
    found: Amounts = area.astype(object) * INTERVALS
    return found


def at_real_time(mwh: Integers, price_sums: Integers) -> Amounts:
    """Return the value of energy at real-time prices, given as each hour's sum of twelve."""
    found: Amounts = mwh.astype(object) * price_sums.astype(object)
    return found


def to_cents(amount: Amount) -> Cents:
    """Round an exact amount to the cent, half away from zero."""
    return round_half_away(amount, CENT)


def all_cents(amounts: Amounts) -> Integers:
    """Round each of some exact amounts to the cent."""
    return np.array([to_cents(each) for each in amounts.tolist()], np.int64)


def amount_text(amount: Amount) -> str:
    """Return an exact amount in dollars.

    >>> amount_text(-150 * CENT), amount_text(CENT // 3)
    ('-$1.50', '$0.00333')
    """
    cents = Fraction(amount, CENT)
    sign = "-" if cents < 0 else ""
    return f"{sign}${show_exact(max(cents, -cents), MONEY_PLACES)}"


def amount_texts(parts: Mapping[str, Amount]) -> dict[str, str]:
    """Return each labelled amount in dollars."""
    return {label: amount_text(amount) for label, amount in parts.items()}
