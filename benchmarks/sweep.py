"""`fcm sweep` of an auction, beside one whole `fcm clear_auction --json` of it.

python -m benchmarks.sweep [CASE] [--scenarios N] [--workers N]

The target is 200 scenarios of the ninth auction for at most 20 commands. Without a CASE it is the
synthetic sample. The scenarios take turns: a setting, the demand curve, every bid of one kind, one
resource's removal, and a new resource. The command's time is the median of runs before and after.
"""

import argparse
import csv
import json
from pathlib import Path
from statistics import median
from tempfile import TemporaryDirectory

from benchmarks.options import parse
from benchmarks.processes import compile_sources, run
from benchmarks.samples import write_sample
from benchmarks.site import FCM


def changes(case: Path, count: int) -> list[list[object]]:
    with (case / "resources.csv").open() as resources, (case / "bids.csv").open() as bids:
        bidding = {row["resource"] for row in csv.DictReader(bids)}
        quiet = [row for row in csv.DictReader(resources) if row["resource"] not in bidding]
    quiet = [row for row in quiet if row["type"] == "generator"]
    quiet.sort(key=lambda row: -float(row["qualified_mw"]))
    rows: list[list[object]] = []
    for number in range(count):
        step, like = number // 5 + 1, quiet[number // 5 % len(quiet)]
        new = (
            f"resource=NEW; participant=Entrant; zone={like['zone']}; type=generator; "
            f"status=existing; qualified_mw={10 * step}"
        )
        turns: list[list[object]] = [
            ["add", "settings", "", "net_cone", f"{step / 100:.2f}"],
            ["add", "demand_curves", "", "mw", 10 * step],
            ["scale", "bids", "kind=dynamic", "price", f"{1 - step / 1_000:.3f}"],
            ["drop", "resources", like["resource"], "", ""],
            ["insert", "resources", new, "", ""],
        ]
        rows.append([f"S{number + 1}", *turns[number % 5]])
    return rows


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("case", nargs="?", type=Path)
    parser.add_argument("--scenarios", type=int, default=200)
    parser.add_argument("--workers", type=int)
    parser.add_argument("--runs", type=int, default=3, help="of the command, each side")
    options = parse(parser, scenarios=5, workers=1, runs=1)
    compile_sources()

    with TemporaryDirectory() as folder:
        case, table = (options.case or Path(folder, "case")).resolve(), Path(folder, "table.csv")
        if not options.case:
            write_sample("auction", case, toy=options.toy)
        with table.open("w", newline="") as file:
            header = ["scenario", "action", "table", "rows", "column", "value"]
            csv.writer(file).writerows([header, *changes(case, options.scenarios)])
        workers = [] if options.workers is None else ["--workers", options.workers]
        one = [*FCM, "clear_auction", case, "--json"]
        singles = [run(*one) for _ in range(options.runs)]
        # A failed scenario would be cheap. Its exit status stops the benchmark.
        many = [*FCM, "sweep", "clear_auction", case, "--scenarios", table, "--json", *workers]
        swept = run(*many, keep=True)
        singles += [run(*one) for _ in range(options.runs)]

    count = len({each["scenario"] for each in json.loads(swept.output)["figures"]}) - 1
    print(f"| Seconds | One command | {count} scenarios | Ratio |\n|---|---|---|---|")
    for label, name in (("By the clock", "clock"), ("Of processor", "processor")):
        single, whole = median(getattr(each, name) for each in singles), getattr(swept, name)
        print(f"| {label} | {single:.2f} | {whole:.2f} | {whole / single:.1f} |")


if __name__ == "__main__":
    main()
