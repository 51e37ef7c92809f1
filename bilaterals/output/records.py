"""A review as JSON and as tables. Numbers are decimal strings."""

from collections.abc import Sequence
from typing import Any

from bilaterals.rules.review import Method, Review
from bilaterals.rules.trades import Bilateral
from market.positions.limits import Breach
from market.rulebook import Provenance
from market.tables import csv_text
from market.units import mw_text, price_text

Record = dict[str, Any]
APPROVAL = "III.13.5.1.1.4"


def review_record(review: Review) -> Record:
    window, positions = review.window, review.window.positions
    months = [f"{month:%Y-%m}" for month in positions.months]
    traded = [trade.month for trade in window.bilaterals if trade.month in positions.months]
    place = positions.places(min(traded, default=None))[0]
    resources: dict[str, Record] = {}
    for name, held in review.held().items():
        resources[name] = record = {
            "before_mw": mw_text(positions.holders[name].held[place]),
            "cso_mw": mw_text(held[place]),
        }
        if min(held) != max(held):
            resources[name] = {
                **record,
                "months": dict(zip(months, map(mw_text, held), strict=True)),
            }
    return {
        **Provenance(positions.rules).record(),
        "period": str(positions.period),
        "month": months[place],
        "method": str(review.method),
        "approved_mw": mw_text(sum(trade.mw for trade in review.approved)),
        "saved_by_netting_mw": mw_text(review.saved),
        "net_breaches": [breach_record(each) for each in review.net_breaches],
        "bilaterals": {
            trade.name: trade_record(trade, review.rejected.get(trade.name, ()), review.method)
            for trade in window.bilaterals
        },
        "resources": resources,
    }


def breach_record(breach: Breach) -> Record:
    missed = None if breach.missed is None else mw_text(breach.missed)
    return {"text": breach.text, "rule": breach.rule, "missed_by_mw": missed}


def approval(method: Method) -> Breach:
    how = "on the net effect of all the trades" if method is Method.NETTED else "in its turn"
    return Breach(APPROVAL, f"It keeps its own limits, and every area's {how}")


def trade_record(trade: Bilateral, breaches: Sequence[Breach], method: Method) -> Record:
    reasons = [breach_record(each) for each in breaches or [approval(method)]]
    return {
        "status": "rejected" if breaches else "approved",
        "rule": reasons[0]["rule"],
        "mw": mw_text(trade.mw),
        "missed_by_mw": reasons[0]["missed_by_mw"],
        "reasons": reasons,
    }


def result_files(review: Review) -> dict[str, str]:
    decisions = (
        [name, each["status"], each["rule"], each["mw"], each["missed_by_mw"] or "", text]
        for name, each in review_record(review)["bilaterals"].items()
        for text in [" ".join(f"{r['text']} ({r['rule']})." for r in each["reasons"])]
    )
    lines = (
        [name, "bilateral", mw_text(mw), price_text(t.price), f"{t.month:%Y-%m}" if t.month else ""]
        for t in review.approved
        for name, mw in ((t.transferring, -t.mw), (t.acquiring, t.mw))
    )
    taken = review.netted if review.method is Method.NETTED and review.netted else review.in_order
    steps = (
        [
            str(number),
            "; ".join(step.bilaterals),
            "yes" if step.approved else "no",
            area,
            mw_text(mw),
        ]
        for number, step in enumerate(taken.steps, start=1)
        for area, mw in step.headroom.items()
    )
    return {
        "decisions.csv": csv_text(
            ["bilateral", "status", "rule", "mw", "missed_by_mw", "explanation"], decisions
        ),
        "new_obligations.csv": csv_text(["resource", "source", "mw", "price", "month"], lines),
        "headroom.csv": csv_text(["step", "bilaterals", "approved", "area", "headroom_mw"], steps),
    }
