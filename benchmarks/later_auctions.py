"""The prices of the eleventh to the eighteenth auction, beside what the demand curves give.

python -m benchmarks.later_auctions FOLDER

FOLDER holds `demand_curve_neiso.csv`, `auction_price_neiso.csv` and `fca_clearing_prices.csv`,
which are third parties' compilations of the ISO's figures. These are assumed:

- No bids are public. So the MW that cleared, published in whole MW, are one resource that takes any
  price. This checks the step from MW to a price, and predicts nothing.
- The eleventh auction's curve is its five published points, joined by straight lines. Its zones
  cleared at one price, and are left out.
- No curve is to hand for the twelfth or the thirteenth. Each is the eleventh's, moved so that its
  slope starts at the MW in `CORNERS`. Those were derived from the results, so the prices agree by
  construction.
- No zonal curve is to hand. A zone's price less its parent's is what its curve must have been, and
  only its sign can be checked. Maine lies inside Northern New England.

docs/studies.md gives the results.
"""

import argparse
import csv
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from benchmarks import toy_inputs
from benchmarks.options import parse
from fca.rules.auction import clear_auction
from market.areas import Area, AreaKind, Areas
from market.auction_inputs.demand import DemandCurve
from market.auction_inputs.inputs import Auction, Settings
from market.calendar import auction_number, period_start
from market.resources import Resource, ResourceType, Status
from market.rulebook import AUCTIONS
from market.units import Kilowatts, Price, mw, price, show_mw, show_price

CORNERS = {2021: mw(34_277), 2022: mw(34_097)}
PARENTS = {
    "Southeast New England": "Rest-of-Pool",
    "Northern New England": "Rest-of-Pool",
    "Maine": "Northern New England",
}


class Compared(NamedTuple):
    period: int
    cleared: Kilowatts
    ours: Price
    published: Price
    supporting: tuple[Kilowatts, Kilowatts]
    """The least and the most MW at which the curve gives the published price."""


def _rows(path: Path) -> list[dict[str, str]]:
    lines = path.read_text().splitlines()
    return list(csv.DictReader(line for line in lines if not line.startswith("#")))


def system_prices(folder: Path) -> Iterator[Compared]:
    """Yield the eleventh to the thirteenth auction, each cleared on its curve."""
    figures = _rows(folder / "demand_curve_neiso.csv")
    points = [(mw(r["x_value"]), price(r["y_value"])) for r in figures if r["point_index"]]
    for period in (2020, *CORNERS):
        year = f"{period}-{period + 1}"
        given = {r["metric"]: price(r["y_value"]) for r in figures if r["delivery_year"] == year}
        results = _rows(folder / "auction_price_neiso.csv")
        result = next(r for r in results if (r["delivery_year"], r["area_type"]) == (year, "rto"))
        cleared, published = mw(result["cleared_mw"]), price(result["clearing_price"])
        corner = points[-2][0]
        curve = DemandCurve(points).shifted(CORNERS.get(period, corner) - corner)
        edition = AUCTIONS.on(period_start(period))
        settings = Settings(period, given["price_cap"], given["net_cone"], 0, rules=edition.name)
        fleet = Resource("All", "All", "System", ResourceType.GENERATOR, Status.EXISTING, cleared)
        areas = Areas([Area("System", AreaKind.REST_OF_POOL)])
        ours = clear_auction(Auction(settings, areas, curve, {"All": fleet})).areas["System"].price
        supporting = (curve.demand(published + 1) + 1, curve.demand(published))
        yield Compared(period, cleared, ours, published, supporting)


def zonal_differences(folder: Path) -> dict[tuple[int, str], Price]:
    """Return each constrained zone's published price less its parent's, by auction and zone."""
    prices = {
        (int(r["fca_number"]), r["capacity_zone_name"]): price(r["clearing_price_per_kw_month"])
        for r in _rows(folder / "fca_clearing_prices.csv")
    }
    return {
        (number, zone): paid - prices[number, PARENTS[zone]]
        for (number, zone), paid in prices.items()
        if zone in PARENTS
    }


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("folder", type=Path)
    folder = parse(parser, toy_inputs.later_auctions).folder
    print("| Auction | Cleared | Our price | Published | MW that give the published price |")
    print("|---|---|---|---|---|")
    for period, cleared, ours, published, supporting in system_prices(folder):
        print(
            f"| {auction_number(period)} | {show_mw(cleared)} | {show_price(ours)} "
            f"| {show_price(published)} | {' to '.join(map(show_mw, supporting))} |"
        )
    print("\n| Auction | Zone | Less its parent's price | Sign allowed |\n|---|---|---|---|")
    for (number, zone), difference in zonal_differences(folder).items():
        allowed = difference >= 0 if zone == "Southeast New England" else difference <= 0
        print(f"| {number} | {zone} | {show_price(difference)} | {'Yes' if allowed else 'No'} |")


if __name__ == "__main__":
    main()
