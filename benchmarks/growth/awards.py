"""Adds synthetic ancillary services to the energy sample.

python -m benchmarks.growth.awards CASE SCALE DAYS SMALL
"""

import sys
from pathlib import Path

from dasi.rules.products import PRICE_NAMES, Product
from dasi.tables.published import ANCILLARY_AWARDS, ANCILLARY_PRICES, STRIKES
from energy.samples.plan import sample_plan
from energy.tables.writing import narrow_text
from market.grid.transactions import IMPORT_OFFERS
from market.tables import table_text


def add_awards(case: Path, scale: int, days: int, small: int) -> None:
    """Every other generator sells one product in every hour."""
    plan, products = sample_plan(scale=scale, days=days, small=bool(small)), list(Product)
    hours = [{"hour_start": hour} for day in plan.days for hour in day.hours]
    awards = (
        hour | {"asset": unit.asset, "product": products[n % 4], "mwh": unit.capacity // 5}
        for hour in hours
        for n, unit in enumerate(plan.generators[::2])
    )
    imports = (
        hour | {"participant": each.participant, "location": each.location, "mwh": each.mwh}
        for hour in hours
        for each in plan.externals
        if each.mwh > 0
    )
    prices = dict(zip(PRICE_NAMES, (9_000, 7_500, 6_000, 4_250), strict=True))
    for name, text in {
        STRIKES.name: table_text(STRIKES, (hour | {"strike": 45_000} for hour in hours)),
        ANCILLARY_PRICES.name: table_text(ANCILLARY_PRICES, (hour | prices for hour in hours)),
        IMPORT_OFFERS.name: table_text(IMPORT_OFFERS, imports),
        ANCILLARY_AWARDS.name: narrow_text(ANCILLARY_AWARDS, awards),
    }.items():
        (case / f"{name}.csv").write_text(text, encoding="utf-8")


if __name__ == "__main__":
    add_awards(Path(sys.argv[1]), *map(int, sys.argv[2:]))
