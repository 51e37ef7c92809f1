"""The processor time of one bid, by API and by form, beside that in another checkout.

    python -m benchmarks.bid_cost [--postgresql URL] [--baseline DIR] [--bidders N]

It runs `fcm serve` on the market of `live_auction`, with a round open. One bidder at a time sends
its five resources' pairs by API, or one resource's by form. The checkouts take turns, ten bids at a
time, so that both meet the same machine. The time is that of the server, PostgreSQL and Redis.
"""

import argparse
import html
import re
from collections.abc import Callable
from concurrent.futures import ThreadPoolExecutor
from contextlib import ExitStack
from datetime import UTC, datetime, timedelta
from functools import partial
from pathlib import Path
from typing import Any
from urllib.parse import urlencode

from benchmarks.live_auction import BIDDERS, open_market, submissions, toy_market
from benchmarks.options import parse
from benchmarks.site import ROOT, Site, running_site
from fca.tables import case_files
from market.auction_inputs.inputs import Auction

WARM_UP, TURN = 20, 10
Bid = Callable[[], None]


def open_round(site: Site, market: Auction, bidders: int) -> dict[str, list[Bid]]:
    """Start an auction's first round, and return a bid to send each way for some bidders."""
    for file, text in case_files(market).items():
        (site.home / file).write_text(text, encoding="utf-8")
    site.fcm("import_case", site.home)
    tokens, sessions = site.tokens(), site.sessions()
    site.start(processes=1, worker=False)
    site.api("POST", "start/", tokens["auctioneer"])
    closes_at = (datetime.now(UTC) + timedelta(hours=1)).isoformat()
    site.api("POST", "rounds/", tokens["auctioneer"], {"number": 1, "closes_at": closes_at})
    site.analyze()
    bids = list(submissions(market, 1).items())[:bidders]
    return {
        "Form": [filled_form(site, sessions[name], own[0]) for name, own in bids],
        "API": [partial(by_api, site, tokens[name], own) for name, own in bids],
    }


def by_api(site: Site, token: str, bids: list[dict[str, Any]]) -> None:
    site.api("POST", "rounds/1/bids/", token, {"bids": bids}, "round-1")


def filled_form(site: Site, session: str, bid: dict[str, Any]) -> Bid:
    path = f"/auctions/1/bid/?{urlencode({'code': bid['resource']})}"
    cookies = f"sessionid={session}; csrftoken={'a' * 32}"
    _, page = site.request("GET", path, cookies=cookies)
    hidden = re.findall(r'type="hidden" name="(\w+)" value="([^"]*)"', page)
    fields = {name: html.unescape(value) for name, value in hidden}
    cells = re.findall(r'name="((?:price|mw)\d+)"', page)
    fields |= zip(cells, (cell for pair in bid["pairs"] for cell in pair.values()), strict=False)

    def send() -> None:
        body, form = urlencode(fields).encode(), "application/x-www-form-urlencoded"
        status, _ = site.request("POST", path, body=body, content_type=form, cookies=cookies)
        if status != 302 or not cells:
            raise RuntimeError(f"The form for {bid['resource']} was answered with {status}.")

    return send


def milliseconds(bids: dict[Site, list[Bid]], warm_up: int, bidders: int) -> list[float]:
    """Return each site's processor time for a bid."""
    spent: dict[Site, float] = dict.fromkeys(bids, 0.0)
    for start in range(0, warm_up + bidders, TURN):
        for site, own in bids.items():
            before = site.processor_seconds()
            for send in own[start : start + TURN]:
                send()
            if start >= warm_up:
                spent[site] += site.processor_seconds() - before
    return [1e3 * spent[site] / bidders for site in bids]


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument(
        "--postgresql",
        default="",
        metavar="URL",
        help="a server on this machine, on which to make a scratch database. Without it, SQLite",
    )
    parser.add_argument("--baseline", type=Path, metavar="DIR", help="another checkout")
    parser.add_argument("--bidders", type=int, default=100, help=f"at most {BIDDERS - WARM_UP}")
    options = parse(parser, bidders=1)
    if not 0 < options.bidders <= BIDDERS - WARM_UP:
        parser.error(f"--bidders must be from 1 to {BIDDERS - WARM_UP}")

    market, warm_up = (toy_market(), 0) if options.toy else (open_market(), WARM_UP)
    prepare = partial(open_round, market=market, bidders=warm_up + options.bidders)
    checkouts = [ROOT, *filter(None, [options.baseline])]
    with ExitStack() as stack, ThreadPoolExecutor() as pool:
        sites = [stack.enter_context(running_site(options.postgresql, each)) for each in checkouts]
        ready = list(pool.map(prepare, sites))
        for way in ("Form", "API"):
            bids = {site: each[way] for site, each in zip(sites, ready, strict=True)}
            own, *others = milliseconds(bids, warm_up, options.bidders)
            beside = "".join(f", {own / ms:.2f} of the baseline's {ms:.1f} ms" for ms in others)
            print(f"{way}: {own:.1f} ms a bid{beside}.", flush=True)


if __name__ == "__main__":
    main()
