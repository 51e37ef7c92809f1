"""What mitigation gives, in either market. A `step` is an hour, or a five-minute interval."""

from bisect import bisect_right
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import datetime, timedelta
from enum import Enum
from itertools import groupby
from operator import gt
from typing import NamedTuple

import numpy as np

from dasi.rules.inputs import Fleet
from dasi.rules.supply_mitigation.levels import ReferenceLevels
from market.grid.terms import HOURS_PLACES, LMP_PLACES, MWH_PLACES, EnergyMarket
from market.units import MONEY_PLACES, fixed_text


class Measure(Enum):
    """What a test's numbers are in."""

    PRICE = "$/MWh"
    CENTS = "dollars"
    MW = "MW"
    MWH = "MWh"
    RAMP = "MW a minute"
    HOURS = "hours"
    DAYS = "days"
    STARTS = "starts"

    @property
    def places(self) -> int:
        """Return the decimal places of its integers."""
        own = {Measure.PRICE: LMP_PLACES, Measure.CENTS: MONEY_PLACES, Measure.HOURS: HOURS_PLACES}
        return own.get(self, MWH_PLACES)

    def text(self, number: int) -> str:
        """Return a number as text, without any zeros that end it after the third place."""
        if self in (Measure.DAYS, Measure.STARTS):
            return str(number)
        whole, part = fixed_text(int(number), self.places).split(".")
        return f"{whole}.{part[:3]}{part[3:].rstrip('0')}"


class Finding(NamedTuple):
    """The numbers of one test."""

    step: int
    subject: str
    """An asset or, in the pivotal supplier test, a participant."""
    test: str
    rule: str
    measure: Measure
    value: int
    reference: int
    limit: int
    note: str = ""
    exempt: bool = False
    fails: Callable[[int, int], bool] = gt
    """Compares `value` with `limit`."""

    @property
    def failed(self) -> bool:
        """Return whether the value is past the limit, with no exemption."""
        return self.fails(self.value, self.limit) and not self.exempt


@dataclass(frozen=True)
class SupplyMitigation:
    """The tests of a case's Supply Offers, and the offers that were set to their levels."""

    market: EnergyMarket
    starts: Sequence[datetime]
    """Of each step."""
    length: timedelta
    levels: ReferenceLevels
    findings: Sequence[Finding]
    imposed: Sequence[Mapping[int, str]]
    """For each step, the section under which each mitigated unit is mitigated."""

    def mitigated(self, step: int) -> list[str]:
        """Return the assets whose offers are at their Reference Levels in a step."""
        return sorted(self.levels.offered.names[unit] for unit in self.imposed[step])

    def periods(self) -> Iterator[tuple[str, datetime, datetime, str]]:
        """Yield the asset, start, end and section of each unbroken period of mitigation."""
        for unit in sorted({unit for each in self.imposed for unit in each}):
            rules = zip(self.starts, (each.get(unit) for each in self.imposed), strict=True)
            for rule, run in groupby(rules, key=lambda pair: pair[1]):
                if rule:
                    starts = [start for start, _ in run]
                    yield self.levels.offered.names[unit], starts[0], starts[-1] + self.length, rule

    def fleet(self) -> Fleet:
        """Return the offers, at their Reference Levels in each hour that has mitigation."""
        where = np.zeros_like(self.levels.has_level)
        for place in self.mitigated_hours():
            where[place] = True
        return self.levels.substituted(where)

    def mitigated_hours(self) -> set[tuple[int, int]]:
        """Return each unit and hour in any part of which the unit was mitigated."""
        return {
            (unit, bisect_right(self.levels.hours, start) - 1)
            for start, units in zip(self.starts, self.imposed, strict=True)
            for unit in units
        }
