"""The Demand Reduction Threshold Price (III.1.10.1A(f))."""

from collections.abc import Iterable
from fractions import Fraction
from math import exp, log
from statistics import linear_regression

from market.grid.terms import LMP_PLACES

_CENT: int = 10 ** (LMP_PLACES - 2)
FEWEST_POINTS = 3


def historic_threshold(blocks: Iterable[tuple[int, int]], low: int, high: int) -> int:
    """Return the price beyond which a reduction saves load more than it costs, to the cent.

    `blocks` are prices and MW. The curve from `low` to `high` is smoothed as exp(a + b * MW), by
    least squares on the logarithm. A MW less then saves b * MW * price and costs the price, and
    the two are equal at 1 / b. Raises `ValueError` if that is not within the sample.
    """
    total, curve = 0, {}
    for price, mw in sorted(blocks):
        total += mw
        if mw and low <= price <= high:
            curve[price] = total
    if len(curve) < FEWEST_POINTS:
        raise ValueError(f"the sample needs blocks at {FEWEST_POINTS} prices or more")
    fit = linear_regression([mw / total for mw in curve.values()], list(map(log, curve)))
    found = round(exp(fit.intercept + 1) / _CENT) * _CENT
    if not min(curve) <= found <= max(curve):
        raise ValueError("the threshold lies outside the sample, so choose another")
    return found


def threshold_price(historic: int, index_then: int, index_now: int) -> int:
    """Return the historic threshold moved with the price of fuel, to the cent."""
    return round(Fraction(historic * index_now, index_then * _CENT)) * _CENT
