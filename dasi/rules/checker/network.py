"""Checks the bids, the balance, and the flows by Kirchhoff's two laws."""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping, Sequence

from dasi.rules.checker.units import SLACK
from dasi.rules.inputs import DayAhead, Grid
from dasi.rules.results import Schedule
from market.grid.terms import WHOLE


def faults(case: DayAhead, schedule: Schedule) -> Iterator[str]:
    """Yield a message for each bid, balance or flow that is beyond its limit or misstated."""
    grid = case.grid
    net = [[0] * len(grid.buses) for _ in case.hours]
    fixed, traded = [list[tuple[int, int]]() for _ in case.hours], Counter[tuple[str, int]]()
    injections = [
        (case.assets[name].location, n, mw)
        for name, hours in zip(case.fleet.names, schedule.energy.tolist(), strict=True)
        for n, mw in enumerate(hours)
    ]
    for bid, mw in zip(case.bids, schedule.bids.tolist(), strict=True):
        injections.append((bid.location, bid.hour, bid.kind.sign * mw))
        if not -SLACK <= mw <= bid.mw + SLACK:
            yield f"bid {bid.bid} clears outside its size in hour {bid.hour + 1}"
        if bid.kind.is_external:
            traded[bid.location, bid.hour] += bid.kind.sign * mw
        elif bid.price is None:
            fixed[bid.hour].append((bid.mw, bid.mw - mw))
    for limit in case.external_limits:
        for sign, most in ((1, limit.import_mw), (-1, limit.export_mw)):
            if most is not None and sign * traded[limit.location, limit.hour] > most + SLACK:
                yield f"{limit.location} is over its limit in hour {limit.hour + 1}"
    for location, n, mw in injections:
        for bus, share in grid.weights[location].items():
            net[n][bus] += mw * share // WHOLE
    for n, buses in enumerate(net):
        flows = {name: int(mw[n]) for name, mw in schedule.flows.items()}
        overloads = Counter({name: int(mw[n]) for name, mw in schedule.overloads.items()})
        found = list(flow_faults(grid, buses, flows, overloads))
        shed, load = int(schedule.shortages["energy"][n]), sum(mw for mw, _ in fixed[n])
        if abs(sum(cut for _, cut in fixed[n]) - shed) > SLACK:
            found.append("the fixed demand that is cut is misstated")
        if any(abs(cut * load - shed * mw) > SLACK * load for mw, cut in fixed[n]):
            found.append("fixed demand is not cut in proportion")
        delivered = sum(mw * (WHOLE - f) for mw, f in zip(buses, grid.loss_factors, strict=True))
        if abs(delivered) > SLACK * WHOLE:
            found.append("supply and demand differ")
        yield from (f"{each} in hour {n + 1}" for each in found)


def flow_faults(
    grid: Grid, net: Sequence[int], flows: Mapping[str, int], overloads: Mapping[str, int]
) -> Iterator[str]:
    """Yield a message for each flow that breaks Kirchhoff's laws or its limit.

    A flow may be over its limit by just what the result says that it is (III.1.7.5).
    """
    if not grid.lines:
        return
    left, reached = dict(zip(grid.buses, net, strict=True)), defaultdict(list)
    for line in grid.lines:
        mw = flows[line.line]
        over = 0 if line.limit_mw is None else max(0, abs(mw) - line.limit_mw)
        if abs(over - overloads[line.line]) > SLACK:
            yield f"line {line.line} is over its limit, or its overload is misstated"
        left[line.from_location] -= mw
        left[line.to_location] += mw
        reached[line.from_location].append((line.to_location, mw, line.reactance))
        reached[line.to_location].append((line.from_location, -mw, line.reactance))
    # The reference bus supplies the losses.
    yield from (f"flows do not add up at {b}" for b in grid.buses[1:] if abs(left[b]) > SLACK)
    angles, queue = {grid.buses[0]: (0, 0)}, [grid.buses[0]]
    for bus in queue:
        for other, mw, reactance in reached[bus]:
            angle, path = angles[bus][0] - mw * reactance, angles[bus][1] + reactance
            if other not in angles:
                angles[other] = (angle, path)
                queue.append(other)
            elif abs(angle - angles[other][0]) > SLACK * (path + angles[other][1]):
                yield f"flows do not follow the reactances at {other}"
    for each in grid.interfaces:
        mw = sum(sign * flows[line] for line, sign in each.lines.items())
        over = max(0, mw - each.limit_mw) - overloads[each.interface]
        if max(abs(over), abs(mw - flows[each.interface])) > SLACK:
            yield f"interface {each.interface} is over its limit, or misstated"
    for name in grid.contingencies:
        yield from flow_faults(grid.after(name), net, flows, overloads)


def zonal_shortage(
    case: DayAhead, zone: str, hour: int, inside: int, flows: Mapping[str, int]
) -> int:
    """Return what a Reserve Zone lacks, after its own reserve and its interface's unused limit."""
    into = (e for e in case.grid.interfaces if e.interface == case.zone_interfaces.get(zone))
    unused = sum(each.limit_mw - flows[each.interface] for each in into)
    needed = int(case.zonal_requirements[zone][hour])
    return needed and needed - inside - unused
