"""`fcm settle_reserves --totals` on a month of New England.

python -m benchmarks.reserve_settlement

The case is `fcm sample reserves`, in which 380 generators are designated in every
interval. It is one run, and has no baseline.
"""

import argparse
import json
from pathlib import Path
from tempfile import TemporaryDirectory

from benchmarks.options import parse
from benchmarks.processes import compile_sources, run
from benchmarks.samples import write_sample
from benchmarks.site import FCM


def main() -> None:
    toy = parse(argparse.ArgumentParser(description=__doc__)).toy
    compile_sources()
    with TemporaryDirectory() as folder:
        case = Path(folder) / "case"
        write_sample("reserves", case, *["--days=1"] * toy, toy=toy)
        cost = run(*FCM, "settle_reserves", case, "--totals", "--json", keep=True)
        with (case / "reserve_designations.csv").open() as file:
            rows = sum(1 for _ in file) - 1
    print(f"{rows:,} designations in {json.loads(cost.output)['hours']} hours")
    print(f"{cost.processor:.2f} s of processor time, {cost.megabytes:.0f} MB")


if __name__ == "__main__":
    main()
