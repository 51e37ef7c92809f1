"""300 bidders submit for 1,500 resources in a round's last ten seconds, over HTTP on loopback.

    python -m benchmarks.live_auction [--postgresql URL] [--scale N]

Every bidder has the round's page open, and one sends the largest day-ahead upload as the rush
begins. The baseline is the same clients, at the same moments, asking the same server for /healthz.
At a greater scale the rush lasts that much longer, so that bids come at the same rate.

The clients share the server's cores, and a latency runs from when its request was due. The outcome
is the preview after the close, which in round 2 includes the final clearing. Round 2 is the harder:
its upload replaces the first one, and pages are still reloading after round 1.
"""

import argparse
import json
import subprocess
import sys
import time
from collections import defaultdict
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager
from dataclasses import replace
from datetime import UTC, datetime
from random import Random
from typing import Any, NamedTuple

from benchmarks import uploading
from benchmarks.options import parse
from benchmarks.site import ROOT, Site, running_site
from fca.samples import sample_auction
from fca.tables import case_files
from market.auction_inputs.inputs import Auction
from market.resources import Resource
from market.units import mw_text, price, price_text

BIDDERS, RUSH, SPARE = 300, 10.0, 0.5
ROUND_SECONDS = 36
"""Long enough that, as in a real round, some bidders look first and reminders precede the rush."""
ROUNDS = ((price(3), price("3.94"), 99), (price(1), price(3), 50))
"""Each round's lowest and highest bid, and the percent that a resource still offers after it. Both
are below the dynamic threshold, so every resource can bid. The second concludes the auction."""


class Round(NamedTuple):
    number: int
    failed: int
    lost: int
    median: float
    """Seconds, like the rest."""
    tail: float
    baseline_tail: float
    outcome: float
    publish: float
    upload: float

    def cells(self) -> str:
        latencies = (self.median, self.tail, self.baseline_tail)
        cells = [*map(str, self[:3]), *(f"{1e3 * each:.0f}" for each in latencies)]
        cells.append(f"{self.tail / self.baseline_tail:.0f}×")
        return " | ".join([*cells, *(f"{each:.2f}" for each in self[-3:])])


def open_market(scale: int = 1, fewer: int = 1) -> Auction:
    sample, bidders = sample_auction(scale, fewer=fewer), BIDDERS * scale
    resources = {
        name: Resource(
            name, f"Example Bidder {place % bidders}", r.zone, r.type, r.status, r.qualified
        )
        for place, (name, r) in enumerate(sample.resources.items())
    }
    return replace(
        sample, resources=resources, bids=(), end_prices=tuple(low for low, _, _ in ROUNDS)
    )


def toy_market() -> Auction:
    """Shrink the crowd, the rounds and the upload, and return a market to match."""
    global BIDDERS, RUSH, ROUND_SECONDS
    BIDDERS, RUSH, ROUND_SECONDS, uploading.ROWS = 3, 1.0, 6, 24
    return open_market(fewer=10)


def submissions(market: Auction, number: int) -> dict[str, list[dict[str, Any]]]:
    random, found = Random(number), defaultdict(list)
    low, high, percent = ROUNDS[number - 1]
    before = ROUNDS[number - 2][2] if number > 1 else 100
    for name, resource in market.resources.items():
        prices = sorted(random.sample(range(low, high), random.randint(1, 5)), reverse=True)
        start, end = (resource.qualified * share // 100 for share in (before, percent))
        pairs = [
            {"price": price_text(at), "mw": mw_text(start + (end - start) * step // len(prices))}
            for step, at in enumerate(prices, start=1)
        ]
        found[resource.participant].append({"resource": name, "pairs": pairs})
    return found


def rush_seconds(names: Sequence[str]) -> float:
    return RUSH * max(1, len(names) / BIDDERS)


def rush(
    names: Sequence[str], deadline: float, send: Callable[[str], Any]
) -> tuple[list[float], dict[str, Any]]:
    """Each latency runs from when its request was due, so a slow client hides no slow server."""
    random, lasting = Random(0), rush_seconds(names)
    due = {name: deadline - SPARE - random.uniform(0, lasting - SPARE) for name in names}
    names = sorted(names, key=due.__getitem__)

    def one(name: str) -> tuple[float, Any]:
        time.sleep(max(0.0, due[name] - time.time()))
        answer = send(name)
        return time.time() - due[name], answer

    with ThreadPoolExecutor(BIDDERS) as pool:
        done = list(pool.map(one, names))
    return sorted(taken for taken, _ in done), {
        n: answer for n, (_, answer) in zip(names, done, strict=True)
    }


def play_round(site: Site, tokens: dict[str, str], market: Auction, number: int) -> Round:
    staff, bids, path = tokens["auctioneer"], submissions(market, number), f"rounds/{number}/"
    names = list(bids)
    deadline = time.time() + ROUND_SECONDS + rush_seconds(names) - RUSH
    site.api(
        "POST",
        "rounds/",
        staff,
        {"number": number, "closes_at": datetime.fromtimestamp(deadline, UTC).isoformat()},
    )
    baseline, _ = rush(
        names[:BIDDERS], time.time() + RUSH + 1, lambda _: site.request("GET", "/healthz")
    )
    rush(
        names[:BIDDERS:10],
        time.time() + RUSH,
        lambda name: site.api("GET", "positions/", tokens[name]),
    )

    address = f"/api/v1/auctions/1/{path}bids/"
    with ThreadPoolExecutor(1) as beside:
        begins, largest = deadline - RUSH, uploading.largest_bids()
        upload = beside.submit(uploading.upload_at, site, tokens[names[0]], begins, largest)
        taken, answers = rush(
            names,
            deadline,
            lambda n: site.request(
                "POST", address, tokens[n], {"bids": bids[n]}, f"round-{number}"
            ),
        )
    time.sleep(max(0.0, deadline - time.time()))
    start = time.perf_counter()
    site.api("GET", f"{path}preview/", staff)
    previewed = time.perf_counter()
    site.api("POST", f"{path}publish/", staff)
    published = time.perf_counter()

    receipts = {name: answer for name, (status, answer) in answers.items() if status == 201}
    lost = sum(
        site.api("GET", f"submissions/{receipt['id']}/", tokens[name])["hash"] != receipt["hash"]
        for name, receipt in receipts.items()
    )
    latencies = taken[len(taken) // 2], _tail(taken), _tail(baseline)
    failed = len(names) - len(receipts)
    return Round(
        number, failed, lost, *latencies, previewed - start, published - previewed, upload.result()
    )


def _tail(ordered: Sequence[float]) -> float:
    """The 99th percentile."""
    return ordered[-(-len(ordered) * 99 // 100) - 1]


def play(site: Site, market: Auction) -> Iterator[Round]:
    for file, text in case_files(market).items():
        (site.home / file).write_text(text, encoding="utf-8")
    site.fcm("import_case", site.home)
    tokens = site.tokens()
    sessions = list(site.sessions().values())[:BIDDERS]
    site.start()
    site.api("POST", "start/", tokens["auctioneer"])
    uploading.open_day(site, tokens["auctioneer"])
    with pages_open(site, sessions):
        for number in range(1, len(ROUNDS) + 1):
            yield play_round(site, tokens, market, number)


@contextmanager
def pages_open(site: Site, sessions: Sequence[str]) -> Iterator[None]:
    """Keep a page polling for each session, and say at the end how the polls fared."""
    command = [sys.executable, "-m", "benchmarks.polling", str(site.port)]
    with subprocess.Popen(
        command, cwd=ROOT, stdin=subprocess.PIPE, text=True, stdout=sys.stderr
    ) as polling:
        print(json.dumps(sessions), file=polling.stdin, flush=True)
        yield


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--postgresql",
        default="",
        metavar="URL",
        help="a server on which to make a scratch database",
    )
    parser.add_argument("--scale", type=int, default=1, help="times the resources and bidders")
    options, servers = parse(parser), {"SQLite": ""}
    if options.postgresql:
        servers["PostgreSQL"] = options.postgresql

    market = toy_market() if options.toy else open_market(options.scale)
    print(
        "| Database | Round | Failed | Lost | Median, ms | 99th, ms "
        "| Baseline 99th, ms | Ratio | Outcome, s | Publish, s | Upload, s |"
    )
    print("|---" * 11 + "|")
    for name, server in servers.items():
        with running_site(server) as site:
            for each in play(site, market):
                print(f"| {name} | {each.cells()} |", flush=True)
            site.fcm("verify")


if __name__ == "__main__":
    main()
