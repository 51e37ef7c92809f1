"""`fcm clear_auction --json` as a whole process, at New England's size and at ten times that.

python -m benchmarks.whole_command [CASE ...]

Each time is the median of five runs, taken in turn. The baseline is Python importing Django and
NumPy, since start-up is over a third of a small run. At ten times the size, the target is at most
12 times as long, in under 500 MB. With zonal curves it is at most twice as long as the ninth
auction, which must be given as a CASE.
"""

import argparse
import sys
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.options import parse
from benchmarks.processes import compile_sources, run
from benchmarks.samples import write_sample, write_with
from benchmarks.site import FCM

WRITE_ZONAL = """
import pathlib, sys
from fca.tables import case_files
from market.samples import zonal_auction
(folder := pathlib.Path(sys.argv[1])).mkdir()
for name, text in case_files(zonal_auction(points=500)).items():
    (folder / name).write_text(text)
"""


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, help="cases to add to the synthetic ones")
    parser.add_argument("--runs", type=int, default=5)
    options = parse(parser, runs=1)
    compile_sources()

    with TemporaryDirectory() as folder:
        commands = {
            "Python, importing Django and NumPy": [
                sys.executable,
                "-c",
                "import django.core.management, numpy",
            ]
        }
        cases = {path.name: path for path in options.cases}
        for scale in (1,) if options.toy else (1, 10):
            case = cases[f"Sample × {scale}"] = Path(folder, str(scale))
            write_sample("auction", case, "--scale", scale, "--zonal-limits", toy=options.toy)
        case = cases["Four zonal curves of 500 points"] = Path(folder, "zonal")
        write_with(WRITE_ZONAL, case, toy=options.toy)
        commands |= {
            n: [*FCM, "clear_auction", str(path.resolve()), "--json"] for n, path in cases.items()
        }
        # Taking turns spreads any drift in the machine's speed over them all.
        runs = [
            {name: run(*command) for name, command in commands.items()} for _ in range(options.runs)
        ]

    seconds = {name: median(each[name].clock for each in runs) for name in commands}
    print("| Case | Seconds | Ratio to Sample × 1 | Processor seconds | Peak MB |")
    print("|---|---|---|---|---|")
    for name, taken in seconds.items():
        memory = max(each[name].megabytes for each in runs)
        ratio, processor = taken / seconds["Sample × 1"], median(e[name].processor for e in runs)
        print(f"| {name} | {taken:.2f} | {ratio:.2f} | {processor:.2f} | {memory:.0f} |")


if __name__ == "__main__":
    main()
