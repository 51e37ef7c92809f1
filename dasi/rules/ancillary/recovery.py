"""Costs granted for a mitigated ancillary offer, charged as its product is (III.A.15.2.3)."""

import numpy as np

from dasi.rules.ancillary.codes import ANCILLARY_RECOVERY
from dasi.rules.ancillary.options import Pools
from dasi.rules.ancillary.sheet import Sheet
from dasi.rules.products import Product
from market.exact import scaled, shared
from market.grid.terms import SHARE_PLACES, WHOLE
from market.sheets import Block
from market.units import show_money, trimmed_text


def settle_grants(sheet: Sheet, pools: Pools) -> None:
    """Post each owner's share of the day's grants, and add them to their products' credits."""
    grants = sheet.published.grants
    for asset, product in sorted({key for hour in sheet.hours for key in grants.get(hour, ())}):
        _settle_grant(sheet, pools, asset, product)


def _settle_grant(sheet: Sheet, pools: Pools, asset: str, product: Product) -> None:
    cents = sheet.by_hour(sheet.published.grants, (asset, product))
    if not (owners := [each for each in sheet.energy.shares if each.asset == asset]):
        message = f"{asset} has no owner, but has a grant"
        sheet.report(cents > 0, message, "ownership", ANCILLARY_RECOVERY.rule)
        return

    def explain(row: int, hour: int) -> dict[str, str]:
        return {
            "Granted by the Commission": show_money(int(cents[hour])),
            "Its share": f"{trimmed_text(owners[row].share, SHARE_PLACES - 2)}%",
        }

    weights = np.array([[each.share] * len(cents) for each in owners], np.int64)
    rows = [(each.participant, f"{asset} ({product})") for each in owners]
    # One participant's books need not name its co-owners.
    lacks_owners = sheet.books and sum(each.share for each in owners) < WHOLE
    parts = scaled(weights, cents, WHOLE) if lacks_owners else shared(cents, weights)
    sheet.blocks.append(Block(ANCILLARY_RECOVERY, rows, parts, None, explain))
    pools.credits[product] = pools.credits[product] + cents
