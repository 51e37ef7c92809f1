"""Dispatchable demand and External Transactions in real time."""

from collections import Counter, defaultdict
from collections.abc import Mapping, Sequence

import numpy as np

from dasi.rules.inputs import QUARTER, Bid, DayAhead
from dasi.rules.products import BidKind
from dasi.rules.program import INFINITY, Floats
from dasi.rules.real_time.inputs import MINUTE, STEP, STEP_SECONDS, Load, RealTime
from dasi.rules.real_time.results import Interval
from dasi.rules.reserves import REACH
from market.exact import Flags, Integers
from market.grid.terms import MOST_MWH, MWH, AssetKind
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR


def bids_by_hour(case: DayAhead) -> list[list[Bid]]:
    """Return each hour's bids, in the order that `Conditions` and `Interval` keep."""
    found: list[list[Bid]] = [[] for _ in case.hours]
    for bid in case.bids:
        found[bid.hour].append(bid)
    return found


def consumed(bids: Sequence[Bid], cleared: Integers) -> Counter[str]:
    """Return the MW that each dispatchable load takes on some bids."""
    found = Counter[str]()
    for bid, mw in zip(bids, cleared.tolist(), strict=True):
        if bid.asset:
            found[bid.asset] += mw
    return found


def in_quarter(case: RealTime, bids: Sequence[Bid], interval: int) -> Flags:
    """Flag those of an hour's bids that are for an interval: an Interface Bid may not be."""
    quarter = case.intervals[interval].minute * MINUTE // QUARTER.seconds
    return np.array([bid.quarter in (None, quarter) for bid in bids], bool)


def supported_exports(
    case: RealTime, bids: Sequence[Bid], self_scheduled: Flags, output: Integers
) -> Integers:
    """Return the MW of each of an hour's bids that its designated unit supports (III.1.10.7(i)).

    A unit supports all its fixed exports or none. They share their node's limit in proportion.
    """
    found = np.zeros(len(bids), np.int64)
    if not case.export_support:
        return found
    by_unit = defaultdict(list)
    for n, bid in enumerate(bids):
        support = case.export_support.get((bid.participant, bid.bid))
        if support and bid.kind is BidKind.EXPORT and bid.price is None:
            by_unit[support.unit, support.unobligated_mw].append(n)
    for (unit, unobligated), own in by_unit.items():
        mw = [bids[n].mw for n in own]
        if self_scheduled[unit] and sum(mw) <= min(unobligated, int(output[unit])):
            found[own] = mw
    for limit in case.hourly.external_limits if by_unit else ():
        if limit.hour == bids[0].hour and limit.export_mw is not None:
            there = [n for n, bid in enumerate(bids) if bid.location == limit.location]
            if (total := int(found[there].sum())) > limit.export_mw:
                found[there] = [mw * limit.export_mw // total for mw in found[there].tolist()]
    return found


def bid_range(
    case: RealTime,
    by_hour: Sequence[Sequence[Bid]],
    last: Interval | None,
    interval: int,
    most: Integers,
    supported: Integers,
) -> tuple[Integers, Integers]:
    """Return the least and the most of each bid in an interval, after the `last` dispatch.

    Demand moves at its ramp rate (III.1.11.1), and a transaction's schedule stands until the next
    is due (III.1.10.7(j)).
    """
    hour = case.hour_of[interval]
    low, high = supported.copy(), most * in_quarter(case, by_hour[hour], interval)
    if hour in case.unwithheld:
        high = np.minimum(high, np.maximum(case.unwithheld[hour], supported))
    if last is None:
        return low, high
    bids, steps = by_hour[hour], interval - last.conditions.interval
    step = case.intervals[interval].minute * MINUTE // STEP_SECONDS
    for stands, coordinated in ((case.schedule_steps, False), (QUARTER // STEP, True)):
        if step % stands >= steps:
            own = [b.kind.is_external and (b.quarter is not None) == coordinated for b in bids]
            held = np.array(own, bool)
            low[held] = high[held] = last.bids[held]
    if ramps := {n: r for n, own in case.loads.items() if (r := own.ramp_mw_per_min) is not None}:
        taken = consumed(by_hour[last.conditions.hour], last.bids)
        minutes, above = steps * STEP_SECONDS // MINUTE, Counter[str]()
        for n in sorted(range(len(bids)), key=lambda n: -(bids[n].price or 0)):
            if (name := bids[n].asset) and name in ramps:
                start, reach = taken[name] - above[name], ramps[name] * minutes
                low[n], high[n] = np.clip([start - reach, start + reach], 0, most[n])
                above[name] += int(most[n])
    return low, high


class Bids:
    """A day's bids, laid out so that each hour's take turns in the same columns of a program."""

    def __init__(self, real_time: RealTime) -> None:
        case = real_time.hourly
        places: dict[tuple[object, ...], int] = {}
        self.by_hour, self.columns, first = bids_by_hour(case), [], dict[int, Bid]()
        for bids in self.by_hour:
            seen, own = Counter[tuple[object, ...]](), []
            for bid in bids:
                seen[alike := (bid.location, bid.kind, bid.asset)] += 1
                own.append(places.setdefault((*alike, seen[alike]), len(places)))
                first.setdefault(own[-1], bid)
            self.columns.append(np.array(own, np.int64))
        self.locations = [bid.location for bid in first.values()]
        self.signs = np.array([bid.kind.sign for bid in first.values()], np.int64)
        self.loads = list(real_time.loads)
        self.of_load = np.array(
            [[bid.asset == name for bid in first.values()] for name in self.loads], bool
        ).reshape(len(self.loads), len(first))
        self.reserves = np.array(
            [_reserves(own) for own in real_time.loads.values()], np.int64
        ).reshape(-1, 3)
        """By load and product: the most of each, beyond the faster ones."""
        self.minimums = np.zeros((len(case.hours), len(self.loads)), np.int64)
        """By hour and load, what is no reserve. A pump can stop altogether."""
        for n, name in enumerate(self.loads):
            if (limits := case.demand_limits.get(name)) and case.assets[
                name
            ].kind is AssetKind.LOAD:
                hourly = map(limits.in_hour, range(len(case.hours)))
                self.minimums[:, n] = [each.min_consumption_mw for each in hourly]
        nodes = sorted({bid.location for bid in case.bids if bid.kind.is_external})
        self.at_node = np.array(
            [[b.kind.is_external and b.location == n for b in first.values()] for n in nodes], bool
        ).reshape(len(nodes), len(first))
        self.node_limits = np.full((len(case.hours), 2, len(nodes)), INFINITY)
        """By hour: the most that each External Node may import, and then export."""
        for limit in case.external_limits:
            for side, mw in enumerate((limit.import_mw, limit.export_mw)):
                if mw is not None and limit.location in nodes:
                    self.node_limits[limit.hour, side, nodes.index(limit.location)] = mw / MWH
        # A fixed transaction gives way last: an import at the floor, and an export at the cap.
        ends = {1: parameters.OFFER_FLOOR.on(case.day), -1: parameters.EXTERNAL_CAP.on(case.day)}
        self.prices = [
            self.laid_out(hour, [ends[b.kind.sign] if b.price is None else b.price for b in bids])
            / DOLLAR
            for hour, bids in enumerate(self.by_hour)
        ]

    def laid_out(self, hour: int, values: "list[int] | Floats") -> Floats:
        """Return a value for each of an hour's bids by column, with zero in the other columns."""
        found = np.zeros(len(self.signs))
        found[self.columns[hour]] = values
        return found

    def designations(self, hour: int, cleared: Integers) -> Mapping[str, Sequence[int]]:
        """Return, by product, what each load with a bid in the hour could stop consuming."""
        taken = consumed(self.by_hour[hour], cleared)
        mw = np.array([taken[name] for name in self.loads], np.int64)
        mw = np.maximum(0, mw - self.minimums[hour])
        held = np.diff(np.minimum(self.reserves.cumsum(axis=1), mw[:, None]), prepend=0).tolist()
        return {name: own for name, own in zip(self.loads, held, strict=True) if name in taken}

    def reach(
        self, hour: int, least: Floats, most: Floats, delivered: Floats
    ) -> tuple[float, float]:
        """Return the most that the bids can supply, and take, beyond each column's least."""
        found = []
        for sign, limits in zip((1, -1), self.node_limits[hour], strict=True):
            own = (most - least) * (self.signs == sign)
            offered = self.at_node @ own
            room = np.maximum(0, limits - sign * (self.at_node @ (self.signs * least)))
            cut = np.maximum(0, offered - room) / np.where(offered > 0, offered, 1)
            found.append(float((own * (1 - cut @ self.at_node)) @ delivered))
        return found[0], found[1]


def _reserves(load: Load) -> list[int]:
    """Return what a load can cut in ten minutes, and in twenty more (III.1.7.19.2.2)."""
    (ten, _), (thirty, _) = REACH
    if (rate := load.ramp_mw_per_min) is None:
        fast, slow = MOST_MWH, 0
    else:
        fast, slow = ten * rate, (thirty - ten) * rate
    return [0, fast, slow] if load.non_spinning else [fast, 0, slow]
