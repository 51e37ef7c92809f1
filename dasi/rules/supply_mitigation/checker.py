"""An independent check of the mitigation of Supply Offers, from the offers as submitted.

It shares no code with the tests. It takes as given the levels, the Low Load Costs and the prices
of the runs, and works out again who fails and for how long.
"""

from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from fractions import Fraction

from dasi.rules.inputs import Fleet
from dasi.rules.supply_mitigation.results import Finding, SupplyMitigation
from market.calendar import HOUR, operating_day, show_start
from market.faults import CheckFailed
from market.grid.terms import EnergyMarket
from market.parameters import mitigation as parameters
from market.series import MISSING

_GENERAL, _AREA, _MANUAL, _FEES = (f"III.A.5.5.{n}" for n in (1, 2, 3, 7))
_CONDUCT = {
    _GENERAL: parameters.GENERAL_CONDUCT,
    _AREA: parameters.CONSTRAINED_CONDUCT,
    _MANUAL: parameters.MANUAL_CONDUCT,
}
_IMPACT = {_GENERAL: parameters.GENERAL_IMPACT, _AREA: parameters.CONSTRAINED_IMPACT}
_COMMITMENT = {
    "III.A.5.5.4": parameters.GENERAL_COMMITMENT,
    "III.A.5.5.5": parameters.CONSTRAINED_COMMITMENT,
    "III.A.5.5.6": parameters.RELIABILITY_COMMITMENT,
}


def check_mitigation(
    result: SupplyMitigation,
    offers: Fleet,
    online: Sequence[Sequence[bool]],
    suppliers: Callable[[int], Sequence[str]] | None = None,
) -> None:
    """Raise `CheckFailed` unless just those offers were mitigated that had to be.

    `online` is by step and unit. In real time, `suppliers` gives each unit's lead in a step.
    """
    checker = _Checker(result, offers)
    faults = [*checker.verdicts(), *checker.causes(), *checker.fees(online)]
    faults += checker.pivotal(suppliers) if suppliers else ()
    if faults:
        step, unit, message = min(faults)
        raise CheckFailed(f"at {show_start(result.starts[step])}, {offers.names[unit]} {message}")


_Faults = Iterator[tuple[int, int, str]]


def _exceeds(value: int, base: int, threshold: tuple[Fraction, int | None]) -> bool:
    share, most = threshold
    return value - base > abs(base) * share or (most is not None and value - base > most)


class _Checker:
    def __init__(self, result: SupplyMitigation, offers: Fleet) -> None:
        self.result, self.offers, self.levels = result, offers, result.levels
        self.day = operating_day(result.starts[0])
        self.hours = [(start - self.levels.hours[0]) // HOUR for start in result.starts]
        self.is_day_ahead = result.market is EnergyMarket.DAY_AHEAD
        number = {name: n for n, name in enumerate(offers.names)}
        self.tests: dict[str, list[tuple[int, Finding]]] = defaultdict(list)
        for each in result.findings:
            self.tests[each.rule].append((number.get(each.subject, -1), each))
        self.violations: dict[tuple[int, str], set[int]] = defaultdict(set)
        """The steps in which a unit failed the last test of a section."""

    def fails_conduct(self, rule: str, unit: int, hour: int) -> bool:
        """Compare the offer with its level just below the top of each block of either."""
        levels, terms = self.levels.blocks.get((unit, hour)), self.offers.terms
        if not (levels and terms["eco_max_mw"][unit, hour] > 0):
            return False
        tops, prices = self.offers.tops[unit, hour].tolist(), self.offers.prices[unit, hour]
        reach = max(tops[-1], int(terms["eco_max_mw"][unit, hour]))
        if self.is_day_ahead and (obligation := self.levels.obligations[unit]) != MISSING:
            needed = max(obligation, terms["eco_min_mw"][unit, hour])
            reach = next((top for top in tops if needed <= top < tops[-1]), reach)
        for mw in {reach, *tops, *(each.mw for each in levels)}:
            price = int(prices[min(sum(top < mw for top in tops), len(tops) - 1)])
            level = levels[min(sum(each.mw < mw for each in levels), len(levels) - 1)].price
            exempt = rule == _GENERAL and price < parameters.GENERAL_EXEMPT_BELOW.on(self.day)
            if 0 < mw <= reach and not exempt and _exceeds(price, level, self._conduct(rule)):
                return True
        return False

    def _conduct(self, rule: str) -> tuple[Fraction, int | None]:
        return _CONDUCT[rule].on(self.day)

    def fails_fees(self, unit: int, hour: int) -> bool:
        terms, ratio = self.offers.terms, parameters.FEE_CONDUCT.on(self.day)
        for name, levels in self.levels.fees.items() if terms["fees_apply"][unit, hour] else ():
            if (level := int(levels[unit, hour])) != MISSING:
                fee = int(terms[name][unit, hour])
                if (int(terms["start_fee"][unit, hour]) if fee == MISSING else fee) > ratio * level:
                    return True
        return False

    def verdicts(self) -> _Faults:
        """Make each recorded test again, and note the violations."""
        for rule in _CONDUCT:
            for unit, test in self.tests[f"{rule}.2"]:
                if test.failed != self.fails_conduct(rule, unit, self.hours[test.step]):
                    yield test.step, unit, f"has the wrong result in the test of {test.rule}"
                if test.failed and rule == _MANUAL:
                    self.violations[unit, rule].add(test.step)
        for rule, threshold in _IMPACT.items():
            for unit, test in self.tests[f"{rule}.3"]:
                fails = _exceeds(test.value, test.reference, threshold.on(self.day))
                fails &= not test.exempt and self.fails_conduct(rule, unit, self.hours[test.step])
                yield from self._violation(unit, rule, test, fails=fails)
        for rule, ratio in _COMMITMENT.items():
            for unit, test in self.tests[f"{rule}.2"]:
                fails = _exceeds(test.value, test.reference, (ratio.on(self.day) - 1, None))
                yield from self._violation(unit, rule, test, fails=fails)

    def _violation(self, unit: int, rule: str, test: Finding, *, fails: bool) -> _Faults:
        if fails != test.failed:
            yield test.step, unit, f"has the wrong result in the test of {test.rule}"
        if fails:
            self.violations[unit, rule].add(test.step)

    def causes(self) -> _Faults:
        """Each violation is mitigated, and each mitigation runs unbroken from a violation."""
        imposed = self.result.imposed
        for (unit, rule), steps in self.violations.items():
            for step in steps:
                if unit not in imposed[step]:
                    yield step, unit, f"fails the tests of {rule}, and is not mitigated"
        since: dict[int, int] = {}
        for step, units in enumerate(imposed):
            since = {unit: step if self.is_day_ahead else since.get(unit, step) for unit in units}
            for unit, rule in units.items():
                if rule == _FEES:
                    has_cause = self.fails_fees(unit, self.hours[step])
                else:
                    steps = self.violations.get((unit, rule), set())
                    has_cause = any(since[unit] <= each <= step for each in steps)
                if not has_cause:
                    yield step, unit, f"is mitigated under {rule}, whose tests it has not failed"

    def fees(self, online: Sequence[Sequence[bool]]) -> _Faults:
        """No committed unit is left with a fee that fails."""
        failing: dict[int, list[int]] = {}
        obligations = self.levels.obligations.tolist()
        tested = [n for n, mw in enumerate(obligations) if mw or not self.is_day_ahead]
        for step, hour in enumerate(self.hours):
            if hour not in failing:
                failing[hour] = [unit for unit in tested if self.fails_fees(unit, hour)]
            for unit in failing[hour]:
                if online[step][unit] and unit not in self.result.imposed[step]:
                    yield step, unit, "is committed with a fee that fails, and is not mitigated"

    def pivotal(self, suppliers: Callable[[int], Sequence[str]]) -> _Faults:
        """General mitigation needs a pivotal supplier, and lasts until an hour without (5.6)."""
        tests = (t for _, t in self.tests["III.A.5.2.1"] if t.test == "pivotal supplier")
        pivotal = {(t.step, t.subject) for t in tests if t.failed}
        an_hour = HOUR // self.result.length
        for unit in {unit for unit, rule in self.violations if rule == _GENERAL}:
            last = None
            for step, units in enumerate(self.result.imposed):
                is_pivotal = (step, suppliers(step)[unit]) in pivotal
                starts = step in self.violations[unit, _GENERAL]
                lasts = starts or (last is not None and step - last <= an_hour)
                last = step if lasts and is_pivotal else last
                if starts and not is_pivotal:
                    yield step, unit, "is tested as a pivotal supplier's, which it is not"
                elif lasts != (units.get(unit) == _GENERAL):
                    yield step, unit, "is mitigated for the wrong time (III.A.5.6)"
