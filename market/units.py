"""Exact prices, quantities and money.

Each is a plain integer in its smallest unit, so sums are exact in Python, NumPy and SQL alike.
"""

from decimal import Decimal
from fractions import Fraction
from functools import lru_cache
from typing import TypeAlias

Price: TypeAlias = int
"""A capacity price in ticks of $0.001/kW-month."""

Kilowatts: TypeAlias = int
"""Capacity in steps of 0.001 MW."""

Cents: TypeAlias = int

PRICE_PLACES = 3
MW_PLACES = 3
MONEY_PLACES = 2


def to_fixed(value: Decimal | str | int, places: int) -> int:
    """Scale a decimal to an integer, refusing to lose a digit.

    >>> to_fixed("9.551", 3)
    9551
    """
    numerator, denominator = Decimal(value).as_integer_ratio()
    scaled, rest = divmod(numerator * 10**places, denominator)
    if rest:
        raise ValueError(f"{value} has more than {places} decimal places")
    return int(scaled)


def fixed_text(value: int, places: int, *, grouped: bool = False) -> str:
    """Write a scaled integer as a decimal, with every place.

    >>> fixed_text(-1234500, 3, grouped=True)
    '-1,234.500'
    """
    if value < 0:
        return "-" + fixed_text(-value, places, grouped=grouped)
    digits = str(value).zfill(places + 1)
    whole = digits[: len(digits) - places]
    if grouped and len(whole) > 3:
        whole = f"{int(whole):,}"
    return f"{whole}.{digits[-places:]}" if places else whole


def trimmed_text(value: int, places: int, *, grouped: bool = False) -> str:
    """The same, without trailing zeros.

    >>> trimmed_text(-105_000, 2), trimmed_text(2_940, 2), trimmed_text(0, 2), trimmed_text(10, 0)
    ('-1050', '29.4', '0', '10')
    """
    text = fixed_text(value, places, grouped=grouped)
    return text.rstrip("0").rstrip(".") if places else text


def price(dollars: Decimal | str | int) -> Price:
    return to_fixed(dollars, PRICE_PLACES)


def mw(megawatts: Decimal | str | int) -> Kilowatts:
    return to_fixed(megawatts, MW_PLACES)


def round_half_away(value: Fraction | int, divisor: int = 1) -> int:
    """The market's one rounding rule, for a value over a positive divisor.

    >>> round_half_away(Fraction(5, 2)), round_half_away(-5, 2)
    (3, -3)
    """
    numerator, denominator = value.numerator, value.denominator * divisor
    magnitude = (2 * abs(numerator) + denominator) // (2 * denominator)
    return magnitude if numerator >= 0 else -magnitude


def monthly_cents(tick_kilowatts: Fraction | int) -> Cents:
    """A month's payment for a sum of rate × capacity.

    >>> monthly_cents(price("9.551") * mw(2))
    1910200
    """
    return round_half_away(tick_kilowatts, 10 ** (PRICE_PLACES - MONEY_PLACES))


def price_text(value: Price) -> str:
    """A price for JSON and tables."""
    return fixed_text(value, PRICE_PLACES)


def mw_text(value: Kilowatts) -> str:
    """A quantity for JSON and tables."""
    return fixed_text(value, MW_PLACES)


def money_text(value: Cents) -> str:
    """An amount for JSON and tables."""
    return fixed_text(value, MONEY_PLACES)


@lru_cache(maxsize=4_096)
def show_price(value: Price) -> str:
    """A price for people.

    >>> show_price(6999)
    '$6.999'
    """
    return _dollars(value, PRICE_PLACES)


def show_money(value: Cents) -> str:
    """An amount for people.

    >>> show_money(-123456)
    '-$1,234.56'
    """
    return _dollars(value, MONEY_PLACES)


@lru_cache(maxsize=4_096)
def show_mw(value: Kilowatts) -> str:
    """A quantity for a sentence.

    >>> show_mw(1200500)
    '1,200.5 MW'
    """
    return f"{trimmed_text(value, MW_PLACES, grouped=True)} MW"


def _dollars(value: int, places: int) -> str:
    return f"{'-' if value < 0 else ''}${fixed_text(abs(value), places, grouped=True)}"


def mw_figure(value: Kilowatts) -> str:
    """A quantity for a column."""
    return fixed_text(value, MW_PLACES, grouped=True)
