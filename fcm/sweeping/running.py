"""A whole sweep, for the command line and for Python alike."""

import os
from collections.abc import Iterator, Sequence

from fcm.markets import MARKETS, by_command
from fcm.running import Run
from fcm.sweeping.output import SWEEP, Sweep
from fcm.sweeping.processes import cores, on_processes
from fcm.sweeping.scenarios import BASE, Scenario, check_scenarios
from fcm.sweeping.working import Job, Outcome
from market.declaration import Market
from market.faults import Refusal
from market.progress import Stages
from market.rulebook import Provenance

MOST_WORKERS = 256


def market_named(name: str) -> Market:
    """Return a market by its command, or by its kind of case."""
    market = by_command(name) or next((each for each in MARKETS if each.name == name), None)
    if not market:
        commands = ", ".join(each.command for each in MARKETS)
        raise Refusal(f"There is no market {name!r}. Choose one of {commands}.")
    return market


def run_sweep(
    job: Job, scenarios: Sequence[Scenario], progress: Stages, workers: int | None, *, celery: bool
) -> tuple[Sweep, Run]:
    """Run the unchanged case and each scenario. With no `workers`, this process does it all."""
    check_scenarios(scenarios)
    if workers is not None and (celery or not 0 <= workers <= MOST_WORKERS):
        raise Refusal(f"Give from 0 to {MOST_WORKERS} workers, or else Celery's.")
    _, warnings = job.options, job.base.case.warnings  # these refuse before any work starts
    scenarios = [Scenario(BASE), *scenarios]
    tell, done = progress("Scenarios"), dict[str, Outcome]()
    for outcome in _outcomes(job, scenarios, workers, celery):
        done[outcome.scenario] = outcome
        if tell:
            tell(len(done), len(scenarios))
    sweep = Sweep(job.market.command, [done[each.name] for each in scenarios])
    said = [*warnings, *sweep.warnings(job.measures, known=list(map(str, warnings)))]
    return sweep, Run(SWEEP, sweep.output(said), Provenance(sweep.rules), said)


def _outcomes(
    job: Job, scenarios: Sequence[Scenario], workers: int | None, celery: bool
) -> Iterator[Outcome]:
    if celery:
        from fcm.sweeping.workers import on_workers

        return on_workers(job, scenarios, os.environ.get("REDIS_URL", ""))
    if workers == 0:
        return map(job.run, scenarios)
    return on_processes(job, scenarios, workers or cores())
