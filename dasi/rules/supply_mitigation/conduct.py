"""The conduct tests of prices, fees and Low Load Costs (III.A.5.5), for both markets."""

from collections.abc import Mapping
from datetime import date
from fractions import Fraction
from math import floor

import numpy as np

from dasi.rules.inputs import Fleet
from dasi.rules.supply_mitigation.levels import FEES, ReferenceLevels, offered_fee
from dasi.rules.supply_mitigation.results import Finding, Measure
from market.exact import Flags, Integers
from market.grid.terms import MWH, MWH_PLACES
from market.parameters import Parameter
from market.parameters import mitigation as parameters
from market.parameters.dasi import DOLLAR
from market.series import MISSING
from market.units import fixed_text, round_half_away


def highest_allowed(base: Integers, threshold: parameters.Threshold, day: date) -> Integers:
    """Return the highest price that is within a threshold of `base`.

    The share is of its size, so that an offer at a negative level passes.
    """
    share, most = threshold.on(day)
    allowed = abs(base) * share.numerator // share.denominator
    found: Integers = base + (allowed if most is None else np.minimum(allowed, most))
    return found


class EnergyConduct:
    """One conduct test of the `reviewed` blocks of every offer, by unit and hour."""

    def __init__(
        self, levels: ReferenceLevels, threshold: parameters.Threshold, day: date, reviewed: Flags
    ) -> None:
        self.levels, self.threshold = levels, threshold
        self.limits = highest_allowed(levels.prices, threshold, day)
        offered = levels.offered
        self.tested = levels.has_level & (offered.terms["eco_max_mw"] > 0)
        self.reviewed = reviewed & (offered.tops > levels.bottoms) & self.tested[..., None]
        self.failing_blocks = self.reviewed & (offered.prices > self.limits)
        self.failed: Flags = np.count_nonzero(self.failing_blocks, axis=-1) > 0
        excess = np.where(self.reviewed, offered.prices - self.limits, np.iinfo(np.int64).min)
        self._worst = excess.argmax(axis=-1)

    def finding(self, step: int, unit: int, hour: int) -> Finding:
        """Return the numbers of the block that is furthest above its limit, or nearest to it."""
        offered, block = self.levels.offered, (unit, hour, self._worst[unit, hour])
        top = fixed_text(int(offered.tops[block]), MWH_PLACES).rstrip("0").rstrip(".")
        is_reviewed = bool(self.reviewed[block])
        return Finding(
            *(step, offered.names[unit], self.threshold.name, self.threshold.section),
            Measure.PRICE,
            value=int(offered.prices[block]),
            reference=int(self.levels.prices[block]),
            limit=int(self.limits[block]),
            note=f"the block up to {top} MW" if is_reviewed else "an offer that is all exempt",
            exempt=not is_reviewed,
        )


class FeeConduct:
    """The conduct test of every offer's Start-Up and No-Load Fees (III.A.5.5.7.2)."""

    def __init__(self, levels: ReferenceLevels, day: date) -> None:
        ratio, self.names = parameters.FEE_CONDUCT.on(day), levels.offered.names
        self.offered = np.stack([offered_fee(levels.offered, name) for name in FEES], axis=-1)
        given = np.stack([levels.fees[name] for name in FEES], axis=-1)
        self.levels = np.where(given == MISSING, 0, given)
        self.limits = self.levels * ratio.numerator // ratio.denominator
        excess = np.where(given == MISSING, np.iinfo(np.int64).min, self.offered - self.limits)
        self.tested: Flags = given.max(axis=-1) != MISSING
        self.failed: Flags = excess.max(axis=-1) > 0
        self._worst = excess.argmax(axis=-1)

    def finding(self, step: int, unit: int, hour: int) -> Finding:
        """Return the numbers of the fee that is furthest above its limit, or nearest to it."""
        test, fee = parameters.FEE_CONDUCT, int(self._worst[unit, hour])
        value, level, limit = (
            int(each[unit, hour, fee]) for each in (self.offered, self.levels, self.limits)
        )
        place = (step, self.names[unit], test.name, test.section)
        return Finding(*place, Measure.CENTS, value, level, limit, f"its {FEES[fee]}")


def low_load_cost(
    fleet: Fleet, unit: int, period: Mapping[int, Fraction], start_fee: str | None
) -> Fraction:
    """Return the cents that a Commitment Period costs at the Economic Minimum (III.A.5.5.8).

    `period` has the part of each hour that it covers. `start_fee` names the fee of a unit that
    starts from offline.
    """
    terms, cost = fleet.terms, Fraction(0)
    if start_fee:
        cost += int(offered_fee(fleet, start_fee)[unit, min(period)])
    for hour, part in period.items():
        least = int(terms["eco_min_mw"][unit, hour])
        price = int(fleet.prices[unit, hour, (fleet.tops[unit, hour, :-1] < least).sum()])
        no_load = int(terms["no_load_fee"][unit, hour] * terms["fees_apply"][unit, hour])
        cost += part * (no_load + Fraction(100 * price * least, DOLLAR * MWH))
    return cost


def commitment_test(
    step: int, asset: str, costs: tuple[Fraction, Fraction], ratio: Parameter[Fraction], day: date
) -> Finding:
    """Compare the Low Load Costs at offer and at Reference Level (III.A.5.5.4 to 6)."""
    offered, reference = map(round_half_away, costs)
    limit = floor(reference + (ratio.on(day) - 1) * abs(reference))
    place = (step, asset, ratio.name, ratio.section)
    return Finding(*place, Measure.CENTS, offered, reference, limit, "its Low Load Cost")
