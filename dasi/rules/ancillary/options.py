"""An award is a call option: paid its price, and closed out at the Hub (III.3.2.1(q)(1), (2))."""

from collections.abc import Mapping
from datetime import datetime
from fractions import Fraction
from typing import Any, NamedTuple

import numpy as np

from dasi.rules.ancillary import codes
from dasi.rules.ancillary.sheet import Sheet
from dasi.rules.products import Product
from market.calendar import HOUR, show_start
from market.exact import Flags, Integers, scaled
from market.faults import Fault
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import INTERVALS, WHOLE
from market.lines import show_exact
from market.series import MISSING
from market.sheets import Block

_DIVISOR = WHOLE * PER_CENT * INTERVALS


class Pools(NamedTuple):
    """What all sellers were paid and charged, by product and hour. Both are positive."""

    credits: dict[Product, Integers]
    close_outs: dict[Product, Integers]


def settle_awards(sheet: Sheet) -> Pools:
    """Post each owner's credits and close-outs, and return their sums (III.3.2.1(q)(1), (2)).

    A credit is the award × its Reserve Zone's price. A close-out is the award × what the real-time
    Hub price is above the strike.
    """
    awards, adders = _awards(sheet), _by_asset(sheet, sheet.published.zonal_adders)
    shares = [each for each in sheet.energy.shares if each.asset in awards]
    shape = (len(shares), len(Product), len(sheet.hours))
    mwh = np.array([awards[each.asset] for each in shares], np.int64).reshape(shape)
    part = np.array([each.share for each in shares], np.int64).reshape(-1, 1)
    system = np.array([sheet.prices[each.price_name] for each in Product])
    prices = np.array([system + adders.get(e.asset, 0) for e in shares], np.int64).reshape(shape)
    hub, strikes = _hub_and_strikes(sheet, mwh.sum(axis=(0, 1)) > 0)
    rate = np.maximum(0, hub - INTERVALS * strikes)

    owned = mwh.astype(object) * part[..., None]
    credits, close_outs = _cents(owned * (INTERVALS * prices)), _cents(owned * rate)

    def ownership(row: int) -> dict[str, str]:
        return {"Its share": f"{show_exact(100 * shares[row].share, 6).rstrip('0').rstrip('.')}%"}

    def price(row: int, n: int, hour: int) -> str:
        paid, adder = prices[row, n, hour], prices[row, n, hour] - system[n, hour]
        return price_text(paid) + f", with {price_text(adder)} for its Reserve Zone" * bool(adder)

    def explain_credit(row: int, hour: int) -> dict[str, str]:
        return {
            product.upper(): f"{energy_text(mwh[row, n, hour])} at {price(row, n, hour)}"
            for n, product in enumerate(Product)
            if mwh[row, n, hour]
        } | ownership(row)

    def explain_close_out(row: int, hour: int) -> dict[str, str]:
        return {
            "Awards": energy_text(mwh[row, :, hour].sum()),
            **ownership(row),
            "Real-time Hub price": price_text(Fraction(int(hub[hour]), INTERVALS)),
            "Strike": price_text(strikes[hour]),
            "Close-out rate": price_text(Fraction(int(rate[hour]), INTERVALS)),
        }

    rows = [(each.participant, each.asset) for each in shares]
    owned_mwh = scaled(mwh.sum(axis=1), part, WHOLE)
    sheet.blocks += [
        Block(codes.ANCILLARY_CREDIT, rows, credits.sum(axis=1), owned_mwh, explain_credit),
        Block(
            codes.ANCILLARY_CLOSE_OUT, rows, -close_outs.sum(axis=1), owned_mwh, explain_close_out
        ),
    ]
    return Pools(*(dict(zip(Product, e.sum(axis=0), strict=True)) for e in (credits, close_outs)))


def _cents(exact: Any) -> Integers:
    """Each product's part of a line. Rounding the running sum rounds the line only once."""
    running = (2 * np.cumsum(exact, axis=1) + _DIVISOR) // (2 * _DIVISOR)
    parts: Integers = np.diff(running.astype(np.int64), axis=1, prepend=0)
    return parts


def _by_asset(
    sheet: Sheet, values: Mapping[datetime, Mapping[tuple[str, Product], int]]
) -> dict[str, Integers]:
    """Return each asset's values, by product and hour."""
    found: dict[str, Integers] = {}
    number = {product: n for n, product in enumerate(Product)}
    for hour, start in enumerate(sheet.hours):
        for (asset, product), value in values.get(start, {}).items():
            if asset not in found:
                found[asset] = np.zeros((len(Product), len(sheet.hours)), np.int64)
            found[asset][number[product], hour] = value
    return found


def _awards(sheet: Sheet) -> dict[str, Integers]:
    found = _by_asset(sheet, sheet.published.awards)
    for asset in sorted(found.keys() - {each.asset for each in sheet.energy.shares}):
        message = f"{asset} has no owner, but has an award"
        sheet.report(found[asset].sum(axis=0) > 0, message, "ownership", "III.3.2.1(a)(2)")
    return found


def _hub_and_strikes(sheet: Sheet, awarded: Flags) -> tuple[Integers, Integers]:
    """Return each hour's sum of twelve Hub prices, which keeps its mean exact, and its strike."""
    rule, strikes = codes.ANCILLARY_CLOSE_OUT.rule, sheet.published.strikes
    sheet.report(awarded & sheet.lacking(strikes), "there is no strike", "strikes", rule)
    gaps = sheet.energy.hub_prices == MISSING
    if len(needed := np.argwhere(gaps & awarded[:, None])):
        hour, interval = needed[0].tolist()
        when = show_start(sheet.hours[hour] + interval * HOUR / INTERVALS)
        more = f", and {len(needed) - 1} more that day" if len(needed) > 1 else ""
        message = f"the Hub has no real-time price for {when}{more}"
        sheet.faults.append(Fault(message, "prices", rule=rule))
    hub = np.where(gaps, 0, sheet.energy.hub_prices).sum(axis=1)
    return hub, np.array([strikes.get(hour, 0) for hour in sheet.hours], np.int64)
