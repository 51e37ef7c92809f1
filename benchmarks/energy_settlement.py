"""`fcm settle_energy --totals` on a month of New England, beside DuckDB and pyarrow.

python -m benchmarks.energy_settlement [--duckdb PYTHON] [--runs N] [--days N] [--case DIR]

The sample has 31 days of 1,200 locations, 1,000 assets and 400 participants, in 1.1 GB of CSV. One
baseline only reads the files, with pyarrow's defaults and all threads. The other is
`duckdb_baseline`, which has no NCPC, so its like is the run that leaves out the offers, dispatch,
flags and log. The cache is warm, and times are medians of three runs, taken in turn.

It fails if CSV and Parquet give different results, or if a total differs from DuckDB's by more than
a cent a line. That much is allowed because floats do not always round a half cent away from zero.
With `--case`, a sample that is already written, it runs only fcm on CSV, and DuckDB.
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

from benchmarks.options import parse
from benchmarks.processes import Run, compile_sources, run
from benchmarks.samples import write_sample
from benchmarks.site import FCM, ROOT

READ = """
import pathlib, sys
from pyarrow import csv
tables = [csv.read_csv(path) for path in pathlib.Path(sys.argv[1]).glob("*.csv")]
"""
READ_PARQUET = f"""{READ}
from pyarrow.parquet import ParquetFile
tables += [ParquetFile(path).read() for path in pathlib.Path(sys.argv[1]).glob("*.parquet")]
"""
WARM = """
import pathlib, sys
for path in pathlib.Path(sys.argv[1]).iterdir():
    with path.open("rb") as file:
        while file.read(1_000_000):
            pass
"""
ARROW_PARQUET = "pyarrow, only reading Parquet"
OURS, PARQUET, ARROW = "fcm, CSV", "fcm, Parquet", "pyarrow, only reading CSV"
DUCKDB, ALIKE = "DuckDB, CSV", "fcm, CSV, without NCPC"

WITHOUT_NCPC = (
    *("locations", "assets", "ownership", "prices", "day_ahead", "meters", "five_minute_meters"),
    *("telemetry", "external_schedules", "internal_bilaterals", "ftrs", "emergency_energy"),
    "network_load",
)


def without_ncpc(case: Path, folder: Path | None = None) -> Path:
    """A case in `folder`, or else beside it, with no offers, dispatch, flags or log."""
    (bare := (folder or case.parent) / f"{case.name}-bare").mkdir()
    for name in WITHOUT_NCPC:
        (bare / f"{name}.csv").symlink_to(case.resolve() / f"{name}.csv")
    return bare


def differences(ours: Any, theirs: Any) -> Iterator[tuple[float, int, str]]:
    """For each total of a baseline: how far it is from ours, its lines, and whose it is."""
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
        sys.exit(f"{len(wrong)} totals differ by more than a cent a line: {max(wrong)}")
    gap, lines, whose = max(found)
    return (
        f"All {len(found):,} totals of {len(theirs)} codes agree to a cent a line. "
        f"The largest gap is ${gap:.2f} over {lines:,} lines, in {whose}."
    )


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--runs", type=int, default=3)
    parser.add_argument("--days", type=int, default=31)
    parser.add_argument("--duckdb", metavar="PYTHON", help="one that can import duckdb")
    parser.add_argument("--case", type=Path)
    options = parse(parser, runs=1, days=1)
    compile_sources()

    with TemporaryDirectory() as folder:

        def sample(name: str, *more: str) -> Path:
            days = f"--days={options.days}"
            write_sample("energy", Path(folder, name), days, *more, toy=options.toy)
            return Path(folder, name)

        case = options.case.resolve() if options.case else sample("csv")
        size = sum(path.stat().st_size for path in case.iterdir())
        settle: list[object] = [*FCM, "settle_energy", "--totals", "--json"]
        commands = {OURS: [*settle, case], ALIKE: [*settle, without_ncpc(case, Path(folder))]}
        if options.duckdb:
            commands[DUCKDB] = [options.duckdb, ROOT / "benchmarks" / "duckdb_baseline.py", case]
        if not options.case:
            parquet = sample("parquet", "--parquet")
            commands[PARQUET] = [*settle, parquet]
            commands[ARROW] = [sys.executable, "-c", READ, case]
            commands[ARROW_PARQUET] = [sys.executable, "-c", READ_PARQUET, parquet]
        run(sys.executable, "-c", WARM, case)
        # Taking turns spreads any drift in the machine's speed over them all.
        turns = [
            {n: run(*each, keep=True) for n, each in commands.items()} for _ in range(options.runs)
        ]

    print(f"The case is {size / 1e6:,.0f} MB. The load average is {os.getloadavg()[0]:.1f}.\n")
    runs = {name: [turn[name] for turn in turns] for name in commands}
    report(runs)
    whole, bare = (median(each.processor for each in runs[name]) for name in (OURS, ALIKE))
    print(f"\nNCPC adds {whole / bare - 1:.0%} to the processor time. The target is at most 25%.")
    if len({each.output for each in (*runs[OURS], *runs.get(PARQUET, ()))}) > 1:
        sys.exit("fcm's results differ between runs, or between CSV and Parquet")
    if options.duckdb:
        ours, theirs = (median(each.clock for each in runs[name]) for name in (ALIKE, DUCKDB))
        print(f"Without NCPC, fcm is {theirs / ours:.2f} times as fast as DuckDB. The target is 2.")
        print(agreement(*(json.loads(runs[name][0].output) for name in (ALIKE, DUCKDB))))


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
