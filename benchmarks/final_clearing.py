"""The final clearing beside a plain MILP, on the same stopped clocks.

python -m benchmarks.final_clearing [CASE ...]

The baseline is `milp_baseline`, solved to zero gap or for 30 seconds. Where it times out, the ratio
is a lower bound. It skips the tie-breaks and the rule on unneeded blocks, which fcm's time
includes. Both answers are valued in exact arithmetic. Times are processor time.
The manual gives medians with `--seeds 3`.
"""

import argparse
from collections.abc import Callable, Mapping
from fractions import Fraction
from functools import partial
from pathlib import Path
from statistics import median
from time import process_time

from benchmarks import milp_baseline
from benchmarks.crowded import HARD_CASES
from benchmarks.options import parse
from fca.rules.auction import run_clock
from fca.rules.clearing.margin import Margin
from fca.rules.clearing.separation import final_clearing
from fca.rules.clearing.zonal import zonal_clearing
from fca.rules.offers import Place
from fca.rules.tally import Tally
from fca.tables import read_auction
from market.auction_inputs.inputs import Auction
from market.samples import sample_auction, zonal_auction


def surplus(margin: Margin, cleared: Mapping[Place, int]) -> Fraction:
    cost = sum(
        block.cost * max(0, min(cleared[place], top) - bottom)
        for place, stack in margin.stacks.items()
        for block, bottom, top in stack.steps()
    )
    book, tally = margin.book, Tally(margin.book, cleared)
    zones = sum(c.value(tally.supply[zone]) - c.value(0) for zone, c in book.zone_curves.items())
    return book.auction.curve.value(tally.total) + zones - cost


def measure(name: str, make: Callable[[int], Auction], seeds: int, limit: float) -> str:
    ours, theirs, gains, unproved = [], [], [], 0
    for seed in range(1, seeds + 1):
        margin = Margin(run_clock(make(seed)))
        clear = zonal_clearing if margin.book.settings.is_zonal else final_clearing
        runs = []
        for _ in range(3):
            start = process_time()
            best = clear(margin).surplus
            runs.append(process_time() - start)
        ours.append(median(runs))
        start = process_time()
        answer = milp_baseline.solve(margin, limit)
        theirs.append(process_time() - start)
        unproved += not answer.proved
        if answer.cleared:
            gains.append(float(best - surplus(margin, answer.cleared)) / 1000)
    ratios = [slow / fast for slow, fast in zip(theirs, ours, strict=True)]
    return (
        f"| {name} | {median(ours):.3f} | {median(theirs):.2f} | {median(ratios):.0f}× "
        f"| {min(ratios):.1f}× | {unproved} of {seeds} | {min(gains):.2f} to {max(gains):.2f} |"
    )


def _given(path: Path, _seed: int) -> Auction:
    return read_auction(path)


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("cases", nargs="*", type=Path, help="cases to add to the synthetic ones")
    parser.add_argument("--seeds", type=int, default=5)
    parser.add_argument("--time-limit", type=float, default=30, help="for each MILP, in seconds")
    parser.add_argument(
        "--only", default="", metavar="TEXT", help="the cases with this in the name"
    )
    options = parse(parser, seeds=1, only="24 offers")

    print(
        "| Case | fcm, s | MILP, s | Median ratio | Least ratio "
        "| MILP timed out | Surplus over the MILP's, $/month |"
    )
    print("|---|---|---|---|---|---|---|")
    cases: dict[str, Callable[[int], Auction]]
    cases = {path.name: partial(_given, path) for path in options.cases}
    cases |= {f"Sample × {scale}": partial(sample_auction, scale) for scale in (1, 10)}
    cases["Four zonal curves of 500 points"] = partial(zonal_auction, 1, points=500)
    for name, make in (cases | HARD_CASES).items():
        if options.only in name:
            print(measure(name, make, options.seeds, options.time_limit), flush=True)


if __name__ == "__main__":
    main()
