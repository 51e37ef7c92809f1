"""How many confirmations a second a real server sustains, and whether any is lost.

It runs `fcm serve`, Redis and `fcm worker` on a market of 1,500 resources and 100 participants. For
20 seconds, 16 clients confirm one trade at a time, each sending the next as soon as the last is
answered. The baseline is the same clients asking for `me/`. Afterwards every acknowledged trade
must be confirmed in the database and appear once in each party's feed, no other may be, and the
audit chain must hold.
"""

import argparse
import json
import os
import time
from collections import Counter
from collections.abc import Callable, Iterable, Iterator
from concurrent.futures import ThreadPoolExecutor
from itertools import cycle
from typing import Any, NamedTuple

from benchmarks.site import Site, running_site

CLIENTS, WARM_UP = 16, 100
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
    script = f"from benchmarks import trading_floor; trading_floor.{call}"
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


def measure(site: Site, trades: int, seconds: float, scale: int = 1) -> Measured:
    site.fcm("migrate")
    floor = inside(site, f"open_floor({(trades + WARM_UP) * scale}, {scale})")
    tokens, jobs = floor["tokens"], [(trade, party) for trade, party in floor["waiting"]]
    site.start()

    def confirm(job: Job) -> int:
        path = f"{ROOT}trades/{job[0]}/confirm/"
        return site.request("POST", path, tokens[job[1]], {"version": 1}, f"confirm-{job[0]}")[0]

    def ask_who(job: Job) -> int:
        return site.request("GET", "/api/v1/me/", tokens[job[1]])[0]

    warm = flood(confirm, jobs[:WARM_UP], 120)
    baseline = flood(ask_who, cycle(jobs), seconds / 4)
    run = flood(confirm, jobs[WARM_UP:], seconds)

    acknowledged = {trade for trade, _ in warm.answered + run.answered}
    told = Counter(trade for each in tokens.values() for trade in confirmations_told(site, each))
    wrong = acknowledged ^ set(inside(site, "print_confirmed()"))
    wrong |= {
        trade for trade in {*acknowledged, *told} if told[trade] != 2 * (trade in acknowledged)
    }
    return Measured(baseline, run, len(wrong), warm.failed + run.failed)


def report(found: Measured, seconds: float) -> None:
    baseline, run, wrong, _ = found
    print("| Request | Answered | Seconds | A second | Median, ms | 99th, ms | Failed |")
    print("|---" * 7 + "|")
    print(f"| `GET me/` | {baseline.cells()} |\n| Confirm | {run.cells()} |\n")
    print(f"A confirmation costs {baseline.rate / run.rate:.1f} times the baseline.")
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
    options = parser.parse_args()
    with running_site(options.postgresql) as site:
        found = measure(site, options.trades, options.seconds, options.scale)
    report(found, options.seconds)
    if found.wrong or found.failed:
        raise SystemExit("Some confirmations failed or were lost.")


if __name__ == "__main__":
    main()
