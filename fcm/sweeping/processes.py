"""Scenarios on this machine's cores.

Each process is a new interpreter, which takes and gives lines of JSON. A fork could inherit a
solver's threads half-way, and `multiprocessing` would run the caller's script again.
"""

import gc
import json
import os
import signal
import subprocess
import sys
from collections.abc import Iterator, Mapping, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress
from importlib import import_module
from pathlib import Path
from queue import SimpleQueue
from typing import Any

from fcm.sweeping.scenarios import Scenario
from fcm.sweeping.working import Job, Outcome, as_json
from market.declaration import Market
from market.faults import Refusal


def cores() -> int:
    if sys.platform == "linux":
        return len(os.sched_getaffinity(0))  # a container may have only some
    return os.cpu_count() or 1


def on_processes(job: Job, scenarios: Sequence[Scenario], count: int) -> Iterator[Outcome]:
    """Yield each outcome as it comes. A process that dies fails its scenario, and is replaced."""
    opening = json.dumps(_job_record(job), default=str)
    processes = [_Process(opening) for _ in range(min(count, len(scenarios)))]
    idle: SimpleQueue[_Process] = SimpleQueue()
    for process in processes:
        idle.put(process)

    def run(scenario: Scenario) -> Outcome:
        process = idle.get()
        try:
            return process.run(scenario)
        finally:
            idle.put(process)

    threads = ThreadPoolExecutor(len(processes))
    try:
        for future in as_completed([threads.submit(run, each) for each in scenarios]):
            yield future.result()
    finally:
        threads.shutdown(wait=False, cancel_futures=True)
        for process in processes:
            process.kill()
        threads.shutdown()
        for process in processes:
            process.close()


class _Process:
    def __init__(self, opening: str) -> None:
        self._opening = opening
        self._child: subprocess.Popen[str] | None = None

    def run(self, scenario: Scenario) -> Outcome:
        lines = [as_json(scenario)]
        if not self._child:
            lines.insert(0, self._opening)
            self._child = subprocess.Popen(
                [sys.executable, "-P", "-m", __name__],
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | {"PYTHONPATH": os.pathsep.join(map(os.path.abspath, sys.path))},
                text=True,
            )
        child = self._child
        assert child.stdin and child.stdout  # noqa: PT018
        with suppress(BrokenPipeError):
            print(*lines, sep="\n", file=child.stdin, flush=True)
        if (answer := child.stdout.readline()).endswith("\n"):
            return Outcome.from_json(answer)
        self.close()
        failure = f"Its process died, with status {child.returncode}. It may have lacked memory."
        return Outcome(scenario.name, failure=failure)

    def kill(self) -> None:
        if child := self._child:
            child.kill()

    def close(self) -> None:
        if child := self._child:
            self._child = None
            child.communicate()


def _job_record(job: Job) -> dict[str, Any]:
    market = job.market
    homes = ("fcm.markets", market.run.__module__)
    module = next((each for each in homes if _declared(each, market.command) is market), "__main__")
    if module == "__main__":
        raise Refusal(
            f"Another process cannot import {market.command}. "
            "Declare it in the module that holds its run, or give workers=0."
        )
    return {"module": module, "command": market.command, "parts": job.parts, **job.choices()}


def _declared(module: str, command: str) -> Market | None:
    values = vars(import_module(module)).values()
    return next((m for m in values if isinstance(m, Market) and m.command == command), None)


def _job(module: str, command: str, parts: list[str | Mapping[str, str]], **choices: Any) -> Job:
    market = _declared(module, command)
    assert market
    paths = [Path(p) if isinstance(p, str) else {n: Path(f) for n, f in p.items()} for p in parts]
    return Job(market, paths, **choices)


def _serve() -> None:
    signal.signal(signal.SIGINT, signal.SIG_IGN)  # its parent ends it
    answers = os.fdopen(os.dup(1), "w")
    os.dup2(2, 1)  # whatever a solver prints must not pass for an answer
    job = _job(**json.loads(sys.stdin.readline()))
    # The collector runs between scenarios, and passes over what the first one loaded.
    gc.disable()
    for number, line in enumerate(sys.stdin):
        outcome = job.run(Scenario.from_record(json.loads(line)))
        print(as_json(outcome), file=answers, flush=True)
        gc.collect(0 if number % 20 else 2)  # mostly just what this scenario made
        if not number:
            gc.freeze()


if __name__ == "__main__":
    _serve()
