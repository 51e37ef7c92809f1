"""A real-time result hour by hour, for staff to read before they publish it."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, datetime
from decimal import Decimal

from dasi.output.records import Record
from dasi.rules.real_time.results import PRODUCTS
from market.calendar import hour_ending
from market.units import MONEY_PLACES, fixed_text, round_half_away, to_fixed


def hourly_review(record: Record) -> list[Record]:
    """Return each hour's prices and shortages, from a result's JSON."""
    hours = defaultdict(list)
    for each in record["intervals"]:
        start = datetime.fromisoformat(each["interval_start"]).astimezone(UTC)
        hours[start.replace(minute=0)].append(each)
    return [{"hour": hour_ending(start), **_hour(own)} for start, own in hours.items()]


def _hour(intervals: Sequence[Record]) -> Record:
    lmps = [price for each in intervals for price in each["lmp"].values()]
    short = defaultdict(list)
    for each in intervals:
        for name, mw in each["shortages"].items():
            short[name].append(mw)
    return {
        "energy": _mean([next(iter(each["components"].values()))["energy"] for each in intervals]),
        "lowest_lmp": min(lmps, key=Decimal),
        "highest_lmp": max(lmps, key=Decimal),
        **{name: _mean([each[name] for each in intervals]) for name in PRODUCTS},
        "shortages": {name: max(own, key=Decimal) for name, own in short.items()},
        "scarce_intervals": sum(bool(each["scarcity"]) for each in intervals),
        "mitigated": sorted({name for each in intervals for name in each["mitigated"]}),
    }


def _mean(prices: Sequence[str]) -> str:
    total = sum(to_fixed(each, MONEY_PLACES) for each in prices)
    return fixed_text(round_half_away(total, len(prices)), MONEY_PLACES)
