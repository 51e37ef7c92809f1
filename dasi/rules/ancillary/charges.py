"""Real-time load pays for the credits and gets the close-outs (III.3.2.1(q)(3), (4))."""

from fractions import Fraction

import numpy as np

from dasi.rules.ancillary import codes
from dasi.rules.ancillary.options import Pools
from dasi.rules.ancillary.sheet import Sheet
from dasi.rules.products import Product
from market.exact import Integers, shared
from market.grid.amounts import energy_text
from market.grid.terms import MWH
from market.lines import Code
from market.shadow.books import OwnBooks, pool_figures, share_of
from market.sheets import Block
from market.units import round_half_away, show_money

RESERVES = (Product.TMSR, Product.TMNSR, Product.TMOR)


def allocate(sheet: Sheet, pools: Pools, forecast: Integers) -> None:
    """Post the charges and close-out credits, shared by real-time load (III.3.2.1(q)(3), (4)).

    `forecast` is each hour's forecast energy credits, less what exports have paid.
    """
    load = sheet.energy.load
    with_exports = load + _capacity_exports(sheet)
    for product in RESERVES:
        _share(sheet, codes.RESERVE_CHARGE, product, -pools.credits[product], with_exports)
    for product in RESERVES:
        returned = pools.close_outs[product]
        _share(sheet, codes.RESERVE_CLOSE_OUT_CREDIT, product, returned, with_exports)
    _share(sheet, codes.FER_CHARGE, "system", -forecast - pools.credits[Product.EIR], load)
    _share(sheet, codes.EIR_CLOSE_OUT_CREDIT, Product.EIR, pools.close_outs[Product.EIR], load)


def _capacity_exports(sheet: Sheet) -> Integers:
    """Return each participant's capacity exports, which share in reserves but not in the FER."""
    given, found = sheet.published.capacity_exports, np.zeros_like(sheet.energy.load)
    number = {name: row for row, name in enumerate(sheet.energy.participants)}
    for name in sorted({name for hour in sheet.hours for name in given.get(hour, ())}):
        mwh, most = sheet.by_hour(given, name), np.zeros(len(sheet.hours), np.int64)
        if name in number:
            found[number[name]], most = mwh, sheet.energy.exports[number[name]]
        message = f"{name} has more capacity exports than real-time exports"
        sheet.report(mwh > most, message, "capacity_exports", codes.RESERVE_CHARGE.rule)
    return found


def _share(sheet: Sheet, code: Code, subject: str, totals: Integers, weights: Integers) -> None:
    if sheet.books:
        _take_share(sheet, sheet.books, code, subject, weights)
        return
    whole = weights.sum(axis=0)
    for hour in np.flatnonzero(sheet.settled).tolist():
        figures = pool_figures(int(totals[hour]), Fraction(int(whole[hour]), MWH))
        sheet.pool_totals[sheet.pool(code, subject, hour)] = figures
    if not totals.any():
        return
    message = f"there is no real-time load to take {code.name} ({subject})"
    sheet.report((totals != 0) & (whole == 0), message, "meters", code.rule)

    def explain(row: int, hour: int) -> dict[str, str]:
        return _workings(int(totals[hour]), int(weights[row, hour]), int(whole[hour]))

    rows = [(name, str(subject)) for name in sheet.energy.participants]
    sheet.blocks.append(Block(code, rows, shared(totals, weights), None, explain))


def _take_share(sheet: Sheet, books: OwnBooks, code: Code, subject: str, weights: Integers) -> None:
    """Post one participant's share, from the pool's totals."""
    own = weights[[name == books.participant for name in sheet.energy.participants]].sum(axis=0)
    cents, pools = np.zeros((1, len(sheet.hours)), np.int64), {}
    for hour in np.flatnonzero(own).tolist():
        if found := sheet.pro_rata(sheet.pool(code, subject, hour)):
            pools[hour] = round_half_away(found[0]), int(own[hour]), round_half_away(found[1] * MWH)
            cents[0, hour] = share_of(*pools[hour])

    def explain(_: int, hour: int) -> dict[str, str]:
        return _workings(*pools[hour]) if hour in pools else {}

    sheet.blocks.append(Block(code, [(books.participant, str(subject))], cents, None, explain))


def _workings(total: int, own: int, whole: int) -> dict[str, str]:
    return {
        "To be shared": show_money(total),
        "Its real-time load": energy_text(own),
        "All real-time load": energy_text(whole),
    }
