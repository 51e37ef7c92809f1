"""The day-ahead market as a whole: the runs that mitigation needs, each of them checked."""

from collections.abc import Callable, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace

from dasi.rules.checker import check
from dasi.rules.clearing import Bounds, commit_run, price_run
from dasi.rules.inputs import DayAhead
from dasi.rules.mitigation import Conduct, Impact, at_benchmarks, conduct_tests, impact_tests
from dasi.rules.program import Floats
from dasi.rules.results import Clearing
from dasi.rules.rounding import Rounding
from dasi.rules.search import Status
from dasi.rules.self_schedules import Committed
from dasi.rules.supply_mitigation.checker import check_mitigation
from dasi.rules.supply_mitigation.day_ahead import DayAheadMonitor
from dasi.rules.supply_mitigation.levels import ReferenceLevels
from dasi.rules.supply_mitigation.results import SupplyMitigation
from dasi.rules.withholding import Withholding, screen

MOST_RUNS = 3
"""Unless Supply Offers are mitigated, which can take more."""


@dataclass(frozen=True)
class DayAheadResult:
    """A cleared day, with the market monitor's tests of its offers."""

    case: DayAhead
    """With its offers as they were submitted."""
    clearing: Clearing
    """The mitigated run."""
    conduct: Sequence[Conduct]
    impact: Mapping[int, Impact]
    runs: int
    withholding: Sequence[Withholding] = ()
    supply_mitigation: SupplyMitigation | None = None

    def mitigated(self, hour: int) -> list[str]:
        """Return the assets whose offers were mitigated in an hour (III.A.5 and III.A.8)."""
        found = set(self.supply_mitigation.mitigated(hour) if self.supply_mitigation else ())
        if hour in self.impact and self.impact[hour].failed:
            found |= {t.offer.asset for t in self.conduct if t.failed and t.offer.hour == hour}
        return sorted(found)


def clear_day_ahead(
    case: DayAhead,
    bounds: Bounds | None = None,
    progress: Callable[[int, int], None] | None = None,
    levels: ReferenceLevels | None = None,
) -> DayAheadResult:
    """Clear a case, and clear it again if offers fail the tests of III.A.5 or III.A.8.

    Raises `Refusal` for an infeasible case, and `CheckFailed` for a wrong result.
    """
    if levels:
        case = replace(case, fleet=replace(case.fleet, terms=levels.offered.terms))
    begun, statuses = 0, set[Status]()
    values: Floats | None = None
    rounding = Rounding()

    def commit(offers: DayAhead) -> Committed:
        nonlocal values, begun
        if progress:
            progress(begun, max(MOST_RUNS, begun + 1))
        begun += 1
        # Reference Levels can change the program's columns, so that old values do not fit it.
        guess = values if offers.fleet is case.fleet else None
        committed, values = commit_run(offers, bounds or Bounds(), rounding, guess)
        return committed

    def price(offers: DayAhead, committed: Committed) -> Clearing:
        clearing = price_run(offers, committed)
        check(offers, clearing)
        statuses.add(clearing.status)
        return clearing

    def run(offers: DayAhead) -> Clearing:
        return price(offers, commit(offers))

    conduct, impact = conduct_tests(case), dict[int, Impact]()
    if failing := {test.offer.hour for test in conduct if test.failed}:
        # The second run needs only the first's commitment, so another core prices the first.
        with ThreadPoolExecutor(1) as pool:
            first = pool.submit(price, case, commit(case))
            benchmarked = run(at_benchmarks(case, conduct, failing))
        final = offered = first.result()
        impact = impact_tests(case, conduct, offered, benchmarked)
    else:
        final = offered = run(case)
    hours = {hour for hour, test in impact.items() if test.failed}
    mitigated = at_benchmarks(case, conduct, hours) if hours else case

    monitor = DayAheadMonitor(case, levels) if levels else None
    if monitor and monitor.test_constrained_areas(offered) | monitor.test_fees(offered):
        final = run(replace(mitigated, fleet=monitor.fleet()))
    elif hours:
        final = benchmarked if hours == failing else run(mitigated)
    # A run may commit a unit whose fees have not been tested yet.
    while monitor and monitor.test_fees(final):
        final = run(replace(mitigated, fleet=monitor.fleet()))
    if Status.TIME_LIMIT in statuses:
        final = replace(final, status=Status.TIME_LIMIT)
    if supply := monitor.result() if monitor else None:
        check_mitigation(supply, case.fleet, final.schedule.on.T.tolist())
    return DayAheadResult(case, final, conduct, impact, begun, screen(case), supply)
