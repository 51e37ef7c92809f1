"""A year of energy resettled on one Celery worker and on two, with PostgreSQL and Redis.

python -m benchmarks.resettlement --postgresql URL [--months N] [--full]

The market is the small sample, or with `--full` New England's. It is settled and issued once, and
then again on each number of workers, which have one process each. A month opens with the congestion
fund that the last one's bill left, so the months go in turn and their days side by side. Every pass
must store the same lines. So only the first writes bills, and its issue is the dearest.

The serial share is the time spent asking for, gathering, closing and issuing months, out of all the
work's. The database's share is the time spent waiting for it, on the same cores.
"""

import argparse
import json
import os
import signal
import subprocess
import sys
from collections import Counter
from pathlib import Path
from typing import Any

from benchmarks.options import parse
from benchmarks.site import ROOT, Site, running_site, wait_for


def _script(call: str) -> list[str]:
    return ["shell", "--no-imports", "-c", f"from benchmarks import resettling; resettling.{call}"]


def settle(site: Site, workers: int, months: int, days: int) -> tuple[Any, Counter[str]]:
    """Return what a pass stored and how long it took, and the seconds of each kind of step."""
    (steps := Path(site.home, "steps")).write_text("")
    if "REDIS_URL" in site.environment:
        command = [*site.program, *_script(f"work({days})")]
        quiet = site.environment | {"FCM_LOG_LEVEL": "ERROR"}
        site.processes += [
            subprocess.Popen(command, cwd=ROOT, env=quiet, start_new_session=True)
            for _ in range(workers)
        ]
        wait_for(lambda: steps.read_text().count("ready") == workers)
    found = json.loads(site.fcm(*_script(f"settle({months}, {days})")).splitlines()[-1])
    site.kill()
    seconds = Counter[str]()
    for line in steps.read_text().splitlines():
        seconds.update(json.loads(line))
    return found, seconds


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--postgresql",
        default="",
        metavar="URL",
        help="a server on which to make a scratch database. Without it, SQLite and no workers",
    )
    parser.add_argument("--months", type=int, default=12, choices=range(1, 13), metavar="N")
    parser.add_argument("--days", type=int, default=31, help="at most, of each month")
    parser.add_argument("--full", action="store_true", help="New England's size")
    parser.add_argument("--workers", type=int, nargs="*", default=[1, 2], metavar="N")
    options = parse(parser, months=1, days=1, workers=[])
    size = options.months, options.days
    # The workers are in sessions of their own, so they end only if this tidies up.
    signal.signal(signal.SIGTERM, signal.default_int_handler)

    print(
        "| Pass | Workers | Days | Clock, s | Speed-up | Days' tasks, s | Gathering and closing, s "
        f"| Asking and issuing, s | Serial | Database |\n{'|---' * 10}|"
    )
    with running_site(options.postgresql) as site:
        site.fcm("migrate")
        site.fcm(*_script(f"load(*{size}, small={not options.full})"))
        digests, clocks = set(), []
        for number, workers in enumerate([max(options.workers, default=1), *options.workers]):
            found, took = settle(site, workers, *size)
            digests.add(found["digest"])
            clocks.append(found["clock"])
            staff = took["request"] + took["issue"]
            serial = took["advance_job"] + staff
            whole = serial + took["advance_part"]
            gain = f"{clocks[1] / clocks[-1]:.2f}" if number else ""
            print(
                f"| {'Again' if number else 'First'} | {workers} | {found['days']} "
                f"| {clocks[-1]:.1f} | {gain} | {took['advance_part']:.1f} "
                f"| {took['advance_job']:.2f} | {staff:.2f} | {serial / whole:.1%} "
                f"| {took['database'] / whole:.1%} |",
                flush=True,
            )
    print(f"\nThe load average is {os.getloadavg()[0]:.1f}.")
    if len(digests) > 1:
        sys.exit("The passes stored different lines.")


if __name__ == "__main__":
    main()
