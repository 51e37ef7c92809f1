"""`fcm settle_energy` at ten times New England, under a cap on memory, over more and more days.

python -m benchmarks.energy_memory [--days N N ...] [--scale N] [--megabytes N] [--lines]

The cap is Linux's `RLIMIT_DATA`, so an allocation past it fails, and so does the benchmark. It also
counts addresses that are only set aside, so Arrow's allocator is told to take them 32 MB at a time
in place of 1 GB. Each day is 350 MB of CSV, and up to as much again in temporary files, all under
`TMPDIR`. With `--lines`, every line is written as JSON, and thrown away.
"""

import argparse
import sys
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.options import parse
from benchmarks.processes import run
from benchmarks.samples import write_sample
from benchmarks.site import FCM

CAPPED = """
import os, resource, sys
resource.setrlimit(resource.RLIMIT_DATA, (int(sys.argv[1]) * 1_000_000,) * 2)
os.execve(sys.argv[2], sys.argv[2:], os.environ | {"MIMALLOC_ARENA_RESERVE": "32MiB"})
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--days", type=int, nargs="+", default=[1, 3, 10, 31])
    parser.add_argument("--scale", type=int, default=10)
    parser.add_argument("--megabytes", type=int, default=2_000, help="the cap")
    parser.add_argument("--lines", action="store_true")
    options = parse(parser, days=[1], scale=1)
    settle = [sys.executable, "-c", CAPPED, options.megabytes, *FCM, "settle_energy", "--json"]

    print(f"Under a cap of {options.megabytes:,} MB.\n")
    print("| Days | CSV, MB | Clock, s | Processor, s | Peak MB |\n|---|---|---|---|---|")
    for days in options.days:
        with TemporaryDirectory() as folder:
            size = f"--days={days}", f"--scale={options.scale}"
            write_sample("energy", Path(folder), *size, toy=options.toy)
            megabytes = sum(path.stat().st_size for path in Path(folder).iterdir()) / 1e6
            found = run(*settle, folder, *([] if options.lines else ["--totals"]))
        print(
            f"| {days} | {megabytes:,.0f} | {found.clock:.1f} | {found.processor:.1f} "
            f"| {found.megabytes:,.0f} |",
            flush=True,
        )


if __name__ == "__main__":
    main()
