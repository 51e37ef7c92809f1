"""Whose books a case holds, and its share of what the whole pool shares."""

from collections import Counter
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field
from datetime import date, datetime
from fractions import Fraction
from typing import NamedTuple

from market.calendar import operating_day
from market.units import Cents, round_half_away

AMOUNT, QUANTITY = "amount", "quantity"
"""The two figures of most pools: the dollars to share, and the sum of what they are shared by."""
SYSTEM = "system"


class Pool(NamedTuple):
    """One amount that participants share."""

    code: str
    subject: str
    """A zone, a region or `SYSTEM`. Never a participant, a resource or an asset."""
    start: datetime | date
    """An hour or interval, the first hour of a day, or the first day of a month."""

    @property
    def day(self) -> date:
        return operating_day(self.start) if isinstance(self.start, datetime) else self.start

    @property
    def month(self) -> date:
        return self.day.replace(day=1)


Figures = Mapping[str, Fraction]
"""A pool's sums by name, in dollars, MWh or MW."""
PoolTotals = Mapping[Pool, Figures]


def pool_figures(cents: Cents | Fraction, quantity: Fraction | int) -> dict[str, Fraction]:
    """Return the figures of a pool that is shared pro rata. A charge is negative.

    With nothing to share, the quantity is not disclosed.
    """
    amount = {AMOUNT: Fraction(cents, 100)}
    return amount | {QUANTITY: Fraction(quantity)} if cents else amount


def share_of(cents: Cents | Fraction, own: Fraction | int, whole: Fraction | int) -> Cents:
    """Return a share to the nearest cent, and so within one of what largest remainder gives.

    Books that show more than the whole pool's quantity take the whole amount.

    >>> share_of(-100, 2, 3), share_of(-100, 4, 3), share_of(-100, 0, 0)
    (-67, -100, 0)
    """
    return round_half_away(Fraction(cents * own, max(whole, own))) if own else 0


@dataclass(frozen=True)
class OwnBooks:
    """The one participant whose books a case holds, and the pool's totals that came with them."""

    participant: str
    totals: PoolTotals = field(default_factory=dict)

    def figure(self, pool: Pool, name: str) -> Fraction | None:
        return self.totals.get(pool, {}).get(name)

    def pro_rata(self, pool: Pool) -> tuple[Fraction, Fraction] | None:
        """Return a pool's cents and its quantity, or None unless the totals give them."""
        amount, quantity = self.figure(pool, AMOUNT), self.figure(pool, QUANTITY)
        if amount is None or (amount and quantity is None):
            return None
        return 100 * amount, quantity or Fraction(0)

    def share(self, pool: Pool, own: Fraction | int) -> Cents | None:
        """Return the share of `own` MWh or MW in a pool, or None unless the totals give it."""
        found = self.pro_rata(pool)
        return found and share_of(found[0], own, found[1])


class Gap(NamedTuple):
    """The pools of one code that the totals leave out."""

    code: str
    pools: int
    first_day: date
    last_day: date


@dataclass(frozen=True)
class Shadow:
    """What a settlement of one participant's books says of itself."""

    participant: str
    not_computed: tuple[Gap, ...] = ()

    @classmethod
    def of(cls, books: OwnBooks, missing: Iterable[Pool]) -> "Shadow":
        """Sum up the pools that a settlement asked for in vain."""
        days: dict[str, Counter[date]] = {}
        for pool in set(missing):
            days.setdefault(pool.code, Counter())[pool.day] += 1
        gaps = (Gap(code, own.total(), min(own), max(own)) for code, own in sorted(days.items()))
        return cls(books.participant, tuple(gaps))
