"""Each product's hourly cost goes to real-time load, weighted by its Load Zone's price."""

from collections.abc import Mapping
from fractions import Fraction

import numpy as np

from energy.rules.reserves.codes import RT_RESERVE_CHARGE
from energy.rules.reserves.inputs import PRODUCTS
from energy.rules.reserves.loads import Loads
from energy.rules.reserves.sheet import Sheet
from market.allocation import largest_remainder
from market.exact import Flags, Groups, Integers
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import INTERVALS, LMP_PLACES, MWH
from market.shadow.books import OwnBooks, pool_figures, share_of
from market.sheets import Block
from market.units import round_half_away, show_money

PRICED_LOAD = "priced_load"
"""The published figure for all load × its Load Zone's price, in dollars."""
_DOLLAR = 10**LMP_PLACES * INTERVALS
"""A price of $1/MWh, as the sum of an hour's prices."""


def charge_load(sheet: Sheet, loads: Loads, pools: Integers) -> None:
    """Post the charges that recover `pools`, which is by product and hour."""
    costly: Flags = pools.sum(axis=0) > 0
    message = "there is no real-time load to pay for reserve"
    sheet.report(costly & ~loads.mwh.any(axis=0), message, "meters", RT_RESERVE_CHARGE.rule)
    for hour in np.flatnonzero(sheet.settled).tolist():
        for product in PRODUCTS:
            sheet.pool_totals[sheet.pool(RT_RESERVE_CHARGE, product, hour)] = pool_figures(0, 0)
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
        # These rest on everyone's designations, so own books cannot work them out.
        for zone, hour in np.argwhere((parts.sum(axis=1) > 1)[:, None] & costly).tolist():
            sheet.pool_totals[sheet.pool(RT_RESERVE_CHARGE, loads.zones[zone], hour)] = {
                f"{product}_price": Fraction(int(prices[zone, n, hour]), _DOLLAR)
                for n, product in enumerate(PRODUCTS)
            }


def charge_own_load(sheet: Sheet, books: OwnBooks, loads: Loads) -> None:
    """Post one participant's charges, from the pool's totals."""
    own = loads.participant == sheet.energy.network.participant_number.get(books.participant, -1)
    mwh = Groups(loads.zone, len(loads.zones)).sum(loads.mwh * own[:, None])
    parts = _parts(sheet, loads)
    for product in PRODUCTS:
        _take_share(
            sheet, books, product, dict(zip(loads.zones, zip(mwh, parts, strict=True), strict=True))
        )


def _take_share(
    sheet: Sheet, books: OwnBooks, product: str, zones: Mapping[str, tuple[Integers, Flags]]
) -> None:
    """`zones` has its hourly load in each Load Zone, and flags the Reserve Zones in that."""
    mwh = np.sum([load for load, _ in zones.values()], axis=0)
    cents, workings = np.zeros((1, len(sheet.hours)), np.int64), {}
    for hour in np.flatnonzero(mwh).tolist():
        pool = sheet.pool(RT_RESERVE_CHARGE, product, hour)
        amount, quantity = sheet.pro_rata(pool) or (0, 0)
        if not amount:
            continue
        whole = books.figure(pool, PRICED_LOAD)
        own = (
            _priced_load(sheet, books, product, hour, zones)
            if whole
            else Fraction(int(mwh[hour]), MWH)
        )
        if whole is None or own is None:
            sheet.missing.add(pool)
            continue
        cents[0, hour] = share_of(amount, own, whole or quantity)
        workings[hour] = {
            "To be shared": show_money(-round_half_away(amount)),
            "Its load": energy_text(mwh[hour]),
            "All load": energy_text(quantity * MWH),
        }
        for label, worth in (("Its", own), ("All", whole)) if whole else ():
            workings[hour][f"{label} load at its prices"] = show_money(round_half_away(100 * worth))
    rows = [(books.participant, product)]
    sheet.blocks.append(
        Block(RT_RESERVE_CHARGE, rows, cents, mwh[None], lambda _, hour: workings.get(hour, {}))
    )


def _priced_load(
    sheet: Sheet,
    books: OwnBooks,
    product: str,
    hour: int,
    zones: Mapping[str, tuple[Integers, Flags]],
) -> Fraction | None:
    """Return its load × its Load Zones' prices, in dollars, or None if a price is not known."""
    total, n = Fraction(0), PRODUCTS.index(product)
    for name, (load, parts) in zones.items():
        if not load[hour]:
            continue
        price = books.figure(sheet.pool(RT_RESERVE_CHARGE, name, hour), f"{product}_price")
        if parts.sum() == 1:
            row = int(parts.argmax())
            if not (sheet.unpriced[row, hour] & sheet.priced_span[hour]).any():
                price = Fraction(int(sheet.prices[row, n, hour].sum()), _DOLLAR)
        if price is None:
            return None
        total += Fraction(int(load[hour]), MWH) * price
    return total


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
        sheet.pool_totals[sheet.pool(RT_RESERVE_CHARGE, product, hour)] = {
            **pool_figures(-int(costs[hour]), Fraction(int(mwh[:, hour].sum()), MWH)),
            PRICED_LOAD: Fraction(weighted[hour], MWH * _DOLLAR),
        }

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
