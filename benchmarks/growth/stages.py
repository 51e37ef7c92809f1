"""Prints the processor time of stages inside a command, as JSON.

python -m benchmarks.growth.stages auction CASE
python -m benchmarks.growth.stages day-ahead CASE
python -m benchmarks.growth.stages search CASE TIME_LIMIT
"""

import gc
import json
import sys
from pathlib import Path
from time import process_time
from timeit import repeat
from typing import Any
from unittest.mock import patch

LEFT_OFF = ("Steam", "Oil-Turbine", "Pumped-Storage", "Response")


def auction(case: Path) -> dict[str, float]:
    from fca.rules.auction import run_clock
    from fca.rules.clearing.margin import Margin
    from fca.rules.clearing.zonal import zonal_clearing
    from fca.tables import read_auction

    margin = Margin(run_clock(read_auction(case)))
    times = repeat(lambda: zonal_clearing(margin), timer=process_time, repeat=3, number=1)
    return {"Its final clearing alone": min(times)}


def search(case: Path, time_limit: str) -> dict[str, float]:
    """For the commitment of one run. Mitigation repeats a run up to twice, from that answer."""
    from dasi.rules import search
    from dasi.rules.clearing import DEFAULT_GAP
    from dasi.rules.model import Model
    from dasi.rules.offers import verified_prices
    from dasi.tables.reading import read_day_ahead
    from market.faults import Refusal

    offers = read_day_ahead(case)
    matrices, start = Model(offers, verified_prices(offers)).matrices, process_time()
    try:
        found = search.search(matrices, DEFAULT_GAP, float(time_limit))
        gap, status = search.gap_and_status(float(matrices.cost @ found.values), found)
        outcome = f"{status}, with a gap of {gap:.2%}"
    except Refusal as refusal:
        outcome = str(refusal)
    print(f"The search among {len(offers.fleet.names):,} units: {outcome}", file=sys.stderr)
    return {"Day-ahead: HiGHS's search": process_time() - start}


def day_ahead(case: Path) -> dict[str, float]:
    """The rest of a run. Its commitment is given, so that it can be timed where a search fails."""
    from highspy import Highs

    from dasi.output.records import result_record
    from dasi.rules.checker import check
    from dasi.rules.clearing import Bounds, clear_once
    from dasi.rules.market import DayAheadResult
    from dasi.rules.mitigation import conduct_tests
    from dasi.rules.search import Found
    from dasi.rules.withholding import screen
    from dasi.tables.reading import read_day_ahead

    solve, solving = Highs.run, []

    def timed(highs: Any) -> Any:
        start, status = process_time(), solve(highs)
        solving.append(process_time() - start)
        return status

    def committed(model: Any, *_: object) -> Found:
        values = model.matrices.lower.clip(0)
        for name, on in zip(model.case.fleet.names, model.supply.commitment.on, strict=True):
            if not name.startswith(LEFT_OFF):
                values[on] = model.matrices.upper[on]
        return Found(values, 0, timed_out=False)

    start = process_time()
    offers = read_day_ahead(case)
    read = process_time()
    with patch.object(Highs, "run", timed), patch("dasi.rules.clearing._committed", committed):
        clearing = clear_once(offers, Bounds())
    cleared = process_time()
    check(offers, clearing)
    result = DayAheadResult(offers, clearing, conduct_tests(offers), {}, 1, screen(offers))
    json.dumps(result_record(result))
    return {
        "Day-ahead: reading": read - start,
        "Day-ahead: building and explaining": cleared - read - sum(solving),
        "Day-ahead: checking, screening and JSON": process_time() - cleared,
        "Day-ahead: HiGHS's dispatch and prices": sum(solving),
    }


if __name__ == "__main__":
    gc.disable()  # as the commands do
    stages: dict[str, Any] = {"auction": auction, "day-ahead": day_ahead, "search": search}
    kind, folder, *more = sys.argv[1:]
    print(json.dumps(stages[kind](Path(folder), *more)))
