"""`fcm.sweep`."""

import sys
import warnings
from collections.abc import Callable, Mapping, Sequence
from os import PathLike
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any, TypeAlias

from fcm.interface import GivenPart, Location, case_parts
from fcm.results import Result
from market.declaration import Market
from market.faults import Fault
from market.terminal import progress_bar

if TYPE_CHECKING:
    import pandas as pd

    from fcm.sweeping.scenarios import Scenario

GivenScenarios: TypeAlias = "Location | pd.DataFrame | Mapping[Any, Mapping[str, pd.DataFrame]]"


def sweep(
    market: str | Market | Callable[..., Result],
    case: GivenPart,
    *more: GivenPart,
    scenarios: GivenScenarios,
    measures: Sequence[str] = (),
    workers: int | None = None,
    celery: bool = False,
    simulated: bool = False,
    **options: Any,
) -> Result:
    """Run a market on a case and on each scenario. The result's `figures` is one tidy table.

    `market` is a function such as `fcm.clear_auction`, or its name, and `options` are its own.
    `scenarios` is a file or a frame of changes, or else by name the frames that each replaces.
    `measures` are paths in the market's JSON, such as `zones.*.price`.
    `workers` is how many processes to start: by default one a core, and with 0 none.
    `celery` uses the workers at `REDIS_URL` instead.
    """
    from fcm.sweeping.running import market_named, run_sweep
    from fcm.sweeping.working import Job

    if not isinstance(market, Market):
        market = market_named(market if isinstance(market, str) else market.__name__)
    said: list[Fault] = []
    with TemporaryDirectory() as temporary, progress_bar(sys.stderr) as stage:
        parts = case_parts([case, *more], market, Path(temporary), said)
        listed = _scenarios(scenarios, market, Path(temporary), said)
        paths = [measures] if isinstance(measures, str) else list(measures)
        job = Job(market, parts, paths, _flags(options), simulated)
        done, run = run_sweep(job, listed, stage, workers, celery=celery)
    said += run.warnings
    said += [Fault(f"{each.scenario} failed: {each.failure}") for each in done.failed]
    for each in said:
        warnings.warn(str(each), stacklevel=2)
    return Result(run, said)


def _scenarios(
    given: GivenScenarios, market: Market, folder: Path, said: list[Fault]
) -> "list[Scenario]":
    from fcm.frames import frame_files
    from fcm.sweeping.scenarios import Scenario, read_scenarios

    if isinstance(given, str | PathLike):
        return read_scenarios(Path(given), market.tables, said)
    if not isinstance(given, Mapping):
        (path,) = frame_files({"scenarios": given}, (), folder / "scenarios", said).values()
        return read_scenarios(path, market.tables, said)
    listed = []
    for number, (name, frames) in enumerate(given.items()):
        if not isinstance(frames, Mapping):
            raise TypeError(f"the scenario {name!r} must be a dict of data frames by table name")
        rounded: list[Fault] = []
        files = frame_files(frames, market.tables, folder / f"scenario-{number}", rounded)
        tables = {file: path.read_text(encoding="utf-8") for file, path in files.items()}
        listed.append(Scenario(str(name), tables=tables, warnings=list(map(str, rounded))))
    return listed


def _flags(options: Mapping[str, Any]) -> list[str]:
    """
    >>> _flags({"accept_unproved": True, "gap": 0, "window": None})
    ['--accept-unproved', '--gap', '0']
    """
    flags = []
    for name, value in options.items():
        if value is not None and value is not False:
            values = [] if value is True else value if isinstance(value, list | tuple) else [value]
            flags += ["--" + name.replace("_", "-"), *map(str, values)]
    return flags
