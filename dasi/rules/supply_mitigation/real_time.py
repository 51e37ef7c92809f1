"""Mitigation of Supply Offers in real time: who is tested, for impact, and for how long."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime, timedelta
from fractions import Fraction
from math import ceil
from typing import NamedTuple

import numpy as np

from dasi.rules.supply_mitigation.conduct import (
    EnergyConduct,
    FeeConduct,
    commitment_test,
    highest_allowed,
    low_load_cost,
)
from dasi.rules.supply_mitigation.fuel_gaps import gap_findings
from dasi.rules.supply_mitigation.levels import ReferenceLevels
from dasi.rules.supply_mitigation.physical import beyond_thresholds
from dasi.rules.supply_mitigation.results import Finding, Measure, SupplyMitigation
from market.calendar import HOUR, operating_day, show_time
from market.exact import Flags, Integers
from market.grid.terms import EnergyMarket
from market.parameters import Parameter
from market.parameters import mitigation as parameters
from market.parameters.dasi import DOLLAR

GENERAL, CONSTRAINED, MANUAL, FEES = "III.A.5.5.1", "III.A.5.5.2", "III.A.5.5.3", "III.A.5.5.7"
_ROUNDING = DOLLAR // 200
"""An LMP is in cents, so the block that sets it may be this far above it."""


class Priced(NamedTuple):
    """What one run of an interval gives, by unit."""

    offers: Integers
    """The price of each block, within the caps."""
    lmp: Integers
    constrained: Flags
    output: Integers


class Commitment(NamedTuple):
    """A commitment that the ISO decides on in an interval."""

    unit: int
    period: Mapping[int, Fraction]
    """The part of each hour that its Commitment Period covers."""
    start_fee: str | None
    """The fee of its start, if it starts from offline."""
    for_reliability: bool = False


class PlannedHour(NamedTuple):
    """What the operating plan expects of a later hour. Its MW are as in `Supply`."""

    hour: int
    available_mw: Integers
    needed_mw: int


class Supply(NamedTuple):
    """What is known of an interval before it is dispatched."""

    hour: int
    online: Flags
    available_mw: Integers
    """The Economic Maximum of each unit that can give energy within the interval."""
    needed_mw: int
    """Load, net exports and the total reserve requirement."""
    suppliers: Sequence[str]
    """Each unit's Lead Market Participant."""
    commitments: Sequence[Commitment] = ()
    manual: Flags | bool = False
    """The units that the operators are dispatching by hand."""
    planned: Sequence[PlannedHour] = ()
    """The later hours of the Commitment Periods that begin now."""


class RealTimeMonitor:
    """Tests the intervals of a case in turn, and keeps the mitigation that is in effect."""

    def __init__(
        self, levels: ReferenceLevels, starts: Sequence[datetime], length: timedelta
    ) -> None:
        self.levels, self.starts, self.length = levels, starts, length
        self.findings: list[Finding] = []
        self.imposed: list[dict[int, str]] = []
        self._day = day = operating_day(starts[0])
        prices, self._names = levels.offered.prices, levels.offered.names
        not_exempt = prices >= parameters.GENERAL_EXEMPT_BELOW.on(day)
        every = np.ones_like(not_exempt)
        self._conduct = {
            GENERAL: EnergyConduct(levels, parameters.GENERAL_CONDUCT, day, not_exempt),
            CONSTRAINED: EnergyConduct(levels, parameters.CONSTRAINED_CONDUCT, day, every),
            MANUAL: EnergyConduct(levels, parameters.MANUAL_CONDUCT, day, every),
        }
        self._impact = {
            GENERAL: parameters.GENERAL_IMPACT,
            CONSTRAINED: parameters.CONSTRAINED_IMPACT,
        }
        self._fees = FeeConduct(levels, day)
        self._at_levels = levels.substituted(np.ones_like(levels.has_level))
        self._recorded = {rule: np.zeros_like(levels.has_level) for rule in (*self._conduct, FEES)}
        for test in (*gap_findings(levels), *beyond_thresholds(levels, day)):
            if (step := bisect_left(starts, levels.hours[test.step])) < len(starts):
                self.findings.append(test._replace(step=step))
        self._until: dict[str, Integers] = {}
        """By section, the first step in which each unit is no longer mitigated under it."""

    def mitigate(self, supply: Supply, price: Callable[[Flags], Priced]) -> Flags:
        """Test the next interval, and flag the units whose offers are at Reference Levels in it.

        `price` runs the interval with the flagged units at their levels.
        """
        pivotal = self._pivotal(supply, supply.suppliers)
        self._test_fees(supply)
        self._test_commitments(
            supply, parameters.GENERAL_COMMITMENT, pivotal | self._planned(supply)
        )
        reliability = np.zeros_like(pivotal)
        reliability[[each.unit for each in supply.commitments if each.for_reliability]] = True
        self._test_commitments(supply, parameters.RELIABILITY_COMMITMENT, reliability)
        first = price(self._in_effect())
        constrained = first.constrained
        if self._test_commitments(supply, parameters.CONSTRAINED_COMMITMENT, constrained):
            first = price(self._in_effect())
        if self._test_manual_dispatch(supply, first):
            first = price(self._in_effect())
        self._test_energy(supply, {GENERAL: pivotal, CONSTRAINED: constrained}, first, price)
        mitigated = self._in_effect()
        self.imposed.append(
            {
                unit: rule
                for rule in sorted(self._until, reverse=True)
                for unit in np.flatnonzero(self._until[rule] > self._step).tolist()
            }
        )
        return mitigated

    def result(self) -> SupplyMitigation:
        """Return the findings of the intervals so far, and what was imposed."""
        steps = (EnergyMarket.REAL_TIME, self.starts, self.length)
        findings = sorted(self.findings, key=lambda each: each.step)
        return SupplyMitigation(*steps, self.levels, findings, self.imposed)

    @property
    def _step(self) -> int:
        return len(self.imposed)

    def _under(self, rule: str) -> Integers:
        return self._until.setdefault(rule, np.zeros(len(self._names), np.int64))

    def _in_effect(self) -> Flags:
        found: Flags = np.any([each > self._step for each in self._until.values()], axis=0)
        return found

    def _planned(self, supply: Supply) -> Flags:
        """Flag the units whose supplier is pivotal in a later hour of their Commitment Period."""
        found = np.zeros_like(supply.online)
        for later in supply.planned:
            units = [each.unit for each in supply.commitments if later.hour in each.period]
            found[units] |= self._pivotal(later, supply.suppliers)[units]
        return found

    def _pivotal(self, supply: Supply | PlannedHour, suppliers: Sequence[str]) -> Flags:
        """Flag the units of each supplier whose offers exceed the supply margin (III.A.5.2.1)."""
        offered = Counter[str]()
        for supplier, mw in zip(suppliers, supply.available_mw.tolist(), strict=True):
            offered[supplier] += mw
        total = offered.total()
        margin = total - supply.needed_mw
        pivotal = {supplier for supplier, mw in offered.items() if mw > margin}
        name, note = "pivotal supplier", "its offers and all that are available"
        if isinstance(supply, PlannedHour):
            name, note = "planned hour", f"{note} at {show_time(self.levels.hours[supply.hour])}"
        test = (name, "III.A.5.2.1", Measure.MW)
        self.findings += [
            Finding(self._step, supplier, *test, offered[supplier], total, margin, note)
            for supplier in sorted(pivotal)
        ]
        return np.array([each in pivotal for each in suppliers], bool)

    def _record_once(
        self, rule: str, test: EnergyConduct | FeeConduct, units: Flags, hour: int
    ) -> None:
        """Record a conduct test when it first applies in an hour, since offers are hourly."""
        new = units & test.tested[:, hour] & ~self._recorded[rule][:, hour]
        self._recorded[rule][:, hour] |= new
        self.findings += [test.finding(self._step, n, hour) for n in np.flatnonzero(new).tolist()]

    def _test_fees(self, supply: Supply) -> None:
        """Mitigate committed units in each hour in which their fees fail (III.A.5.8)."""
        self._record_once(FEES, self._fees, supply.online, supply.hour)
        self._under(FEES)[supply.online & self._fees.failed[:, supply.hour]] = self._step + 1

    def _test_commitments(self, supply: Supply, ratio: Parameter[Fraction], applies: Flags) -> bool:
        """Mitigate for its Commitment Period each that fails (III.A.5.7). Return whether any do."""
        tested, failed = self.levels.has_level, False
        for unit, period, start_fee, _ in supply.commitments:
            if not (applies[unit] and tested[unit, supply.hour]):
                continue
            offered = low_load_cost(self.levels.offered, unit, period, start_fee)
            costs = offered, low_load_cost(self._at_levels, unit, period, start_fee)
            test = commitment_test(self._step, self._names[unit], costs, ratio, self._day)
            self.findings.append(test)
            if test.failed:
                steps = ceil(sum(period.values()) * (HOUR // self.length))
                self._under(ratio.section.removesuffix(".2"))[unit] = self._step + steps
                failed = True
        return failed

    def _test_manual_dispatch(self, supply: Supply, run: Priced) -> bool:
        """Test units that are held above the LMP by hand (III.A.5.5.3). Return whether any fail."""
        offered, hour, until = self.levels.offered, supply.hour, self._under(MANUAL)
        block = (offered.tops[:, hour, :-1] < run.output[:, None]).sum(axis=-1)
        is_dear = offered.prices[np.arange(len(block)), hour, block] > run.lmp + _ROUNDING
        is_raised = run.output > offered.terms["eco_min_mw"][:, hour]
        # After its first hour it lasts while it is dear, and held or not yet back down (III.A.5.6).
        lasts = (until == self._step) & (until > 0) & is_dear & (supply.manual | is_raised)
        until[lasts] += 1
        tested, conduct = supply.manual & supply.online & is_raised & is_dear, self._conduct[MANUAL]
        failed = tested & conduct.failed[:, hour] & (until <= self._step)
        self._recorded[MANUAL][failed, hour] = False
        self._record_once(MANUAL, conduct, tested, hour)
        until[failed] = self._step + HOUR // self.length
        return bool((failed | lasts).any())

    def _test_energy(
        self,
        supply: Supply,
        applies: Mapping[str, Flags],
        first: Priced,
        price: Callable[[Flags], Priced],
    ) -> None:
        """Make the conduct and impact tests of energy prices (III.A.5.5.1 and III.A.5.5.2)."""
        hour, mitigated, failing = supply.hour, self._in_effect(), {}
        # Mitigation lasts until a whole hour has passed in which it did not apply (III.A.5.6).
        until = self._step + 1 + HOUR // self.length
        for rule, units in applies.items():
            self._under(rule)[units & (self._under(rule) > self._step)] = until
            self._record_once(rule, self._conduct[rule], units, hour)
            failing[rule] = units & ~mitigated & self._conduct[rule].failed[:, hour]
        substituted = failing[GENERAL] | failing[CONSTRAINED]
        # Offers that are all offline cannot move a price.
        if (substituted & supply.online).any():
            second = price(mitigated | substituted)
            for rule, units in failing.items():
                for unit, test in self._impact_tests(rule, units, hour, first, second):
                    self.findings.append(test)
                    if test.failed:
                        self._under(rule)[unit] = until

    def _impact_tests(
        self, rule: str, units: Flags, hour: int, first: Priced, second: Priced
    ) -> Iterator[tuple[int, Finding]]:
        """Yield each unit's test of the LMP as offered against that at the levels (III.A.5.4)."""
        threshold, prices = self._impact[rule], first.offers
        limits = highest_allowed(second.lmp, threshold, self._day)
        below = prices < np.minimum(first.lmp, second.lmp)[:, None]
        above = prices > np.maximum(first.lmp, second.lmp)[:, None] + _ROUNDING
        unused = first.output[:, None] <= self.levels.bottoms[:, hour]
        has_impact = self._conduct[rule].failing_blocks[:, hour] & ~below & ~(above & unused)
        for unit in np.flatnonzero(units).tolist():
            exempt = not has_impact[unit].any()
            note = "blocks with no price impact" if exempt else "its LMP in the two runs"
            place = (self._step, self._names[unit], threshold.name, threshold.section)
            offered, reference, limit = (int(e[unit]) for e in (first.lmp, second.lmp, limits))
            yield unit, Finding(*place, Measure.PRICE, offered, reference, limit, note, exempt)
