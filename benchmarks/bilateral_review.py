"""`fcm review_bilaterals --json` as a process, on 10,000 and on 100,000 trades.

python -m benchmarks.bilateral_review

The trades are annual, among 1,500 resources and ten times that, and are judged both on their net
effect and in order. The baseline reads the same files with the `csv` module and prints them as
JSON, with no checks or rules. Times are medians of five runs, taken in turn.
"""

import argparse
import os
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.options import parse
from benchmarks.processes import compile_sources, run
from benchmarks.samples import write_with
from benchmarks.site import FCM

TRADES = 10_000
WRITE = """
import pathlib, sys
from bilaterals.samples import sample_files
for name, text in sample_files(int(sys.argv[2]), 1, int(sys.argv[3]), zonal_limits=True).items():
    pathlib.Path(sys.argv[1], name).write_text(text, encoding="utf-8")
"""
BASELINE = "csv to JSON, with no checks or rules"
COPY = """
import csv, json, pathlib, sys
paths = pathlib.Path(sys.argv[1]).glob("*.csv")
print(json.dumps({path.stem: list(csv.DictReader(path.open())) for path in paths}))
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=5)
    options = parse(parser, runs=1)
    trades, most = (20, 2) if options.toy else (TRADES, 10)
    compile_sources()

    with TemporaryDirectory() as folder:
        commands = {}
        for scale in (1, most):
            case = Path(folder, str(scale))
            case.mkdir()
            write_with(WRITE, case, scale, trades, toy=options.toy)
            commands[scale, BASELINE] = [sys.executable, "-c", COPY, str(case)]
            commands[scale, "fcm"] = [*FCM, "review_bilaterals", str(case), "--json"]
        # Taking turns spreads any drift in the machine's speed over them all.
        runs = [
            {key: run(*command) for key, command in commands.items()} for _ in range(options.runs)
        ]

    print(f"The load average is {os.getloadavg()[0]:.1f}.\n")
    print("| Trades | Process | Clock, s | Processor, s | Ratio to the baseline | Peak MB |")
    print("|---|---|---|---|---|---|")
    used = {key: median(each[key].processor for each in runs) for key in commands}
    for scale, name in commands:
        seconds, _, memory, _ = zip(*(each[scale, name] for each in runs), strict=True)
        print(
            f"| {scale * trades:,} | {name} | {median(seconds):.2f} | {used[scale, name]:.2f} "
            f"| {used[scale, name] / used[scale, BASELINE]:.1f} | {max(memory):,.0f} |"
        )
    print(f"\n{most} times the trades take {used[most, 'fcm'] / used[1, 'fcm']:.1f} times as long.")


if __name__ == "__main__":
    main()
