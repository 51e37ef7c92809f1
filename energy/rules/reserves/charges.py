"""Each product's hourly cost goes to real-time load, weighted by its Load Zone's price."""

from fractions import Fraction

import numpy as np

from energy.rules.reserves.codes import RT_RESERVE_CHARGE
from energy.rules.reserves.inputs import PRODUCTS
from energy.rules.reserves.loads import Loads
from energy.rules.reserves.sheet import Sheet
from market.allocation import largest_remainder
from market.exact import Flags, Groups, Integers
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import INTERVALS
from market.sheets import Block
from market.units import round_half_away, show_money


def charge_load(sheet: Sheet, loads: Loads, pools: Integers) -> None:
    """Post the charges that recover `pools`, which is by product and hour."""
    costly: Flags = pools.sum(axis=0) > 0
    message = "there is no real-time load to pay for reserve"
    sheet.report(costly & ~loads.mwh.any(axis=0), message, "meters", RT_RESERVE_CHARGE.rule)
    if not costly.any():
        return
    parts = _parts(sheet, loads)
    loaded = Groups(loads.zone, len(loads.zones)).sum(loads.mwh) > 0
    needed = (parts.T @ loaded) & costly
    sheet.require_prices(needed[..., None] & sheet.priced_span)
    if not sheet.faults:
        prices = _load_zone_prices(sheet, loads, parts)
        for n, product in enumerate(PRODUCTS):
            _share(sheet, loads, product, pools[n], prices[:, n])


def _parts(sheet: Sheet, loads: Loads) -> Flags:
    """Flag, by Load Zone, the Reserve Zones in it. An external node adds none to its region's."""
    parts = np.zeros((len(loads.zones), len(sheet.zones)), bool)
    inside = ~sheet.energy.network.external
    counted = inside | ~np.isin(loads.location_zone, loads.location_zone[inside])
    parts[loads.location_zone[counted], sheet.location_zone[counted]] = True
    return parts


def _load_zone_prices(sheet: Sheet, loads: Loads, parts: Flags) -> Integers:
    """Return the sum of an hour's twelve prices, by Load Zone, product and hour (III.2.7A(e)).

    Recalled: a Load Zone with several Reserve Zones weights their prices by its designations in
    each. With no designation they count equally.
    """
    sums = sheet.prices.sum(axis=3)
    prices: Integers = sums[parts.argmax(axis=1)]
    location = sheet.energy.network.asset_location[sheet.assets]
    for zone in np.flatnonzero(parts.sum(axis=1) > 1).tolist():
        own = loads.location_zone[location] == zone
        by_reserve_zone = Groups(sheet.location_zone[location[own]], len(sheet.zones))
        held = by_reserve_zone.sum(sheet.designated[own].sum(axis=3))[parts[zone]]
        weights = np.where(held.any(axis=0), held, 1).astype(object)
        whole = weights.sum(axis=0)
        prices[zone] = (2 * (weights * sums[parts[zone]]).sum(axis=0) + whole) // (2 * whole)
    return prices


def _share(sheet: Sheet, loads: Loads, product: str, costs: Integers, prices: Integers) -> None:
    """Post one product's charges. If no load has a price, they follow load alone."""
    names = sheet.energy.network.participants
    cents = np.zeros((len(names), len(sheet.hours)), np.int64)
    mwh = Groups(loads.participant, len(names)).sum(loads.mwh)
    weighted: dict[int, int] = {}
    for hour in np.flatnonzero(costs).tolist():
        weights = np.zeros(len(names), object)  # load × price can pass 64 bits
        each = loads.mwh[:, hour].astype(object) * prices[loads.zone, hour]
        np.add.at(weights, loads.participant, each)
        weighted[hour] = weights.sum()
        basis = weights if weighted[hour] else mwh[:, hour]
        shares = largest_remainder(-int(costs[hour]), dict(enumerate(basis.tolist())))
        cents[:, hour] = list(shares.values())

    def explain(row: int, hour: int) -> dict[str, str]:
        own = np.flatnonzero((loads.participant == row) & (loads.mwh[:, hour] > 0))
        worth = round_half_away(Fraction(weighted[hour], PER_CENT * INTERVALS))
        return {
            "To be shared": show_money(int(costs[hour])),
            **{
                f"Its load in {loads.zones[zone]}": f"{energy_text(load)} "
                f"at {price_text(Fraction(int(prices[zone, hour]), INTERVALS))}"
                for zone, load in zip(loads.zone[own], loads.mwh[own, hour], strict=True)
            },
            "All load": energy_text(mwh[:, hour].sum()),
            "All load at its prices": show_money(worth)
            if weighted[hour]
            else "nothing, so load alone is the weight",
        }

    rows = [(name, product) for name in names]
    sheet.blocks.append(Block(RT_RESERVE_CHARGE, rows, cents, mwh, explain))
