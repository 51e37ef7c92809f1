"""Charges to load accrue day by day, as customers move between suppliers (III.13.7.5.2)."""

from collections import Counter
from collections.abc import Mapping
from datetime import date
from itertools import groupby
from typing import NamedTuple

from market.calendar import DAY
from market.units import Kilowatts
from settlement.rules.month import Month


class Stretch(NamedTuple):
    """Days in a row on which a zone's peak contributions stay the same."""

    first: date
    last: date
    contributions: Counter[str]

    @property
    def days(self) -> int:
        return (self.last - self.first).days + 1

    def __str__(self) -> str:
        start = f"{self.first.day} to " if self.days > 1 else ""
        return f"{start}{self.last.day} {self.last:%B}"


def stretches(month: Month, zone: str, usual: Mapping[str, Kilowatts]) -> list[Stretch]:
    """Divide the month wherever a contribution in a zone changes.

    Recalled: each day accrues an equal part of the month's rates, on that day's contributions.
    """
    given = month.case.daily_peak_contributions
    days = (month.start + n * DAY for n in range(month.days))
    found = []
    for changes, alike in groupby(days, lambda day: given.get((zone, day), {})):
        first, *rest = alike
        found.append(Stretch(first, max([first, *rest]), Counter({**usual, **changes})))
    return found
