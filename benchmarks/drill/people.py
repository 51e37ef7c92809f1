"""What the market's users do, and what they can see afterwards. All of it is by the API."""

import json
from collections import Counter
from collections.abc import Callable, Iterator, Mapping
from functools import partial
from random import Random
from typing import Any

from benchmarks.drill.client import Client, Fact, Stuck
from benchmarks.drill.plan import BIDDERS, OFFERED, end_price
from market.units import mw, mw_text, price_text

STAFF, ANALYST = "auctioneer", "settlement_analyst"
BIDS, TRADES, PROPOSERS = 4, 2, 4
"""In one burst: each bidder's bids, each proposer's trades, and how many propose."""
BURST = len(BIDDERS) * BIDS + 2 * TRADES * PROPOSERS
GAP = "0.05"
"""Of the day-ahead search, which then takes seconds."""
canonical = partial(json.dumps, sort_keys=True)


class People:
    def __init__(self, client: Client, known: Mapping[str, Any], seed: int) -> None:
        self.client, self.seed = client, seed
        self.month, self.day = known["month"], f"day-ahead/{known['day']}/"
        self.period, self.auction = known["period"], f"auctions/{known['auction']}/"
        self.traders: list[list[str]] = known["traders"]
        self.awaiting_mail = set[str]()

    def open_auction(self) -> None:
        schedule = {"automatic": True, "round_minutes": 240, "recess_minutes": 0}
        self.client.write(STAFF, f"{self.auction}schedule/", schedule, "schedule", "PUT")
        self.client.write(STAFF, f"{self.auction}start/", {}, "start")
        self.client.write(STAFF, f"{self.auction}rounds/", {"number": 1}, "announce")

    def close_round(self, number: int) -> None:
        """A worker must then publish it, and open the next."""
        self.client.write(STAFF, f"{self.auction}rounds/{number}/close/", {}, f"close-{number}")

    def settle(self, number: int) -> None:
        body = {"market": "energy", "month": self.month}
        job = self.client.write(ANALYST, "billing/jobs/", body, f"settle-{number}")
        self.client.note("settlement", job["id"])

    def clear_day(self, number: int) -> None:
        run = self.client.write(STAFF, f"{self.day}runs/", {"gap": GAP}, f"clear-{number}")
        self.client.note("day-ahead run", run["id"])

    def burst(self, number: int, name: str) -> list[Callable[[], None]]:
        """Each runs beside the others. The same name gives the same requests."""
        chance = Random(f"{self.seed} {name}")
        firms = chance.sample(self.traders, 2 * PROPOSERS)
        return [
            *(partial(self._bid, n, number, name) for n in range(len(BIDDERS))),
            *(partial(self._trade, firms[n], firms[-1 - n], name) for n in range(PROPOSERS)),
        ]

    def _bid(self, bidder: int, number: int, burst: str) -> None:
        """Each supersedes the last, so one that is applied again late changes the result."""
        chance = Random(f"{self.seed} {burst} {bidder}")
        for n in range(BIDS):
            left = OFFERED - mw("0.1") * number + chance.randrange(mw("0.1"))
            pair = {"price": price_text(end_price(number)), "mw": mw_text(left)}
            body = {"bids": [{"resource": f"N{bidder}", "pairs": [pair]}]}
            path = f"{self.auction}rounds/{number}/bids/"
            receipt = self.client.write(BIDDERS[bidder], path, body, f"bid-{burst}-{n}")
            self.client.note("bid", _bid(receipt))

    def _trade(self, seller: list[str], buyer: list[str], burst: str) -> None:
        chance = Random(f"{self.seed} {burst} {seller[0]}")
        terms = {"period": self.period, "term": "annual", "transferring": seller[1]}
        for n in range(TRADES):
            body = terms | {"acquiring": buyer[1], "mw": mw_text(chance.randint(100, 110))}
            trade = self.client.write(
                seller[0], "bilaterals/supply/submit/", body, f"t-{burst}-{n}"
            )
            self.client.note("trade", _trade(trade))
            self.awaiting_mail.add(buyer[2])
            path = f"bilaterals/trades/{trade['id']}/confirm/"
            self.client.write(buyer[0], path, {"version": 1}, f"confirm-{burst}-{n}")
            self.client.note("confirmation", trade["id"])

    def job(self) -> Any:
        latest = self.client.get(ANALYST, "billing/jobs/")["results"][0]
        return _unless_failed(self.client.get(ANALYST, f"billing/jobs/{latest['id']}/"))

    def day_ahead_status(self) -> str:
        latest = self.client.get(STAFF, f"{self.day}runs/")["results"][0]
        return str(_unless_failed(latest)["status"])

    def is_open(self, number: int) -> bool:
        rounds = self.client.every(STAFF, f"{self.auction}rounds/")
        return any(each["number"] == number and each["phase"] == "open" for each in rounds)

    def has_concluded(self) -> bool:
        return bool(self.client.get(STAFF, self.auction)["status"] == "concluded")

    def stored(self) -> Counter[Fact]:
        """What the site now says was done, in the form in which the client noted it."""
        every, found = self.client.every, list[tuple[str, object]]()
        for name in BIDDERS:
            found += [("bid", _bid(each)) for each in every(name, f"{self.auction}submissions/")]
        for trade in every(STAFF, "bilaterals/trades/"):
            found.append(("trade", _trade(trade)))
        for name, resource, _ in self.traders:
            found += [("confirmation", trade) for trade in self._confirmed_by(name, resource)]
        found += [("settlement", each["id"]) for each in every(ANALYST, "billing/jobs/")]
        found += [("day-ahead run", each["id"]) for each in every(STAFF, f"{self.day}runs/")]
        return Counter((kind, str(identity)) for kind, identity in found)

    def _confirmed_by(self, name: str, resource: str) -> Iterator[int]:
        page: dict[str, Any] = {"more": True}
        while page["more"]:
            cursor = f"?cursor={page['cursor']}" if "cursor" in page else ""
            page = self.client.get(name, f"bilaterals/events/{cursor}")
            for event in page["events"]:
                if event["action"] == "confirmed" and event["terms"]["acquiring"] == resource:
                    yield event["trade"]

    def day_ahead_result(self) -> Any:
        return self.client.get(STAFF, f"{self.day}result/")

    def results(self) -> dict[str, Any]:
        """With no ids or times, which depend on the order of arrival."""
        every = self.client.every
        trades = every(STAFF, "bilaterals/trades/")
        found = {
            "the auction's result": self.client.get(STAFF, f"{self.auction}result/full/"),
            "the trades": sorted(canonical([each["terms"], each["status"]]) for each in trades),
        }
        for run in every(ANALYST, "billing/runs/"):
            totals = every(ANALYST, f"billing/runs/{run.pop('id')}/totals/")
            found[f"settlement {run['version']}"] = [run, *totals]
        return found


def _unless_failed(run: Any) -> Any:
    if run["faults"]:
        raise Stuck(f"a run failed: {run['faults'][0]}")
    return run


def _bid(receipt: dict[str, Any]) -> str:
    """Return a receipt without `replaced`, the one part that a later bid changes."""
    return canonical({key: value for key, value in receipt.items() if key != "replaced"})


def _trade(trade: Mapping[str, Any]) -> str:
    return canonical([trade["id"], trade["terms"]])
