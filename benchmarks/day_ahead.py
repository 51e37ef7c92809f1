"""`fcm clear_day_ahead --json` as a whole process, on a synthetic day of New England.

python -m benchmarks.day_ahead [--seeds N] [--time-limit SECONDS] [--gap G] [--baseline DIR]

The sample has 400 units on eight buses over 24 hours, with all four products, congestion in ten
hours and mitigation in four. That takes three runs, the most that a day can need.

DIR is another checkout, such as a release. It writes the sample, so that both can read it, and
clears it with the same Python and solver. Each may stop at another commitment within the gap.
"""

import argparse
import json
import os
import re
import sys
from collections.abc import Mapping, Sequence
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.options import parse
from benchmarks.processes import Run, run
from benchmarks.site import FCM
from market.tables import csv_text


def parser_for(description: str | None) -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(description=description)
    parser.add_argument("--time-limit", type=float, default=90, help="for each run's search")
    parser.add_argument("--gap", type=float, default=0.002)
    return parser


def write_case(case: Path, tables: Mapping[str, Sequence[Mapping[str, Any]]]) -> None:
    """Into a new folder. Cells are as a person would type them, and the first row has them all."""
    case.mkdir(parents=True)
    for name, rows in tables.items():
        header = list(rows[0])
        text = csv_text(header, ([str(row.get(column, "")) for column in header] for row in rows))
        (case / f"{name}.csv").write_text(text, encoding="utf-8")


def keep_first_hours(case: Path) -> None:
    """Cut a day's case down to three hours."""
    for path in case.glob("*.csv"):
        path.write_text(re.sub(r"(?m)^.*T(?!0[0-2])\d\d:00.*\n", "", path.read_text()))


def fcm(checkout: Path | None, *arguments: object) -> Run:
    """Run a command of that checkout, or else of this one."""
    if checkout is None:
        return run(*FCM, *arguments, keep=True)
    environment = {**os.environ, "PYTHONPATH": str(checkout.resolve())}
    program = sys.executable, checkout.resolve() / "manage.py"
    return run(*program, *arguments, keep=True, environment=environment)


def cleared(
    case: Path, options: argparse.Namespace, checkout: Path | None = None
) -> tuple[Any, Run]:
    """The command's JSON, and what it took."""
    bounds = ("--time-limit", options.time_limit, "--gap", options.gap)
    taken = fcm(checkout, "clear_day_ahead", case.resolve(), "--json", *bounds)
    return json.loads(taken.output), taken


def summary(result: Any, taken: Run) -> str:
    short = [ending for ending, hour in enumerate(result["hours"], 1) if hour["shortages"]]
    return (
        f"{result['status']}, gap {float(result['gap']):.3%}, cost ${result['total_cost']}, "
        f"{result['runs']} run(s): {taken.clock:.1f} s on the clock, "
        f"{taken.processor:.1f} s of processor time, {taken.megabytes:.0f} MB. "
        f"Hours ending with a shortage: {short or 'none'}"
    )


def main() -> None:
    parser = parser_for(__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--baseline", type=Path, metavar="DIR", help="another checkout")
    options = parse(parser)
    for seed in range(1, options.seeds + 1):
        with TemporaryDirectory() as folder:
            fcm(
                options.baseline,
                "sample",
                "day-ahead",
                folder,
                "--seed",
                seed,
                *["--small"] * options.toy,
            )
            if options.toy:
                keep_first_hours(Path(folder))
            result, taken = cleared(Path(folder), options)
            other = options.baseline and cleared(Path(folder), options, options.baseline)
        mitigated = sum(bool(hour["mitigated"]) for hour in result["hours"])
        boston = (hour["components"]["Boston"]["congestion"] for hour in result["hours"])
        congested = sum(abs(float(each)) > 0.01 for each in boston)
        print(f"Seed {seed}: {summary(result, taken)}.")
        print(f"Hours mitigated: {mitigated}. Hours with congestion in Boston: {congested}.")
        if other:
            print(f"The baseline: {summary(*other)}.")
            clock, processor = other[1].clock / taken.clock, other[1].processor / taken.processor
            print(f"{clock:.1f} times as fast on the clock, and {processor:.1f} in processor time.")


if __name__ == "__main__":
    main()
