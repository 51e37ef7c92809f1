"""Emergency and New Brunswick Security Energy (III.3.2.6, III.3.2.6A, III.4.3; M-28, section 8)."""

from collections import defaultdict
from fractions import Fraction
from functools import partial

import numpy as np

from energy.rules import codes
from energy.rules.day import DAY_AHEAD_LOADS, LOADS, Day
from energy.rules.following import beyond_threshold, follows_dispatch, real_time_values
from energy.rules.inputs import Direction, Emergency, EmergencyKind, Transaction, Transfer
from energy.rules.network import numbers
from energy.rules.postings import Block, Postings
from energy.rules.schedules import cleared_without_asset, has_own_schedule, owns_any
from market.exact import Integers
from market.grid.amounts import PER_CENT, energy_text, price_text
from market.grid.terms import INTERVALS, AssetKind, Cleared, EnergyMarket
from market.units import round_half_away

_Paid = dict[tuple[str, str], list[tuple[int, Emergency, Fraction]]]


def settle_emergencies(day: Day, postings: Postings) -> Integers:
    """Post the payments for emergency energy, and share its cost or revenue (III.3.2.6).

    Return its value at the real-time price, by hour, which comes out of loss revenue.
    """
    network, hours = day.network, {hour: n for n, hour in enumerate(day.hours)}
    value = np.zeros(len(hours), np.int64)
    excess = {kind: np.zeros(len(hours), np.int64) for kind in EmergencyKind}
    paid: _Paid = defaultdict(list)
    for each in day.case.emergencies:
        if (hour := hours.get(each.hour_start)) is None:
            continue
        node = network.location_number[each.location]
        day.require_prices(
            EnergyMarket.REAL_TIME, numbers([node]), np.arange(len(hours))[None] == hour
        )
        lmps = np.sum([prices[node, hour] for prices in day.real_time_prices], axis=0)
        lmp, price = Fraction(int(lmps.sum()), INTERVALS), Fraction(each.price)
        if each.participant:
            price = Fraction(int(np.maximum(lmps, each.price).sum()), INTERVALS)
        mwh = -each.mwh if each.kind is EmergencyKind.SALE else each.mwh
        cost, worth = (round_half_away(mwh * rate, PER_CENT) for rate in (price, lmp))
        if each.kind is EmergencyKind.SECURITY:
            worth = min(worth, cost)
        value[hour] += worth
        excess[each.kind][hour] += worth - cost
        if each.participant:
            paid[each.participant, each.location].append((hour, each, price))
        else:
            postings.funds["control_areas"] += cost
    _pay_sellers(day, postings, paid)

    for code, kind in (
        (codes.EMERGENCY_PURCHASE_CHARGE, EmergencyKind.PURCHASE),
        (codes.EMERGENCY_SALE_CREDIT, EmergencyKind.SALE),
    ):
        weights = partial(_shortfalls, day, kind is EmergencyKind.SALE)
        postings.share(code, excess[kind], weights, "negative deviation")
    security = excess[EmergencyKind.SECURITY]
    postings.share(
        codes.SECURITY_ENERGY_CHARGE, security, lambda: _network_load(day), "network load"
    )
    return value


def _pay_sellers(day: Day, postings: Postings, paid: _Paid) -> None:
    keys = sorted(paid)
    if not keys:
        return
    cents = np.zeros((len(keys), len(day.hours)), np.int64)
    for row, key in enumerate(keys):
        for hour, each, price in paid[key]:
            cents[row, hour] = round_half_away(each.mwh * price, PER_CENT)

    def explain(row: int, hour: int) -> dict[str, str]:
        each, price = next((e, p) for at, e, p in paid[keys[row]] if at == hour)
        figures = (energy_text(each.mwh), price_text(each.price), price_text(price))
        found = dict(zip(("Energy", "Its offer", "Paid on average"), figures, strict=True))
        if each.offered:
            found["Chosen at least cost, of its offered"] = energy_text(each.offered)
        return found

    sellers = numbers(day.network.participant_number[name] for name, _ in keys)
    nodes = [node for _, node in keys]
    postings.blocks.append(
        Block(codes.EMERGENCY_PAYMENT, sellers, np.arange(len(keys)), nodes, cents, explain)
    )


def _shortfalls(day: Day, following: bool) -> Integers:
    """Return each participant's negative deviations: more load, or less supply, than cleared."""
    network, ordinary = day.network, (Transaction.ORDINARY, Transaction.CURTAILED)
    own = network.by_participant.sum
    coordinated = [day.has_external(each, [Transaction.COORDINATED]) for each in Direction]
    load = day.metered(*LOADS) + day.external(Direction.EXPORT, ordinary)
    load += day.net_traded([EnergyMarket.REAL_TIME], *Transfer) - day.cleared(*DAY_AHEAD_LOADS)
    load += day.cleared(Cleared.EXPORT) * coordinated[1]
    imports = (
        day.external(Direction.IMPORT, ordinary) - day.cleared(Cleared.IMPORT) * ~coordinated[0]
    )

    found: Integers = own(_supply_shortfalls(day, following))
    return found + np.maximum(0, -own(load)) + np.maximum(0, -own(imports))


def _supply_shortfalls(day: Day, following: bool) -> Integers:
    """Return each position's supply below day-ahead, of assets that are or are not `following`."""
    network, output, counts = day.network, day.profiles.hourly, follows_dispatch(day) == following
    if following:
        # III.3.2.6(b)(ii) leaves out a Self-Schedule with no dispatchable capability above it,
        # unless it is a Continuous Storage Generator Asset's.
        own, least, most = real_time_values(
            day, "unit_offers", "must_run", "eco_min_mw", "eco_max_mw"
        )
        fixed = (own == 1) & (most <= least)
        fixed[[half for half, _ in network.pairs]] = False
        counts &= ~fixed
    supplying = network.of_kind(AssetKind.GENERATOR, AssetKind.DEMAND_RESPONSE)[:, None]
    short = np.maximum(0, day.asset_schedule - output) * supplying
    found = day.owned(beyond_threshold(short, day.asset_schedule, day.day) * counts)

    # What cleared under no name is that of the position's other assets, taken as one.
    for kind, cleared in (
        (AssetKind.GENERATOR, cleared_without_asset(day, Cleared.GENERATION)),
        (AssetKind.DEMAND_RESPONSE, cleared_without_asset(day, Cleared.DEMAND_REDUCTION)),
    ):
        others = network.of_kind(kind)[:, None] & ~has_own_schedule(day)
        short = np.maximum(0, cleared - day.owned(output * others)) * (cleared > 0)
        chosen = owns_any(day, others & counts)
        if following:
            chosen &= ~owns_any(day, others & ~counts)
        found += beyond_threshold(short, cleared, day.day) * chosen
    return found


def _network_load(day: Day) -> Integers:
    """Return each participant's Regional Network Load. A month's row overrides an undated one."""
    weights = np.zeros((len(day.network.participants), len(day.hours)), np.int64)
    for month in (None, day.day.replace(day=1)):
        for each in (each for each in day.case.network_load if each.month == month):
            weights[day.network.participant_number[each.participant]] = each.mw
    return weights
