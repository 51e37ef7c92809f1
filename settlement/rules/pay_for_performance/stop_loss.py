"""The monthly and annual stop-losses (III.13.7.3.1, III.13.7.3.2), as floors in exact cents."""

from fractions import Fraction

from market.units import Cents, Kilowatts, Price
from settlement.rules.month import cents


def monthly_floor(starting: Price, obligation: Kilowatts) -> Fraction:
    """Recalled: a month's loss stops at the starting price on the month's obligation."""
    return cents(-starting * obligation)


def annual_floor(starting: Price, clearing: Price, highest: Kilowatts) -> Fraction:
    """Recalled: a period's loss stops at its base payments, and three months' loss beyond them."""
    return cents(highest * (3 * (clearing - starting) - 12 * clearing))


def month_floor(monthly: Fraction, annual: Fraction, earlier: Cents) -> Fraction:
    """Recalled: the higher of the monthly floor and what earlier months leave of the annual one."""
    left = annual - earlier
    return monthly if left < monthly else min(Fraction(0), left)
