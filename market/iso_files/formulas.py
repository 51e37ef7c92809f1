"""The formulas that a report's figures follow. One applies in any section that has its columns."""

from collections.abc import Callable
from fractions import Fraction
from typing import NamedTuple

from market.iso_files.reconciliation import CENT

HOUR, ACCOUNT, ASSET = "Trading Interval", "Subaccount ID", "Asset ID"
KWH, MILLIONTH = Fraction(1, 1000), Fraction(1, 10**6)


class Total(NamedTuple):
    """A column's sum over the rows that share a row's hour and `by`, as far as it has them.

    The rows are those of the first section with that column, those keys and `having`.
    """

    column: str
    by: tuple[str, ...] = ()
    having: tuple[str, ...] = ()


class Formula(NamedTuple):
    column: str
    inputs: tuple[str | Total, ...]
    work: Callable[..., Fraction | None]
    """Gives None for a row that the formula does not cover."""
    basis: str
    within: Fraction = CENT
    is_money: bool = True
    having: tuple[str, ...] = ()
    """Columns that its section must have, besides its inputs."""
    lacking: tuple[str, ...] = ()
    """Columns that its section must not have."""
    optional: tuple[str | Total, ...] = ()
    """Inputs that count as zero where they are blank or absent."""
    only: tuple[str, str] | None = None
    """A label, and what it must be in the rows that the formula covers."""

    def fits(self, names: set[str]) -> bool:
        needed = {each for each in self.inputs if isinstance(each, str)} - set(self.optional)
        return names >= {self.column, *self.having, *needed} and names.isdisjoint(self.lacking)


def added(column: str, *parts: str, optional: tuple[str, ...] = ()) -> Formula:
    parts += optional
    return Formula(
        column, parts, lambda *each: sum(each, Fraction()), " + ".join(parts), optional=optional
    )


def times(column: str, quantity: str, rate: str) -> Formula:
    return Formula(column, (quantity, rate), lambda a, b: a * b, f"{quantity} × {rate}")


def summed(column: str, total: Total, over: str) -> Formula:
    return Formula(column, (total,), lambda value: value, f"{total.column}, summed over {over}")


def owned(column: str, whole: str, within: Fraction = CENT) -> Formula:
    inputs = (whole, "Ownership Share")
    return Formula(column, inputs, lambda a, b: a * b / 100, " × ".join(inputs), within)


def quantity(formula: Formula, within: Fraction = KWH) -> Formula:
    return formula._replace(within=within, is_money=False)


def pro_rata(amount: Fraction, own: Fraction, whole: Fraction) -> Fraction | None:
    if not (amount and own):
        return Fraction()
    return amount * own / whole if whole else None
