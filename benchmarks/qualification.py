"""`fcm qualify --json` on five years of every hour's output, beside pyarrow reading the same files.

python -m benchmarks.qualification [CASE]

The default case is the 2014 sample with all hours: 1,500 resources, 500 of them with hourly output,
in 856 MB of CSV. Five participants face the retirement test, so the auction is cleared up to ten
times. The baseline reads with pyarrow's defaults and all threads, and its time can vary twofold.
The cache is warm, and five runs are taken in turn.
"""

import argparse
import os
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.options import parse
from benchmarks.processes import compile_sources, run
from benchmarks.samples import write_sample
from benchmarks.site import FCM

BASELINE = "pyarrow, only reading"
READ = """
import pathlib, sys
from pyarrow import csv
tables = [csv.read_csv(path) for path in pathlib.Path(sys.argv[1]).glob("*.csv")]
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", type=Path, help="by default, the all-hours sample")
    parser.add_argument("--runs", type=int, default=5)
    options = parse(parser, runs=1)
    compile_sources()

    with TemporaryDirectory() as folder:
        case = str(Path(options.case or folder).resolve())
        if not options.case:
            hours = [] if options.toy else ["--all-hours"]
            write_sample("qualification", case, *hours, "--zonal-limits", toy=options.toy)
        size = sum(path.stat().st_size for path in Path(case).glob("*.csv"))
        commands = {
            BASELINE: [sys.executable, "-c", READ, case],
            "fcm qualify --json": [*FCM, "qualify", case, "--json"],
        }
        run(*commands[BASELINE])  # warms the cache
        # Taking turns spreads any drift in the machine's speed over them both.
        runs = [
            {name: run(*command) for name, command in commands.items()} for _ in range(options.runs)
        ]

    print(f"{size / 1e6:,.0f} MB of CSV. The load average is {os.getloadavg()[0]:.1f}.\n")
    print("| Process | Seconds | Range | Ratio | Peak MB |\n|---|---|---|---|---|")
    baseline = median(each[BASELINE].clock for each in runs)
    for name in commands:
        seconds, _, memory, _ = zip(*(each[name] for each in runs), strict=True)
        print(
            f"| {name} | {median(seconds):.2f} | {min(seconds):.2f} to {max(seconds):.2f} "
            f"| {median(seconds) / baseline:.2f} | {max(memory):,.0f} |"
        )


if __name__ == "__main__":
    main()
