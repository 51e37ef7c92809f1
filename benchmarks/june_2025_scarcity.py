"""The scarcity of 24 June 2025, settled from a few public facts, beside the published totals.

python -m benchmarks.june_2025_scarcity OFFERS.csv

The file is the ISO's day-ahead historical offer report for that day. No resource's obligation or
output is public, so the fleet is three blocks. No published dollar total enters the case. These
assumptions were fixed before the first figures were worked out:

- There are 37 intervals, which is recalled, from 17:30. Each has the published mean ratio, 1.031.
- Obligations are the 32,810 MW that the sixteenth auction cleared. That counts energy efficiency,
  which the rule leaves out, and ignores all later trades.
- One block is out: the units that were unavailable in the day-ahead market's hour ending 19. Each
  has an obligation of its Economic Maximum. Nothing else trips or is derated.
- A second block holds every other obligation, and provides exactly that.
- A third has no obligation, and provides the rest of the load and the reserve requirement. So no
  reserve is short, which overstates its credits.
- The auction's prices are $12.40 and $2.591, and no score is traded.

docs/studies.md gives the results.
"""

import argparse
import csv
from datetime import datetime
from decimal import Decimal
from pathlib import Path

from benchmarks import toy_inputs
from benchmarks.options import parse
from market.calendar import EASTERN
from market.parameters.performance import PAYMENT_RATE
from market.tables import read_uploads
from market.units import show_money
from settlement.rules.pay_for_performance.results import MonthPerformance
from settlement.rules.scarcity_inputs import INTERVAL, INTERVALS_AN_HOUR
from settlement.rules.settle import settle_capacity
from settlement.tables import TABLES, capacity_from

START, INTERVALS = datetime(2025, 6, 24, 17, 30, tzinfo=EASTERN), 37
RATIO, OBLIGATIONS = Decimal("1.031"), Decimal(32_810)
CREDITS, STOPPED, ABOVE_ONE = 114_000_000, 25_000_000, 25_000_000
"""Published, in dollars. The last is what the ratio's excess over 1 cost the holders."""


def unavailable_mw(offers: Path) -> Decimal:
    with offers.open(newline="") as file:
        rows = list(csv.reader(file))
    header = next(row for row in rows if row[0] == "H")
    units = (dict(zip(header, row, strict=False)) for row in rows if row[0] == "D")
    out = (u for u in units if (u["Trading Interval"], u["Unit Status"]) == ("19", "UNAVAILABLE"))
    return sum((Decimal(unit["Economic Maximum"]) for unit in out), Decimal(0))


def settle(out: Decimal, ratio: Decimal = RATIO) -> MonthPerformance:
    """Settle the three blocks. What they provide does not depend on `ratio`."""
    held = {"OUT": out, "HELD": OBLIGATIONS - out}
    provided = {"OUT": 0, "HELD": held["HELD"], "FREE": RATIO * OBLIGATIONS - held["HELD"]}
    starts = [(START + n * INTERVAL).isoformat() for n in range(INTERVALS)]
    tables = {
        "settings": ["name,value", "month,2025-06", "starting_price,12.4"],
        "zones": ["zone,kind,parent,limit_mw,price", "ROP,rest_of_pool,,,2.591"],
        "resources": ["resource,participant,zone,type,status,qualified_mw"]
        + [f"{name},{name},ROP,generator,existing,{OBLIGATIONS}" for name in provided],
        "obligations": ["resource,source,mw,price"]
        + [f"{n},fca,{mw},2.591" for n, mw in held.items()],
        "peak_contributions": ["participant,zone,two_years_prior_mw,prior_year_mw", "LOAD,ROP,1,1"],
        "scarcity": ["zone,interval_start,load_mw,reserve_requirement_mw"]
        + [f"ROP,{start},{ratio * OBLIGATIONS},0" for start in starts],
        "performance": ["resource,interval_start,energy_mw,reserve_mw"]
        + [f"{name},{start},{mw},0" for name, mw in provided.items() for start in starts],
    }
    files = {f"{name}.csv": "\n".join(rows) for name, rows in tables.items()}
    (month,) = settle_capacity(capacity_from(read_uploads(files, TABLES))).performance.values()
    return month


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("offers", type=Path)
    out = unavailable_mw(parse(parser, toy_inputs.offer_report).offers)
    actual, capped = settle(out).resources, settle(out, Decimal(1)).resources
    holders = ("OUT", "HELD")
    figures = {
        "Credits": (actual["FREE"].payment, CREDITS),
        "Stopped": (actual["OUT"].escaped, STOPPED),
        "Charged for a ratio above 1": (
            sum(capped[name].payment - actual[name].payment for name in holders),
            ABOVE_ONE,
        ),
    }
    print(f"{out:,} MW were unavailable.\n\n| | Ours | Published | Ratio |\n|---|---|---|---|")
    for name, (cents, published) in figures.items():
        print(f"| {name} | {show_money(cents)} | ${published:,} | {cents / published / 100:.2f} |")
    each = PAYMENT_RATE.on(START.date()) * INTERVALS / INTERVALS_AN_HOUR
    escaped = float(RATIO) * each - 12_400
    print(f"\nA MW of score is worth ${each:,.0f}, so the credits are {CREDITS / each:,.0f} MW.")
    print(f"A MW that is out escapes ${escaped:,.0f}, so {STOPPED / escaped:,.0f} MW were stopped.")


if __name__ == "__main__":
    main()
