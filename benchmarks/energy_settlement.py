"""`fcm settle_energy --totals` on a month of New England, beside pyarrow and pandas.

python -m benchmarks.energy_settlement [--runs N] [--days N N ...] [--engine c]

The sample has 31 days of 1,200 locations, 1,000 assets and 400 participants, in 1.1 GB of CSV. One
baseline only reads the files, with pyarrow's defaults and all threads. The other is
`pandas_baseline`. The cache is warm, and times are medians of three runs, taken in turn. The run
without NCPC leaves out the offers, dispatch, flags and log.

It fails if CSV and Parquet give different results, or if a total differs from pandas's by more than
a cent a line. That much is allowed because floats do not always round a half cent away from zero.
The ratios move between sets of runs: from 1.2 to 1.9 for pyarrow, from 2.8 to 4.0 for pandas, and
from 11% to 33% for NCPC.
"""

import argparse
import json
import os
import sys
from collections.abc import Iterator
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.processes import Run, compile_sources, run
from benchmarks.site import FCM

READ = """
import pathlib, sys
from pyarrow import csv
tables = [csv.read_csv(path) for path in pathlib.Path(sys.argv[1]).glob("*.csv")]
"""
READ_PARQUET = f"""{READ}
from pyarrow.parquet import ParquetFile
tables += [ParquetFile(path).read() for path in pathlib.Path(sys.argv[1]).glob("*.parquet")]
"""
OURS, PARQUET, ARROW = "fcm, CSV", "fcm, Parquet", "pyarrow, only reading CSV"
PANDAS, ALIKE = "pandas, CSV", "fcm, CSV, without NCPC"

WITHOUT_NCPC = (
    *("locations", "assets", "ownership", "prices", "day_ahead", "meters", "five_minute_meters"),
    *("telemetry", "external_schedules", "internal_bilaterals", "ftrs", "emergency_energy"),
    "network_load",
)


def without_ncpc(case: Path) -> Path:
    """A case beside it, with no offers, dispatch, flags or log."""
    (bare := case.with_name(f"{case.name}-bare")).mkdir()
    for name in WITHOUT_NCPC:
        os.link(case / f"{name}.csv", bare / f"{name}.csv")
    return bare


def differences(ours: Any, theirs: Any) -> Iterator[tuple[float, int, str]]:
    """For each total that pandas gives: how far it is from ours, its lines, and whose it is."""
    for code, totals in theirs.items():
        for name in {*totals, *ours["totals"]}:
            exact = float(ours["totals"].get(name, {}).get(code, 0))
            found = totals.get(name, {"sum": 0, "size": 0})
            if exact or found["size"]:
                yield abs(found["sum"] - exact), found["size"], f"{code} of {name}"


def agreement(ours: Any, theirs: Any) -> str:
    """Floats may round any line to the other cent, and no more."""
    found = list(differences(ours, theirs))
    if wrong := [each for each in found if not each[0] <= each[1] / 100]:
        sys.exit(f"pandas differs by more than a cent a line in {len(wrong)} totals: {max(wrong)}")
    gap, lines, whose = max(found)
    return (
        f"All {len(found):,} totals of {len(theirs)} codes agree with pandas to a cent a line. "
        f"The largest gap is ${gap:.2f} over {lines:,} lines, in {whose}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--days", type=int, nargs="+", default=[3, 10, 31])
    parser.add_argument("--engine", choices=["pyarrow", "c"], default="pyarrow", help="of pandas")
    options = parser.parse_args()
    *shorter, most = sorted(options.days)
    compile_sources()

    with TemporaryDirectory() as folder:

        def settling(days: int, *more: str) -> list[object]:
            case = Path(folder, f"{days}{''.join(more)}")
            run(*FCM, "sample", "energy", case, "--days", days, *more)
            return [*FCM, "settle_energy", "--totals", "--json", case]

        commands = {OURS: settling(most), PARQUET: settling(most, "--parquet")}
        case, python = commands[OURS][-1], sys.executable
        size = sum(path.stat().st_size for path in Path(str(case)).iterdir())
        commands[ARROW] = [python, "-c", READ, case]
        commands["pyarrow, only reading Parquet"] = [
            python,
            "-c",
            READ_PARQUET,
            commands[PARQUET][-1],
        ]
        commands[PANDAS] = [python, "-m", "benchmarks.pandas_baseline", case, options.engine]
        commands[ALIKE] = [*commands[OURS][:-1], without_ncpc(Path(str(case)))]
        commands |= {f"{OURS}, {days} days": settling(days) for days in shorter}
        run(*commands[ARROW])  # warms the cache
        # Taking turns spreads any drift in the machine's speed over them all.
        turns = [
            {n: run(*each, keep=True) for n, each in commands.items()} for _ in range(options.runs)
        ]

    print(f"{most} days are {size / 1e6:,.0f} MB. The load average is {os.getloadavg()[0]:.1f}.\n")
    report({name: [turn[name] for turn in turns] for name in commands})
    whole, bare = (median(turn[name].processor for turn in turns) for name in (OURS, ALIKE))
    print(f"\nNCPC adds {whole / bare - 1:.0%} to the processor time. The target is at most 25%.")
    if len({turn[name].output for turn in turns for name in (OURS, PARQUET)}) > 1:
        sys.exit("fcm's results differ between runs, or between CSV and Parquet")
    print(f"\n{agreement(*(json.loads(turns[0][name].output) for name in (OURS, PANDAS)))}")


def report(runs: dict[str, list[Run]]) -> None:
    print("| Process | Clock, s | Range, s | Ratio | Processor, s | Ratio | Peak MB |")
    print("|---|---|---|---|---|---|---|")
    clock = {name: median(each.clock for each in own) for name, own in runs.items()}
    used = {name: median(each.processor for each in own) for name, own in runs.items()}
    for name, own in runs.items():
        print(
            f"| {name} | {clock[name]:.2f} | {min(own).clock:.2f} to {max(own).clock:.2f} "
            f"| {clock[name] / clock[OURS]:.2f} | {used[name]:.2f} | {used[name] / used[OURS]:.2f} "
            f"| {max(each.megabytes for each in own):,.0f} |"
        )


if __name__ == "__main__":
    main()
