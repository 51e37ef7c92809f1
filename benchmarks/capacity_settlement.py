"""`fcm settle_capacity` as a process, on a year of New England's size and on ten times that.

python -m benchmarks.capacity_settlement

The 2014 sample has 1,500 resources, 400 participants, five Shortage Events and 23 months of hourly
prices. The larger case has the same zones and hours. The baseline reads the case and the finished
`lines.csv` with the `csv` module, and prints the lines as JSON, with no checks or rules. Times are
medians of three runs, taken in turn.

The year of scarcity is the same fleet under today's rules, with 25 scarce intervals in each month
and a row for every scored resource in each. It is set beside the sample at the same scale.
"""

import argparse
import os
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.options import parse
from benchmarks.processes import compile_sources, run
from benchmarks.samples import write_sample, write_with
from benchmarks.site import FCM

BASELINE, JSON = "Copying the case and its lines", "`fcm settle_capacity --json`"
# It reads the same case and prints the same lines, but is handed them ready made.
COPY = """
import csv, gc, json, pathlib, sys
gc.disable()
case = [list(csv.DictReader(path.open())) for path in pathlib.Path(sys.argv[1]).glob("*.csv")]
print(json.dumps(list(csv.DictReader(pathlib.Path(sys.argv[2], "lines.csv").open()))))
"""
SCARCE = "The same, with 300 scarce intervals"
WRITE_SCARCE = """
import pathlib, sys
from settlement.samples import sample_files
from settlement.samples.scarcity import Event
events = [Event("Rest-of-Pool", month, 10, 17, int(sys.argv[2])) for month in range(1, 13)]
pathlib.Path(sys.argv[1]).mkdir()
for name, text in sample_files(1, 1, events=events).items():
    pathlib.Path(sys.argv[1], name).write_text(text)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--small", action="store_true", help="leave out the larger case")
    options = parse(parser, runs=1, small=True)
    compile_sources()

    with TemporaryDirectory() as folder:
        commands, lines = {}, {}
        for scale in (1,) if options.small else (1, 10):
            case, out = (str(Path(folder, f"{name}{scale}")) for name in ("case", "out"))
            write_sample("capacity", case, "--scale", scale, "--shortage-events", toy=options.toy)
            run(*FCM, "settle_capacity", case, "--out", out)
            lines[scale, BASELINE] = lines[scale, JSON] = _count_lines(out)
            commands[scale, BASELINE] = [sys.executable, "-c", COPY, case, out]
            commands[scale, JSON] = [*FCM, "settle_capacity", case, "--json"]
        case, out = (str(Path(folder, name)) for name in ("scarce", "scored"))
        write_with(WRITE_SCARCE, case, 1 if options.toy else 25, toy=options.toy)
        run(*FCM, "settle_capacity", case, "--out", out)
        lines[1, SCARCE] = _count_lines(out)
        commands[1, SCARCE] = [*FCM, "settle_capacity", case, "--json"]
        # Taking turns spreads any drift in the machine's speed over them all.
        runs = [
            {key: run(*command) for key, command in commands.items()} for _ in range(options.runs)
        ]

    print(f"The load average is {os.getloadavg()[0]:.1f}.\n")
    print("| Scale | Lines | Process | Clock, s | Processor, s | Ratio to the baseline | Peak MB |")
    print("|---|---|---|---|---|---|---|")
    used = {key: median(each[key].processor for each in runs) for key in commands}
    for scale, name in commands:
        seconds, _, memory, _ = zip(*(each[scale, name] for each in runs), strict=True)
        print(
            f"| {scale} | {lines[scale, name]:,} | {name} | {median(seconds):.2f} "
            f"| {used[scale, name]:.2f} | {used[scale, name] / used[scale, BASELINE]:.1f} "
            f"| {max(memory):,.0f} |"
        )
    print(f"\nThe year of scarcity takes {used[1, SCARCE] / used[1, JSON]:.2f} times as long.")
    if not options.small:
        print(f"Ten times the size takes {used[10, JSON] / used[1, JSON]:.1f} times as long.")


def _count_lines(out: str) -> int:
    with Path(out, "lines.csv").open("rb") as file:
        return sum(1 for _ in file) - 1


if __name__ == "__main__":
    main()
