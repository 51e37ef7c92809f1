"""How many confirmations a second a real server sustains, and whether any is lost.

It runs `fcm serve`, Redis and `fcm worker` on a market of 1,500 resources and 100 participants. For
20 seconds, 16 clients confirm one trade at a time, each sending the next as soon as the last is
answered. The same clients also ask for `me/`. Afterwards every acknowledged trade
must be confirmed in the database and appear once in each party's feed, no other may be, and the
audit chain must hold.

With `--baseline`, another checkout is then measured in the same way. Processor time is that of the
server, PostgreSQL and Redis. Unlike the rate, it still means something on a busy machine.
"""

import argparse
import json
import os
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from functools import partial
from itertools import cycle
from pathlib import Path
from typing import Any, NamedTuple

from benchmarks.options import parse
from benchmarks.site import ROOT as CHECKOUT
from benchmarks.site import Site, running_site

CLIENTS, WARM_UP = 16, 100
FEWER = 1
"""A toy has this many times fewer resources and participants."""
ROOT = "/api/v1/bilaterals/"
Job = tuple[int, str]
"""A trade, and the participant that must confirm it."""


class Run(NamedTuple):
    answered: list[Job]
    failed: int
    seconds: float
    latencies: list[float]

    @property
    def rate(self) -> float:
        return len(self.answered) / self.seconds

    def cells(self) -> str:
        taken = self.latencies
        middle, tail = (1e3 * taken[len(taken) * share // 100] for share in (50, 99))
        counts = f"{len(self.answered):,} | {self.seconds:.1f} | {self.rate:.0f}"
        return f"{counts} | {middle:.0f} | {tail:.0f} | {self.failed}"


def flood(send: Callable[[Job], int], jobs: Iterable[Job], seconds: float) -> Run:
    """Each client sends its next request as soon as the last is answered."""
    queue, start = iter(jobs), time.perf_counter()

    def client(_: int) -> list[tuple[Job, bool, float]]:
        done = []
        while (sent := time.perf_counter()) < start + seconds and (job := next(queue, None)):
            done.append((job, send(job) == 200, time.perf_counter() - sent))
        return done

    with ThreadPoolExecutor(CLIENTS) as pool:
        done = [each for part in pool.map(client, range(CLIENTS)) for each in part]
    answered, taken = [job for job, ok, _ in done if ok], sorted(each[2] for each in done)
    return Run(answered, len(done) - len(answered), time.perf_counter() - start, taken)


def inside(site: Site, call: str) -> Any:
    # In 0.2.0 the folder is no package, so Python would prefer another checkout's.
    own = f"import benchmarks; benchmarks.__path__ = [{str(site.checkout / 'benchmarks')!r}]"
    script = f"{own}; from benchmarks import trading_floor; trading_floor.{call}"
    return json.loads(site.fcm("shell", "--no-imports", "-c", script))


def confirmations_told(site: Site, token: str) -> Iterator[int]:
    page: dict[str, Any] = {"more": True}
    while page["more"]:
        cursor = f"&cursor={page['cursor']}" if "cursor" in page else ""
        _, page = site.request("GET", f"{ROOT}events/?page_size=1000{cursor}", token)
        yield from (each["trade"] for each in page["events"] if each["action"] == "confirmed")


class Measured(NamedTuple):
    baseline: Run
    run: Run
    wrong: int
    """Trades that were lost or doubled."""
    failed: int
    processor: float
    """Seconds for each confirmation."""


def measure(site: Site, trades: int, seconds: float, scale: int = 1) -> Measured:
    return confirm_all(site, open_floor(site, trades, scale), seconds)


def open_floor(site: Site, trades: int, scale: int, processes: int | None = None) -> Any:
    site.fcm("migrate")
    fewer = f", {FEWER}" if FEWER > 1 else ""  # which a baseline's own floor may not take
    floor = inside(site, f"open_floor({(trades + WARM_UP) * scale}, {scale}{fewer})")
    site.analyze()
    site.start(processes=processes)
    return floor


def confirm_all(site: Site, floor: Any, seconds: float) -> Measured:
    tokens, jobs = floor["tokens"], [(trade, party) for trade, party in floor["waiting"]]

    def confirm(job: Job) -> int:
        path = f"{ROOT}trades/{job[0]}/confirm/"
        return site.request("POST", path, tokens[job[1]], {"version": 1}, f"confirm-{job[0]}")[0]

    def ask_who(job: Job) -> int:
        return site.request("GET", "/api/v1/me/", tokens[job[1]])[0]

    warm = flood(confirm, jobs[:WARM_UP], 120)
    baseline = flood(ask_who, cycle(jobs), seconds / 4)
    before = site.processor_seconds()
    run = flood(confirm, jobs[WARM_UP:], seconds)
    processor = (site.processor_seconds() - before) / max(1, len(run.answered))

    acknowledged = {trade for trade, _ in warm.answered + run.answered}
    told = Counter(trade for each in tokens.values() for trade in confirmations_told(site, each))
    wrong = acknowledged ^ set(inside(site, "print_confirmed()"))
    wrong |= {
        trade for trade in {*acknowledged, *told} if told[trade] != 2 * (trade in acknowledged)
    }
    return Measured(baseline, run, len(wrong), warm.failed + run.failed, processor)


def report(found: Measured, seconds: float) -> None:
    baseline, run, wrong, _, processor = found
    print("| Request | Answered | Seconds | A second | Median, ms | 99th, ms | Failed |")
    print("|---" * 7 + "|")
    print(f"| `GET me/` | {baseline.cells()} |\n| Confirm | {run.cells()} |\n")
    print(f"A confirmation costs {baseline.rate / run.rate:.1f} times a `GET me/`.")
    print(f"It takes {1e3 * processor:.1f} ms of processor time.")
    print(f"Lost or doubled: {wrong}. The load average is {os.getloadavg()[0]:.1f}.")
    if run.seconds < seconds:
        print("The trades ran out early. Raise --trades.")


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--postgresql",
        default="",
        metavar="URL",
        help="a server on which to make a scratch database. Without it, SQLite",
    )
    parser.add_argument("--seconds", type=float, default=20)
    parser.add_argument("--trades", type=int, default=4_000, help="how many await confirmation")
    parser.add_argument("--scale", type=int, default=1, help="times the market and its trades")
    parser.add_argument("--processes", type=int, help="the server's. By default, one for each core")
    parser.add_argument("--baseline", type=Path, metavar="DIR", help="another checkout")
    options = parse(parser, seconds=0.2, trades=4)
    if options.toy:
        global WARM_UP, FEWER
        WARM_UP, FEWER = 4, 25
    checkouts = [CHECKOUT, *filter(None, [options.baseline])]
    results: list[Measured] = []
    prepare = partial(
        open_floor, trades=options.trades, scale=options.scale, processes=options.processes
    )
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        sites = [stack.enter_context(running_site(options.postgresql, each)) for each in checkouts]
        for site, floor in zip(sites, list(pool.map(prepare, sites)), strict=True):
            print("\nThe baseline:\n" * len(results), end="")
            results.append(confirm_all(site, floor, options.seconds))
            report(results[-1], options.seconds)
    own, *others = results
    for other in others:
        rate, cost = own.run.rate / other.run.rate, own.processor / other.processor
        print(
            f"\nThat is {rate:.1f} times the baseline's rate, in {cost:.2f} of its processor time."
        )
    if any(each.wrong or each.failed for each in results):
        raise SystemExit("Some confirmations failed or were lost.")


if __name__ == "__main__":
    main()
