"""`fcm dispatch_real_time --json` as a whole process, on a synthetic day of New England.

python -m benchmarks.real_time [--seeds N]
python -m benchmarks.real_time --growth
make benchmark-dispatch

The sample has 400 units on eight buses over 288 intervals, with losses, two Reserve Zones, imports
and a trip before the peak. Each interval has its look-ahead, both runs, every price with its
explanation, and the checker. It has no Reference Levels, so nothing is mitigated.

`--growth` gives it Reference Levels, and runs the day's last 72, 144 and 288 intervals. The shorter
runs keep the trip and the peak, which are the dearest part, and all have the same start-up.

The last command compares it with nempy and Egret, on what all can state: 400 units that are always
on, with four blocks and a ramp, on eight buses in a row. There are no reserves or losses. Each peer
builds its program anew for each interval, as it is meant to be used, and its prices are duals.
"""

import argparse
import json
from collections import defaultdict
from collections.abc import Iterable, Mapping
from itertools import pairwise
from pathlib import Path
from random import Random
from tempfile import TemporaryDirectory
from typing import Any

from benchmarks.day_ahead import write_case
from benchmarks.options import parse
from benchmarks.processes import Run, run
from benchmarks.samples import write_sample
from benchmarks.site import FCM
from dasi.samples.plan import HOURS, SHAPE
from dasi.tables.declarations import RESERVE_COLUMNS
from market.calendar import HOUR

Tables = dict[str, list[dict[str, Any]]]
BUSES, UNITS, BLOCKS = [f"B{n}" for n in range(8)], 400, 4
PEERS = ("nempy", "egret")


def taken_text(taken: Run) -> str:
    return (
        f"{taken.clock:.1f} s on the clock, {taken.processor:.1f} s of processor time, "
        f"{taken.megabytes:.0f} MB"
    )


def keep_last(folder: str, count: int, demand: str) -> None:
    """Cut a day's case down to its last intervals, given the whole day's demand."""
    head, *rows = demand.splitlines()
    Path(folder, "demand.csv").write_text("\n".join([head, *rows[-count * len(rows) // 288 :]]))


def sample_day(seed: int, toy: bool) -> None:
    with TemporaryDirectory() as folder:
        write_sample("real-time", folder, "--seed", seed, toy=toy)
        if toy:
            keep_last(folder, 2, Path(folder, "demand.csv").read_text())
        taken = run(*FCM, "dispatch_real_time", folder, "--json", keep=True)
    intervals = json.loads(taken.output)["intervals"]
    scarce = sum(bool(each["scarcity"]) for each in intervals)
    size = f"{len(intervals)} intervals of {len(intervals[0]['dispatch'])} units"
    print(f"Seed {seed}: {size}, {scarce} of them scarce: {taken_text(taken)}.")


def growth(toy: bool) -> None:
    with TemporaryDirectory() as folder:
        write_sample("real-time", folder, "--reference-levels", toy=toy)
        demand = Path(folder, "demand.csv").read_text()
        for count in (2,) if toy else (72, 144, 288):
            keep_last(folder, count, demand)
            taken = run(*FCM, "dispatch_real_time", folder, "--json", keep=True)
            intervals = json.loads(taken.output)["intervals"]
            mitigated = sum(bool(each["mitigated"]) for each in intervals)
            print(f"{len(intervals)} intervals, {mitigated} with mitigation: {taken_text(taken)}.")


def common_case(count: int) -> Tables:
    """No two blocks have one price, so that no tie sends the two down different paths."""
    random = Random(1)
    rows: Tables = defaultdict(list)
    cents = random.sample(range(500, 15_000), UNITS * BLOCKS)
    for n in range(UNITS):
        unit, size = {"asset": f"U{n:03}"}, BLOCKS * random.randint(10, 30)
        rows["assets"].append(unit | {"kind": "generator", "location": BUSES[n % len(BUSES)]})
        rows["ownership"].append(unit | {"participant": "Example Power", "share": 1})
        limits = {"eco_min_mw": 0, "eco_max_mw": size, "initial_mw": size / 2}
        rows["unit_offers"].append(unit | limits | {"ramp_mw_per_min": size / 50})
        for block, price in enumerate(sorted(cents[BLOCKS * n : BLOCKS * (n + 1)]), 1):
            rows["energy_offers"].append(unit | {"mw": size * block / BLOCKS, "price": price / 100})
    rows["locations"] = [{"location": bus, "kind": "node"} for bus in BUSES]
    for start, end in pairwise(BUSES):
        ends = {"line": start + end, "from_location": start, "to_location": end}
        rows["lines"].append(ends | {"reactance": 1, "limit_mw": 250.0})
    for each in HOURS:
        rows["requirements"].append(
            {"hour_start": each.isoformat()} | dict.fromkeys(RESERVE_COLUMNS, 0)
        )
    for n in range(count):
        hour, part = divmod(n, 12)
        percent = SHAPE[hour] + (SHAPE[min(hour + 1, 23)] - SHAPE[hour]) * part / 12
        start = (HOURS[0] + n * HOUR / 12).isoformat()
        for bus in BUSES:
            load = round(30 * percent * random.uniform(0.99, 1.01), 3)
            rows["demand"].append({"location": bus, "interval_start": start, "mw": load})
    return rows


def cost(tables: Tables, dispatches: Iterable[Mapping[str, float]]) -> float:
    """Return the area under the offers, in dollars."""
    total = 0.0
    for dispatch in dispatches:
        below: dict[str, float] = defaultdict(float)
        for block in tables["energy_offers"]:
            mw = min(dispatch[block["asset"]], block["mw"])
            total += (mw - below[block["asset"]]) * block["price"] / 12
            below[block["asset"]] = mw
    return total


def beside(name: str, python: str, count: int) -> None:
    tables = common_case(count)
    with TemporaryDirectory() as folder:
        write_case(case := Path(folder) / "case", tables)
        ours = run(*FCM, "dispatch_real_time", case, "--json", keep=True)
        theirs = run(python, "-m", f"benchmarks.real_time_{name}", case, keep=True)
    own, peer = json.loads(ours.output)["intervals"], json.loads(theirs.output.splitlines()[-1])
    desired = ({n: float(mw["desired_mw"]) for n, mw in each["dispatch"].items()} for each in own)
    print(f"fcm: {taken_text(ours)}. Cost ${cost(tables, desired):,.2f}")
    print(f"{name}: {taken_text(theirs)}. Cost ${cost(tables, (e['dispatch'] for e in peer)):,.2f}")
    gaps = [
        abs(float(a["lmp"][bus]) - b["lmp"][bus])
        for a, b in zip(own, peer, strict=True)
        for bus in BUSES
    ]
    agreeing = f"{sum(gap < 0.005 for gap in gaps)} of {len(gaps)} prices agree"
    print(f"{theirs.processor / ours.processor:.1f} times as fast. {agreeing}.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--seeds", type=int, default=1)
    parser.add_argument("--growth", action="store_true")
    for name in PEERS:
        parser.add_argument(f"--{name}", metavar="PYTHON", help=f"compare with its {name}")
    parser.add_argument("--intervals", type=int, default=288, help="for that comparison")
    options = parse(parser)
    if peers := {name: python for name in PEERS if (python := getattr(options, name))}:
        for name, python in peers.items():
            beside(name, python, options.intervals)
    elif options.growth:
        growth(options.toy)
    else:
        for seed in range(1, options.seeds + 1):
            sample_day(seed, options.toy)


if __name__ == "__main__":
    main()
