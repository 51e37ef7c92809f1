"""Checks the bids, the balance, the flows, and the reserve that is said to be short."""

from collections import Counter
from collections.abc import Iterator

import numpy as np

from dasi.rules.checker.network import flow_faults, zonal_shortage
from dasi.rules.checker.units import SLACK
from dasi.rules.real_time.checker.units import History
from dasi.rules.real_time.inputs import RealTime
from dasi.rules.real_time.results import ENERGY, OVERGENERATION, Interval, zonal
from market.grid.terms import WHOLE, AssetKind


def faults(case: RealTime, done: Interval, history: History) -> Iterator[str]:
    """Yield a message for each bid, balance, flow or shortage that is wrong."""
    hourly, now, grid = case.hourly, done.conditions, case.hourly.grid
    output = done.desired
    if unused := done.shortages.get(OVERGENERATION, 0):
        made = max(1, int(output.sum()))
        output = np.array([mw - mw * unused // made for mw in output.tolist()], np.int64)
    injected, reserve = history.by_place(output), history.by_place(done.designated.sum(axis=1))
    taken, traded = Counter[str](), Counter[str]()
    bids = [bid for bid in hourly.bids if bid.hour == now.hour]
    spinning, non_spinning, _ = done.designated.sum(axis=0).tolist()
    for bid, mw in zip(bids, done.bids.tolist(), strict=True):
        injected[bid.location] += bid.kind.sign * mw
        if not -SLACK <= mw <= bid.mw + SLACK:
            yield f"bid {bid.bid} clears outside its size"
        if bid.kind.is_external:
            traded[bid.location] += bid.kind.sign * mw
        elif bid.asset:
            taken[bid.asset] += mw
    for name, own in hourly.demand_limits.items():
        least = own.in_hour(now.hour).min_consumption_mw
        if SLACK < taken.get(name, 0) < least - SLACK:
            yield f"{name} is below its Minimum Consumption Limit"
        if name in taken and hourly.assets[name].kind is AssetKind.LOAD:
            taken[name] = max(0, taken[name] - least)
    for name, mw in taken.items():
        rate, apart = case.loads[name]
        ten, thirty = (mw if rate is None else min(mw, minutes * rate) for minutes in (10, 30))
        if list(done.demand_designated[name]) != [ten * (not apart), ten * apart, thirty - ten]:
            yield f"{name} has the wrong designation"
        spinning, non_spinning = spinning + ten * (not apart), non_spinning + ten * apart
        reserve[hourly.assets[name].location] += thirty
    for limit in (each for each in hourly.external_limits if each.hour == now.hour):
        for sign, most in ((1, limit.import_mw), (-1, limit.export_mw)):
            if most is not None and sign * traded[limit.location] > most + SLACK:
                yield f"{limit.location} is over its limit"

    demand = {place: int(mw[now.interval]) for place, mw in case.demand.items()}
    load, shed = sum(demand.values()), done.shortages.get(ENERGY, 0)
    injected.subtract({place: mw - mw * shed // max(1, load) for place, mw in demand.items()})
    net = [0] * len(grid.buses)
    for place, mw in injected.items():
        for bus, share in grid.weights[place].items():
            net[bus] += mw * share // WHOLE
    delivered = sum(mw * (WHOLE - f) for mw, f in zip(net, grid.loss_factors, strict=True))
    if abs(delivered) > SLACK * WHOLE:
        yield "supply and demand differ"
    yield from flow_faults(grid, net, done.flows, Counter(done.overloads))
    yield from _shortages(case, done, spinning, spinning + non_spinning, reserve)


def _shortages(
    case: RealTime, done: Interval, spinning: int, ten_minute: int, reserve: Counter[str]
) -> Iterator[str]:
    hour, total = done.conditions.hour, reserve.total()
    needed = case.hourly.requirements[hour]
    short = {
        "spinning": needed.spinning_mw - spinning,
        "ten_minute": needed.ten_minute_mw - ten_minute,
        "minimum_total": needed.minimum_total_mw - total,
        "total": needed.total_mw - max(total, needed.minimum_total_mw),
    }
    for zone in case.zonal_requirements:
        inside = sum(own for place, own in reserve.items() if case.reserve_zones.get(place) == zone)
        short[zonal(zone)] = zonal_shortage(case.hourly, zone, hour, inside, done.flows)
    for name, missing in short.items():
        if abs(max(0, missing) - done.shortages.get(name, 0)) > SLACK:
            yield f"the shortage of {name} is misstated"
