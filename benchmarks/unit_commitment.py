"""pglib-uc files from file to answer, beside Egret on the same HiGHS, with one thread each.

make benchmark-commitment INSTANCES="FILE ..."

The baseline is Egret's default model on Pyomo, in an environment of its own. Each file is solved to
1% and to 0.1%, with 240 seconds for each solve. fcm's time includes its check of every schedule,
which allows 0.001 MW.

The manual's figures are processor time with start-up, from one run of each solver by itself on a
busy machine. The search was tuned on all their days: `rts_gmlc/2020-01-27`, `-03-05`, `-10-27` and
`-11-25`, `ca/2014-09-01_reserves_3` and `ferc/2015-01-01_lw`. Egret reached 1% on 27 October in
57 s, at a cost 0.35% below fcm's. On the other three RTS-GMLC days it was stopped short of 1%,
after 35, 16 and 18 s, so those ratios are lower bounds.
"""

import argparse
import json
import os
import sys
from importlib.metadata import version
from itertools import product
from pathlib import Path
from typing import Any

from benchmarks import toy_inputs
from benchmarks.options import parse
from benchmarks.processes import Run, run

GAPS = (0.01, 0.001)
OURS = """
import json, sys
from pathlib import Path
from dasi.output.pglib import solution_record
from dasi.rules.pglib.solve import solve
from dasi.tables.pglib import read_instance
from market.faults import Refusal
try:
    found = solve(read_instance(Path(sys.argv[1])), float(sys.argv[2]), float(sys.argv[3]))
    print(json.dumps(solution_record(found)))
except Refusal as refusal:
    print(json.dumps({"status": str(refusal)}))
"""


def answer(done: Run) -> Any:
    """Egret prints notes of its own first."""
    return json.loads(done.output.splitlines()[-1])


def row(name: str, solver: str, done: Run) -> str:
    found = answer(done)
    cost = "none | none"
    if "total_cost" in found:
        cost = f"{float(found['total_cost']):,.2f} | {float(found['gap']):.2%}"
    return (
        f"| {name} | {solver} | {done.clock:.1f} | {done.processor:.1f} "
        f"| {done.megabytes:,.0f} | {cost} | {found['status']} |"
    )


def verdict(name: str, ours: Run, theirs: Run, gap: float) -> str:
    mine, other = answer(ours), answer(theirs)
    if other["highs"] != version("highspy"):
        sys.exit(f"Egret has HiGHS {other['highs']}, and fcm has {version('highspy')}")
    text = (
        f"{name}: Egret takes {theirs.clock / ours.clock:.1f} times as long on the clock, "
        f"and {theirs.processor / ours.processor:.1f} times the processor time, "
        f"of which {other['solver_seconds']:.0f} s is in HiGHS."
    )
    if "total_cost" not in mine or "total_cost" not in other:
        return f"{text} There are not two costs to compare."
    excess = float(mine["total_cost"]) / other["total_cost"] - 1
    return f"{text} fcm's cost differs by {excess:+.2%}{', over the gap' * (excess > gap)}."


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("files", nargs="+", type=Path)
    parser.add_argument("--egret", type=Path, help="a Python that has Egret; without it, only fcm")
    parser.add_argument("--gap", type=float, action="append", help="by default, 0.01 and 0.001")
    parser.add_argument("--time-limit", type=float, default=240)
    options, verdicts = parse(parser, toy_inputs.pglib_instance), []
    print("| Instance | Solver | Clock, s | Processor, s | Peak MB | Cost, $ | Gap | Status |")
    print("|---|---|---|---|---|---|---|---|")
    for gap, path in product(options.gap or GAPS, options.files):
        name, terms = f"{path.stem} to {gap:.2%}", (path.resolve(), gap, options.time_limit)
        ours = run(sys.executable, "-c", OURS, *terms, keep=True)
        print(row(name, "fcm", ours), flush=True)
        if options.egret:
            theirs = run(options.egret, "-m", "benchmarks.egret_baseline", *terms, keep=True)
            print(row(name, "Egret", theirs), flush=True)
            verdicts.append(verdict(name, ours, theirs, gap))
    print("", *verdicts, f"The load average is {os.getloadavg()[0]:.1f}.", sep="\n")


if __name__ == "__main__":
    main()
