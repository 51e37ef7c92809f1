"""The four types of export that are supported in real time (III.1.10.7(f) to (h))."""

from collections import Counter, defaultdict
from collections.abc import Iterator
from dataclasses import replace
from enum import StrEnum
from typing import NamedTuple

import numpy as np

from dasi.rules.inputs import Bid, DayAhead
from dasi.rules.products import BidKind
from dasi.rules.real_time.bids import bids_by_hour
from dasi.rules.real_time.inputs import RealTime, Support
from dasi.rules.real_time.results import RealTimeResult


class ExportType(StrEnum):
    """The types of III.1.10.7(f)(i) to (iv), in order."""

    THROUGH_CONSTRAINED_ZONE = "through_import_constrained_zone"
    FCA_CLEARED = "fca_cleared"
    SAME_RESERVE_ZONE = "same_reserve_zone"
    UNCONSTRAINED = "unconstrained"

    @property
    def is_capacity(self) -> bool:
        """Return whether it counts as load in the zone that it leaves (III.1.10.7(g), (h))."""
        return self in (ExportType.THROUGH_CONSTRAINED_ZONE, ExportType.FCA_CLEARED)


class Export(NamedTuple):
    """The MW of a block that are of a type. The last two types also need their unit to run."""

    number: int
    """Its place among its hour's bids."""
    bid: Bid
    support: Support
    type: ExportType
    mw: int


def typed_exports(case: RealTime) -> Iterator[Export]:
    """Yield each block of an export that has a type, which is the first that it meets.

    A unit's exports are held to its limits together. What a participant cleared day-ahead at a
    node goes to its fixed blocks first, and then to the dearest.
    """
    cleared = Counter(case.cleared_exports)
    for bids in bids_by_hour(case.hourly) if case.export_support else ():
        own = [
            (n, bid, support)
            for n, bid in enumerate(bids)
            if bid.kind is BidKind.EXPORT and bid.quarter is None
            if (support := case.export_support.get((bid.participant, bid.bid)))
        ]
        totals = Counter[int]()
        for _, bid, support in own:
            totals[support.unit] += bid.mw
        own.sort(key=lambda each: (each[1].price is not None, -(each[1].price or 0)))
        for n, bid, support in own:
            key, total = (bid.hour, bid.participant, bid.location), totals[support.unit]
            found = _type(case.hourly, bid, support, total, cleared[key] > 0)
            if found and found.is_capacity:
                cleared[key] -= (mw := min(bid.mw, cleared[key]))
                yield Export(n, bid, support, found, mw)
            elif found:
                yield Export(n, bid, support, found, bid.mw)


def _type(case: DayAhead, bid: Bid, own: Support, mw: int, cleared: bool) -> ExportType | None:
    """Every Reserve Zone but the Rest of System is import-constrained (III.2.7(c))."""
    node = case.reserve_zones.get(bid.location)
    unit = case.reserve_zones.get(case.assets[case.fleet.names[own.unit]].location)
    if cleared and not own.late and mw <= own.cleared_export_mw:
        if own.through_constrained_zone:
            return ExportType.THROUGH_CONSTRAINED_ZONE
        if node and unit != node:
            return ExportType.FCA_CLEARED
    if mw > own.unobligated_mw:
        return None
    if node == unit:
        return ExportType.SAME_RESERVE_ZONE
    return None if node or own.separated else ExportType.UNCONSTRAINED


def with_local_needs(case: RealTime) -> DayAhead:
    """Return the hours as the commitment for a Reserve Zone sees its exports (III.1.10.7(g)).

    A capacity export that cleared day-ahead is fixed load. The zone's requirement falls by any
    other fixed export, which takes room on its interface, and rises by what a committed unit in it
    holds for an export.
    """
    hourly, firm, hours = case.hourly, Counter[tuple[int, int]](), np.array(case.hour_of)
    change = Counter[tuple[str | None, int]]()
    for each in typed_exports(case):
        hour, unit = each.bid.hour, each.support.unit
        if each.type.is_capacity:
            firm[hour, each.number] = each.mw
        elif not each.support.late and case.plan.on[unit, hours == hour].any():
            change[hourly.zone_of(hourly.fleet.names[unit]), hour] += each.mw
    bids = []
    for hour, own in enumerate(bids_by_hour(hourly)):
        for n, bid in enumerate(own):
            if mw := firm[hour, n]:
                bids.append(bid._replace(mw=mw, price=None))
            if bid.mw > mw or not mw:
                bids.append(rest := bid._replace(mw=bid.mw - mw))
                if bid.kind is BidKind.EXPORT and bid.price is None:
                    change[hourly.reserve_zones.get(bid.location), hour] -= rest.mean_mw
    needs = dict(hourly.zonal_requirements)
    for zone in hourly.zone_interfaces:
        added = np.array([change[zone, hour] for hour in range(len(hourly.hours))], np.int64)
        # A requirement of zero is absent, so one that an export only offsets stays above it.
        needs[zone] = np.maximum(1, needs[zone] + added) * (needs[zone] > 0)
    return replace(hourly, bids=bids, zonal_requirements=needs)


def supported_flows(result: RealTimeResult) -> Iterator[tuple[Export, int]]:
    """Yield each typed block, with its MW summed over the intervals that meet its conditions."""
    by_hour, intervals = defaultdict(list), defaultdict(list)
    for each in typed_exports(result.case):
        by_hour[each.bid.hour].append(each)
    for done in result.intervals:
        intervals[done.conditions.hour].append(done)
    for hour, exports in by_hour.items():
        for each in exports:
            unit = each.support.unit
            needed = sum(other.mw for other in exports if other.support.unit == unit)
            if flows := [
                min(each.mw, int(done.bids[each.number]))
                for done in intervals[hour]
                if each.type.is_capacity
                or (done.conditions.self_scheduled[unit] and done.desired[unit] >= needed)
            ]:
                yield each, sum(flows)
