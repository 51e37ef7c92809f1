"""The pool-wide figures of a month: a whole market publishes them, and own books take them.

Most are rates and not amounts, since an amount may be one competitor's penalty.
"""

from collections import defaultdict
from datetime import date, datetime
from fractions import Fraction

from market.lines import Code
from market.shadow.books import OwnBooks, Pool
from market.units import MONEY_PLACES, MW_PLACES

RATE, GROSS_RATE = "rate", "gross_rate"
"""In dollars for a MW, and negative for a charge."""
ALL_STOPPED, SHARE_PAID = "all_stopped", "share_paid"
OBLIGATION, REQUIREMENT, PRIOR_YEAR = "obligation_mw", "requirement_mw", "prior_year_mw"
EMERGENCY_GENERATION = "emergency_generation_mw"

_KILOWATTS, _CENTS_A_KILOWATT = Fraction(10**MW_PLACES), Fraction(10**MONEY_PLACES, 10**MW_PLACES)
_UNITS = dict.fromkeys((RATE, GROSS_RATE), _CENTS_A_KILOWATT) | dict.fromkeys(
    (OBLIGATION, REQUIREMENT, PRIOR_YEAR, EMERGENCY_GENERATION), _KILOWATTS
)
"""What a published 1 is to the rules, where that is not 1."""


class Pools:
    """What a settlement has published, or what it lacks. Its callers use cents and kilowatts."""

    def __init__(self, books: OwnBooks | None) -> None:
        self.books = books
        self.published: dict[Pool, dict[str, Fraction]] = defaultdict(dict)
        self.missing: set[Pool] = set()
        self.left_out: set[tuple[str, str]] = set()
        """The codes and resources whose lines are not computed. Caps and stop-losses carry from
        month to month, so these do too."""

    def publish(
        self, code: Code, subject: str, start: date | datetime, name: str, value: Fraction | int
    ) -> None:
        self.published[Pool(code.name, subject, start)][name] = Fraction(value) / _UNITS.get(
            name, 1
        )

    def find(self, code: Code, subject: str, start: date | datetime, name: str) -> Fraction | None:
        """Return a figure that came with the books, if it did."""
        found = self.books.figure(Pool(code.name, subject, start), name) if self.books else None
        return None if found is None else found * _UNITS.get(name, 1)
