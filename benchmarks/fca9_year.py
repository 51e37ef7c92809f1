"""The ninth auction's awards, settled for 2018/19 with Peak Energy Rent from real prices.

python -m benchmarks.fca9_year DATA

DATA holds the folders `fca9` and `hourly`.

The first is the case, and the second has the ISO's hourly files and the US EIA's Henry Hub gas
prices. These are assumed:

- June to December 2017 have no prices, and so no rent. A variant gives each the rent of a year
  later, which counts September 2018 twice.
- Oil is $15/MMBtu on every day, before the 7% markup.
- Henry Hub stands in for Algonquin City Gate, and a day with no price keeps the last one. Where New
  England's gas was dearer than oil, the rent is overstated.
- In 2018 every zone has the system's price. In 2019 the three constrained zones have their own,
  with SEMA and RI weighted by demand. Prices are rounded to the cent.
- The files force each day to 24 rows. Spring's made-up row is dropped, and autumn's row for hour
  ending 2 serves both hours.
- The scaling factor is the files' system load, over a peak forecast of 26,000 MW.
- Each zone has one load entity, with the zone's demand in 2019's peak hour as both peak
  contributions. There are no HQICCs or allocated transfer rights.
- There are no Shortage Events, trades or import penalties. Each demand resource delivers exactly
  its obligation.

docs/studies.md gives the results.
"""

import argparse
from collections import Counter
from collections.abc import Mapping
from dataclasses import replace
from datetime import date
from fractions import Fraction
from pathlib import Path
from typing import Any

from benchmarks import real_hours, toy_inputs
from benchmarks.options import parse
from fca import tables as auction_tables
from fca.output.records import result_record
from fca.rules.auction import clear_auction
from market.calendar import add_months
from market.lines import show_exact
from market.resources import ResourceType
from market.tables import csv_text, read_case, read_uploads
from market.units import PRICE_PLACES, Cents, show_money
from settlement.rules import codes
from settlement.rules.demand_values import MEASURED_MONTHS
from settlement.rules.inputs import Capacity
from settlement.rules.settle import CapacityResult, settle_capacity
from settlement.tables import TABLES, capacity_from

OIL = "15"
"""In $/MMBtu, on every day."""
PEAK_FORECAST = "26000"
UNPRICED = [date(2017, month, 1) for month in range(6, 13)]
MONTHS = [add_months(date(2018, 6, 1), n) for n in range(12)]

Record = Mapping[str, Any]
Rows = list[dict[str, str]]


def cleared(data: Path) -> Record:
    """The auction's result, as `fcm clear_auction --json` prints it."""
    case = read_case(data / "fca9", auction_tables.TABLES)
    return result_record(clear_auction(auction_tables.auction_from(case)))


def year_case(auction: Record, hourly: Path) -> Capacity:
    tables = {
        "settings": [
            {"name": "rules", "value": "2014"},
            {"name": "month", "value": f"{MONTHS[0]:%Y-%m}"},
            {"name": "last_month", "value": f"{MONTHS[-1]:%Y-%m}"},
        ],
        **_supply(auction),
        **real_hours.tables(hourly, OIL),
        "monthly_per": [
            {"zone": zone, "month": f"{month:%Y-%m}", "per": "0"}
            for zone in real_hours.LOAD_ZONES
            for month in UNPRICED
        ],
        "peak_forecasts": [{"period": p, "summer_mw": PEAK_FORECAST} for p in ("2017", "2018")],
    }
    files = {
        f"{name}.csv": csv_text(list(rows[0]), (list(row.values()) for row in rows)).encode()
        for name, rows in tables.items()
    }
    return capacity_from(read_uploads(files, TABLES))


def _supply(auction: Record) -> dict[str, Rows]:
    awards = {name: each for name, each in auction["awards"].items() if each["portions"]}
    demand = [name for name, each in awards.items() if ResourceType(each["type"]).is_demand]

    def picked(record: Record, *columns: str) -> dict[str, str]:
        return {column: record[column] or "" for column in columns}

    return {
        "zones": [
            {"zone": name}
            | picked(each, "kind", "parent", "limit_mw", "price", "condition", "existing_rate")
            for name, each in auction["zones"].items()
        ],
        "resources": [
            {"resource": name}
            | picked(each, "participant", "zone", "type", "status", "qualified_mw")
            for name, each in awards.items()
        ],
        "obligations": [
            {"resource": name, "source": "fca", "mw": portion["mw"], "price": portion["rate"]}
            for name, each in awards.items()
            for portion in each["portions"]
        ],
        # Each demand resource delivers exactly its obligation.
        "resource_terms": [{"resource": name, "capacity_value_factor": "1"} for name in demand],
        "demand_reductions": [
            {"resource": name, "month": f"{month:%Y-%m}", "mw": awards[name]["cso_mw"]}
            for name in demand
            for month in MONTHS
            if month.month in MEASURED_MONTHS
        ],
    }


def on_gas_alone(case: Capacity) -> Capacity:
    fuels = {day: fuel._replace(oil=Fraction(0)) for day, fuel in case.fuel_prices.items()}
    return replace(case, fuel_prices=fuels)


def with_2017_like_2018(result: CapacityResult) -> Capacity:
    rents = {
        (zone, month): result.monthly_per[zone, add_months(month, 12)]
        for zone, month in result.case.monthly_per
    }
    return replace(result.case, monthly_per=rents)


def by_code(result: CapacityResult) -> Counter[str]:
    totals: Counter[str] = Counter()
    for line in result.settlement.lines:
        totals[line.code] += line.cents
    return totals


def figures(result: CapacityResult) -> tuple[Cents, Cents, Cents]:
    """Gross payments, the rent, and load's charges net of the transfer rights fund."""
    totals = by_code(result)
    load = totals[codes.LOAD_CHARGE.name] + totals[codes.CTR_FUND.name]
    return totals[codes.FCA_PAYMENT.name], -totals[codes.PER_ADJUSTMENT.name], -load


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("data", type=Path, metavar="DATA")
    data = parse(parser, toy_inputs.ninth_auction).data
    auction = cleared(data)
    base = settle_capacity(year_case(auction, data / "hourly"))
    results = {
        f"Oil at ${OIL}/MMBtu, no rent in 2017": base,
        "The same, with 2017's months like 2018's": settle_capacity(with_2017_like_2018(base)),
        "Gas alone, no rent in 2017": settle_capacity(on_gas_alone(base.case)),
    }
    print(f"The auction's annual payment is ${auction['annual_payment']}.\n")
    print("| Assumptions | Gross payments | Peak Energy Rent | Net load charges |")
    print("|---|---|---|---|")
    for name, result in results.items():
        print(f"| {name} | {' | '.join(map(show_money, figures(result)))} |")
    print("\nRest-of-Pool's Monthly PER, in $/kW, where it is not zero:")
    for (zone, month), ticks in sorted(base.monthly_per.items()):
        if zone == real_hours.POOL and ticks:
            print(f"  {month:%Y-%m}  {show_exact(ticks, PRICE_PLACES, 1)}")


if __name__ == "__main__":
    main()
