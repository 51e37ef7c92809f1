"""What a sale earns day-ahead besides the LMP, which NCPC counts as revenue (III.F.2.1.3).

A close-out never counts: it is the seller's own risk, and its offer already prices that.
"""

from collections import Counter
from datetime import datetime

from dasi.rules.ancillary.inputs import Published
from dasi.rules.ancillary.sheet import Sheet
from market.grid.amounts import PER_CENT
from market.grid.terms import Cleared
from market.units import Cents, round_half_away


def margins(published: Published, hour: datetime) -> dict[str, int | None]:
    """Return each asset's awards × what their prices are above its offers, as energy × price.

    It is None for an asset with an award whose offer price is not known.
    """
    found, unknown = Counter[str](), set()
    offers = published.offer_prices.get(hour, {})
    for (asset, product), mwh in published.awards.get(hour, {}).items():
        price = published.prices[hour][product.price_name]
        price += published.zonal_adders.get(hour, {}).get((asset, product), 0)
        if (asset, product) in offers:
            found[asset] += mwh * max(0, price - offers[asset, product])
        elif mwh and price:
            unknown.add(asset)
    return {**found, **dict.fromkeys(unknown)}


def revenues(sheet: Sheet) -> dict[tuple[str, datetime], Cents | None]:
    """Return each asset's FER credit plus its margins, by hour."""
    supply = (Cleared.GENERATION, Cleared.DEMAND_REDUCTION)
    schedules = [each for each in sheet.energy.schedules if each.asset and each.kind in supply]
    found: dict[tuple[str, datetime], Cents | None] = {}
    for n, hour in enumerate(sheet.hours):
        credits, earned = Counter[str](), margins(sheet.published, hour)
        for each in schedules:
            credits[each.asset] += int(each.mwh[n]) * int(sheet.prices["fer"][n])
        for asset in credits.keys() | earned.keys():
            if (margin := earned.get(asset, 0)) is None:
                found[asset, hour] = None
            elif cents := round_half_away(credits[asset] + margin, PER_CENT):
                found[asset, hour] = cents
    return found
