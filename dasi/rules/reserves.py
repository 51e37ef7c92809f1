"""The awards' part of the program: who may sell which product, and how much (III.1.7.19)."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from dasi.rules.commitment import within
from dasi.rules.inputs import DayAhead
from dasi.rules.offers import timing
from dasi.rules.products import Product
from dasi.rules.program import ABSENT, INFINITY, Floats, Program, earlier
from dasi.rules.supply import Supply, megawatts, ramp_over
from market.exact import Flags, Integers
from market.grid.terms import MWH, AssetKind
from market.parameters.dasi import DOLLAR

TMSR, TMNSR, TMOR, EIR = range(len(Product))
REACH = ((10, [TMSR, TMNSR]), (30, [TMSR, TMNSR, TMOR]))
"""The minutes of ramp that limit the awards of whatever is online."""


class Awards(NamedTuple):
    """The program's columns for ancillary awards."""

    resources: list[str]
    """The units, and then the dispatchable demand."""
    columns: Integers
    """By resource, hour and product, and last: online, then offline."""


def add_awards(
    program: Program,
    case: DayAhead,
    supply: Supply,
    bids: Integers,
    demand_on: Mapping[str, Integers],
) -> Awards:
    """Add a column for each award that a resource is eligible for, and its limits (III.1.7.19)."""
    demand = sorted({each.asset for each in case.ancillary_offers} - set(case.fleet.names))
    resources, count = [*case.fleet.names, *demand], len(case.fleet.names)
    number = {name: row for row, name in enumerate(resources)}
    quantity = np.zeros((len(resources), len(case.hours)))
    prices = np.full((*quantity.shape, len(Product)), np.nan)
    for each in case.ancillary_offers:
        quantity[number[each.asset], each.hour] = each.mw / MWH
        prices[number[each.asset], each.hour] = np.array(each.prices, float) / DOLLAR
    offered = ~np.isnan(prices) & (quantity > 0)[..., None]
    telemetered = np.array([case.terms_of(name).one_minute_telemetry for name in resources], bool)
    offered[~telemetered, :, :TMOR] = False

    columns = np.full((*prices.shape, 2), ABSENT)
    units = (offered[:count], prices[:count], quantity[:count])
    columns[:count, ..., 0] = _online(program, case, supply, *units)
    columns[:count, ..., 1] = _offline(program, case, supply, *units)
    program.add(supply.awarded[..., None, None], 1, columns[:count])

    # Dispatchable demand sells what it could stop consuming, and a pump only spinning reserve.
    pumps = np.array([case.assets[name].kind is AssetKind.STORAGE_LOAD for name in demand], bool)
    allowed = offered[count:] & _online_products(case, demand)
    allowed[..., EIR] = False
    allowed[pumps, :, TMOR] = False
    own = columns[count:, ..., 0] = program.columns(allowed, prices[count:])
    program.rows(allowed.any(axis=2), (1, own), most=quantity[count:])
    rate = np.full(quantity.shape, INFINITY)
    for each in case.ancillary_offers:
        if each.demand_ramp_mw_per_min is not None:
            rate[number[each.asset], each.hour] = each.demand_ramp_mw_per_min / MWH
    for minutes, products in REACH:
        reach = minutes * np.minimum(rate[count:], _rates_on_file(case, demand))
        program.rows(reach < quantity[count:], (1, own[..., products]), most=reach)
    consuming = program.rows(allowed.any(axis=2), (1, own), most=0)
    for bid, column in zip(case.bids, bids, strict=True):
        if bid.asset in demand and bid.price is not None:
            program.add(consuming[demand.index(bid.asset), bid.hour], -1, column)
    for row, name in enumerate(demand):
        if name in demand_on and not pumps[row]:
            hourly = map(case.demand_limits[name].in_hour, range(len(case.hours)))
            least = np.array([each.min_consumption_mw for each in hourly]) / MWH
            program.add(consuming[row], least, demand_on[name])
    return Awards(resources, columns)


def _online_products(case: DayAhead, names: Sequence[str]) -> Flags:
    """Flag what each may sell online: its ten-minute reserve is either spinning or not."""
    found = np.ones((len(names), 1, len(Product)), bool)
    for row, name in enumerate(names):
        found[row, :, TMSR if case.terms_of(name).non_spinning else TMNSR] = False
    return found


def _rates_on_file(case: DayAhead, names: Sequence[str]) -> Floats:
    """Return a column of the units' audited ramp rates, or the loads' own, in MW a minute."""
    rates = (case.terms_of(name).ramp_mw_per_min for name in names)
    return np.array([INFINITY if each is None else each / MWH for each in rates])[:, None]


def may_reserve(case: DayAhead) -> Flags:
    """Flag, by unit and hour, where it is eligible to hold reserve (III.1.7.19.1)."""
    terms = case.fleet.terms
    found: Flags = (terms["reserve_eligible"] == 1) & (terms["transmission_constrained"] != 1)
    return found


def claims(case: DayAhead) -> tuple[Floats, Floats]:
    """Return, by unit and hour, the MW that it can give from offline in ten and thirty minutes."""
    claim10, claim30 = (case.fleet.terms[name] / MWH for name in ("claim10_mw", "claim30_mw"))
    return claim10, np.where(claim30 > 0, claim30, claim10)


def _eligible(case: DayAhead, offered: Flags, products: list[int]) -> Flags:
    allowed = offered & np.isin(np.arange(len(Product)), products) & case.available[..., None]
    allowed[..., :EIR] &= may_reserve(case)[..., None]
    allowed &= (case.fleet.terms["transmission_constrained"] != 1)[..., None]
    return allowed


def _online(
    program: Program, case: DayAhead, supply: Supply, offered: Flags, prices: Floats, mw: Floats
) -> Integers:
    names, on = case.fleet.names, supply.commitment.on
    allowed = _eligible(case, offered, [TMSR, TMNSR, TMOR, EIR]) & _online_products(case, names)
    columns = program.columns(allowed, prices)
    program.rows(allowed.any(axis=2), (1, columns), (-mw, on), most=0)
    for minutes, products in REACH:
        ramp = np.minimum(ramp_over(case, minutes), minutes * _rates_on_file(case, names))
        limited, reach = allowed[..., products].any(axis=2) & (ramp < mw), np.minimum(ramp, mw)
        program.rows(limited, (1, columns[..., products]), (-reach, on), most=0)
    program.add(supply.headroom[..., None], 1, columns)
    program.add(supply.rises, 1, columns[..., EIR])
    return columns


def _offline(
    program: Program, case: DayAhead, supply: Supply, offered: Flags, prices: Floats, mw: Floats
) -> Integers:
    terms, state = case.fleet.terms, supply.commitment
    claim10, claim30 = claims(case)
    times, clock = timing(case), np.arange(len(case.hours))
    # It can be called only from the hour in which its minimum down time ends.
    stopped = within(state.stop, 0, times.min_down - 1)
    resting = ~times.initially_on[:, None] & (
        np.round(times.elapsed + 1, 2) < times.min_down[:, None]
    )
    allowed = _eligible(case, offered, [TMNSR, TMOR, EIR]) & ((claim30 > 0) & ~resting)[..., None]
    allowed[..., TMNSR] &= claim10 > 0
    columns = program.columns(allowed, prices)
    for limit, products in ((claim10, [TMNSR]), (claim30, [TMNSR, TMOR]), (mw, [TMNSR, TMOR, EIR])):
        reach = np.minimum(limit, mw)
        program.rows(
            allowed[..., products].any(axis=2),
            *((1, columns[..., products]), (reach, state.on), (reach[..., None], stopped)),
            most=reach,
        )
    ramp = ramp_over(case, 60)
    program.rows(
        allowed[..., EIR] & (ramp < mw),
        *((1, columns[..., EIR]), (-1, earlier(supply.output))),
        most=ramp + megawatts(terms["initial_mw"][:, :1], 0) * (clock == 0),
    )
    return columns
