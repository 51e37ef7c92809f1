"""The commands that work on files, in processor time."""

import json
import sys

from benchmarks.bilateral_review import TRADES, WRITE
from benchmarks.energy_settlement import without_ncpc
from benchmarks.growth import Cost, Costs, Trial
from benchmarks.processes import run
from benchmarks.samples import write_with


def qualification(trial: Trial) -> Costs:
    case = trial.sample("qualification", "--zonal-limits")
    return {"`qualify`": trial.command("qualify", case)}


def auction(trial: Trial) -> Costs:
    case = trial.sample("auction")
    return {"`clear_auction`": trial.command("clear_auction", case), **_stages("auction", case)}


def bilaterals(trial: Trial) -> Costs:
    write_with(WRITE, trial.folder, trial.scale, 20 if trial.toy else TRADES, toy=trial.toy)
    return {"`review_bilaterals`": trial.command("review_bilaterals", trial.folder)}


def reconfiguration(trial: Trial) -> Costs:
    case = trial.sample("reconfiguration", "--zonal-limits")
    return {"`clear_reconfiguration`": trial.command("clear_reconfiguration", case)}


def capacity(trial: Trial) -> Costs:
    case = trial.sample("capacity", "--shortage-events")
    return {"`settle_capacity`, a year": trial.command("settle_capacity", case)}


def energy(trial: Trial) -> Costs:
    case, name = trial.sample("energy", "--days", trial.days), f"`settle_energy`, {trial.days} days"
    return {
        name: trial.command("settle_energy", case, "--totals"),
        f"{name}, without NCPC": trial.command("settle_energy", without_ncpc(case), "--totals"),
    }


def ancillary(trial: Trial) -> Costs:
    case = without_ncpc(trial.sample("energy", "--days", trial.days))
    run(
        sys.executable,
        "-m",
        "benchmarks.growth.awards",
        case,
        trial.scale,
        trial.days,
        int(trial.toy),
    )
    cost = trial.command("settle_ancillary", case, "--totals")
    return {f"`settle_ancillary`, {trial.days} days": cost}


def day_ahead(trial: Trial) -> Costs:
    return _stages("day-ahead", trial.sample("day-ahead"))


def search(trial: Trial) -> Costs:
    return _stages("search", trial.sample("day-ahead"), trial.time_limit)


def _stages(*arguments: object) -> Costs:
    """Each stage has the peak memory of their one process."""
    done = run(sys.executable, "-m", "benchmarks.growth.stages", *arguments, keep=True)
    return {
        name: Cost(seconds, done.megabytes) for name, seconds in json.loads(done.output).items()
    }
