"""Designated reserve earns its Reserve Zone's price, interval by interval."""

from fractions import Fraction

import numpy as np

from energy.rules.reserves.codes import RT_RESERVE_CREDIT
from energy.rules.reserves.inputs import PRODUCTS
from energy.rules.reserves.sheet import Sheet
from market.exact import Groups, Integers, scaled
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import INTERVALS, SHARE_PLACES, WHOLE
from market.sheets import Block
from market.units import trimmed_text


def pay_designations(sheet: Sheet) -> Integers:
    """Post each owner's credits, and return their sums by product and hour.

    A line is rounded once. Each product's part of it is a step in the rounded running sum.
    """
    network, owners = sheet.energy.network, sheet.energy.owners
    zone = sheet.asset_zone[sheet.assets]
    _check(sheet, zone)
    worth = np.einsum("aphi,aphi->aph", sheet.designated, sheet.prices[zone])
    held = sheet.designated.sum(axis=3)

    chosen = np.flatnonzero(np.isin(owners.asset, sheet.assets))
    own, share = np.searchsorted(sheet.assets, owners.asset[chosen]), owners.share[chosen]
    running = scaled(worth.cumsum(axis=1)[own], share[:, None, None], WHOLE * PER_CENT * INTERVALS)
    mwh = scaled(held.sum(axis=1)[own], share[:, None], WHOLE * INTERVALS)

    def explain(row: int, hour: int) -> dict[str, str]:
        amounts = zip(held[own[row], :, hour].tolist(), worth[own[row], :, hour], strict=True)
        cut = int(sheet.given[own[row], :, hour].sum() - held[own[row], :, hour].sum())
        unpaid = {"Designated beyond its room, and not paid": energy_text(Fraction(cut, INTERVALS))}
        return {
            "Reserve Zone": sheet.zones[zone[own[row]]],
            **{
                product.upper(): f"{energy_text(Fraction(mw, INTERVALS))} "
                f"at a mean of {price_text(Fraction(int(value), mw))}"
                for product, (mw, value) in zip(PRODUCTS, amounts, strict=True)
                if mw
            },
            **(unpaid if cut else {}),
            "Its share": f"{trimmed_text(int(share[row]), SHARE_PLACES - 2)}%",
        }

    places = zip(owners.positions.index[chosen], owners.asset[chosen], strict=True)
    rows = [(network.positions[position][0], network.assets[asset]) for position, asset in places]
    sheet.blocks.append(Block(RT_RESERVE_CREDIT, rows, running[:, -1].copy(), mwh, explain))
    pools: Integers = np.diff(running.sum(axis=0), axis=0, prepend=0)
    return pools


def _check(sheet: Sheet, zone: Integers) -> None:
    designated = sheet.designated.sum(axis=1)
    sheet.require_prices(Groups(zone, len(sheet.zones)).sum(designated) > 0)
    for row in np.flatnonzero(~sheet.energy.owners.owned[sheet.assets]).tolist():
        name = sheet.energy.network.assets[sheet.assets[row]]
        message = f"{name} has no owner, but has a designation"
        sheet.report(designated[row].any(axis=1), message, "ownership", RT_RESERVE_CREDIT.rule)
