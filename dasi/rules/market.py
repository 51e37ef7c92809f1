"""The day-ahead market as a whole: up to three runs, for mitigation, each of them checked."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace

from dasi.rules.checker import check
from dasi.rules.clearing import Bounds, clear_once
from dasi.rules.inputs import DayAhead
from dasi.rules.mitigation import Conduct, Impact, at_benchmarks, conduct_tests, impact_tests
from dasi.rules.program import Floats
from dasi.rules.results import Clearing
from dasi.rules.search import Status
from dasi.rules.withholding import Withholding, screen

MOST_RUNS = 3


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

    def mitigated(self, hour: int) -> list[str]:
        """Return the assets whose offers were mitigated in an hour (III.A.8)."""
        if hour not in self.impact or not self.impact[hour].failed:
            return []
        return sorted(t.offer.asset for t in self.conduct if t.failed and t.offer.hour == hour)


def clear_day_ahead(
    case: DayAhead, bounds: Bounds | None = None, progress: Callable[[int, int], None] | None = None
) -> DayAheadResult:
    """Clear a case, and clear it again at benchmark prices if offers fail the tests (III.A.8).

    Raises `Refusal` for an infeasible case, and `CheckFailed` for a wrong result.
    """
    runs: list[Clearing] = []
    values: Floats | None = None

    def run(offers: DayAhead) -> Clearing:
        nonlocal values
        if progress:
            progress(len(runs), MOST_RUNS)
        clearing, values = clear_once(offers, bounds or Bounds(), values)
        check(offers, clearing)
        runs.append(clearing)
        return clearing

    final = offered = run(case)
    conduct, impact = conduct_tests(case), dict[int, Impact]()
    if failing := {test.offer.hour for test in conduct if test.failed}:
        benchmarked = run(at_benchmarks(case, conduct, failing))
        impact = impact_tests(case, conduct, offered, benchmarked)
        if (hours := {hour for hour, test in impact.items() if test.failed}) == failing:
            final = benchmarked
        elif hours:
            final = run(at_benchmarks(case, conduct, hours))
    if any(each.status is Status.TIME_LIMIT for each in runs):
        final = replace(final, status=Status.TIME_LIMIT)
    return DayAheadResult(case, final, conduct, impact, len(runs), screen(case))
