"""A real-time result as the tables that settlement reads, so that nobody types them again."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import replace
from datetime import datetime
from itertools import chain, compress
from typing import Any

import numpy as np

from dasi.output.real_time.exports import export_files
from dasi.output.real_time.simulated import KILOWATT, simulated_files
from dasi.rules.products import BidKind
from dasi.rules.real_time.bids import bids_by_hour, consumed
from dasi.rules.real_time.results import PRODUCTS, RealTimeResult, zonal
from dasi.tables.mitigated_offers import with_floor_blocks, with_self_schedules
from dasi.tables.real_time.declarations import OUTPUT_REQUESTS
from dasi.tables.real_time.results import (
    COORDINATED_SCHEDULES,
    DECLARATIONS,
    EXTERNAL_SCHEDULES,
    SHUTDOWNS,
)
from dasi.tables.real_time.settlement import ForSettlement
from market.declaration import Content, Output
from market.frames import Columns
from market.grid.offers import COMMITMENTS, ENERGY_OFFERS, UNIT_OFFERS
from market.grid.reserves import RESERVE_DESIGNATIONS, RESERVE_PRICES
from market.grid.tables import DISPATCH, PRICES, Minutes
from market.grid.terms import INTERVALS, EnergyMarket
from market.grid.transactions import IMPORT_OFFERS
from market.tables import Case, Table, frame_chunks, table_text
from market.units import round_half_away
from settlement.tables.scarcity import SCARCITY

Rows = Iterator[dict[str, Any]]


def result_files(result: RealTimeResult, ties: ForSettlement | None = None) -> dict[str, Content]:
    """Return the tables for energy, reserve and capacity settlement, by file name."""
    ties = ties or ForSettlement()
    schedules = COORDINATED_SCHEDULES if _coordinated_nodes(result) else EXTERNAL_SCHEDULES
    rows: tuple[tuple[Table, Iterable[Mapping[str, Any]]], ...] = (
        (PRICES, chain(ties.day_ahead_prices, _prices(result))),
        (DISPATCH, _dispatch(result)),
        (RESERVE_PRICES, _reserve_prices(result)),
        (SCARCITY, _scarcity(result, ties.capacity_zones)),
        (schedules, _external_schedules(result)),
        (IMPORT_OFFERS, _import_offers(result)),
        (SHUTDOWNS, _trips(result)),
        (DECLARATIONS, _emergencies(result)),
    )
    designations = frame_chunks(RESERVE_DESIGNATIONS, _designations(result))
    return {
        **{f"{table.name}.csv": table_text(table, own) for table, own in rows},
        f"{RESERVE_DESIGNATIONS.name}.csv": designations,
        **export_files(result),
    }


def with_settlement(
    output: Output, case: Case, result: RealTimeResult, ties: ForSettlement
) -> Output:
    """Return a dispatch's output with every table for settlement, beside those of mitigation."""

    def files() -> dict[str, Content]:
        found = {**result_files(result, ties), **simulated_files(result, ties), **output.files()}
        if hours := _self_schedules(result):
            mitigated = str(found.get(name := f"{UNIT_OFFERS.name}.csv", ""))
            found[name] = with_self_schedules(case, result.case.hourly.assets, hours, mitigated)
        if case.rows(OUTPUT_REQUESTS) and f"{ENERGY_OFFERS.name}.csv" not in found:
            # Reading has already put the requests into the case's offers.
            offers = with_floor_blocks(case, result.case.hourly.assets, {})
            found[f"{ENERGY_OFFERS.name}.csv"] = table_text(ENERGY_OFFERS, offers)
        if result.case.plan.stated:
            # Settlement has another table of this name, and must not take the dispatch's for it.
            found[f"{COMMITMENTS.name}.csv"] = table_text(COMMITMENTS, [])
        return found

    return replace(output, files=files)


def _self_schedules(result: RealTimeResult) -> set[tuple[str, datetime]]:
    """Return the assets' hours with a Self-Schedule that only `commitments` shows."""
    hourly, found = result.case.hourly, set()
    for now in (done.conditions for done in result.intervals):
        unsaid = now.self_scheduled & (hourly.fleet.terms["must_run"][:, now.hour] != 1)
        found |= {(name, hourly.hours[now.hour]) for name in compress(hourly.fleet.names, unsaid)}
    return found


def _prices(result: RealTimeResult) -> Rows:
    for start, done in zip(result.case.intervals, result.intervals, strict=True):
        when = {"market": EnergyMarket.REAL_TIME, "interval_start": start, "minutes": Minutes.FIVE}
        for name, own in done.prices.lmps.items():
            yield {"location": name, **when, **own._asdict()}


def _reserve_prices(result: RealTimeResult) -> Rows:
    for start, done in zip(result.case.intervals, result.intervals, strict=True):
        for zone, own in done.prices.reserves.items():
            prices = {name: each.price for name, each in own.items()}
            yield {"reserve_zone": zone, "interval_start": start, **prices}


def _dispatch(result: RealTimeResult) -> Rows:
    """Yield the mean dispatch of each asset that ran in an hour, over the case's part of it."""
    hourly, counts = result.case.hourly, Counter(result.case.hour_of)
    totals, bids = Counter[tuple[int, str]](), bids_by_hour(hourly)
    for done in result.intervals:
        hour, desired = done.conditions.hour, done.desired.tolist()
        for unit in np.flatnonzero(done.conditions.on).tolist():
            totals[hour, hourly.fleet.names[unit]] += desired[unit]
        for name, mw in consumed(bids[hour], done.bids).items():
            if mw:
                totals[hour, name] -= mw
    for (hour, name), total in sorted(totals.items()):
        mean = round_half_away(total, counts[hour])
        yield {"asset": name, "hour_start": hourly.hours[hour], "desired_mw": mean}


def _coordinated_nodes(result: RealTimeResult) -> set[str]:
    return {bid.location for bid in result.case.hourly.bids if bid.quarter is not None}


def _external_schedules(result: RealTimeResult) -> Rows:
    hourly, totals = result.case.hourly, Counter[tuple[int, str, str, BidKind]]()
    bids = bids_by_hour(hourly)
    for done in result.intervals:
        for bid, mw in zip(bids[done.conditions.hour], done.bids.tolist(), strict=True):
            if bid.kind.is_external and mw:
                totals[bid.hour, bid.participant, bid.location, bid.kind] += bid.kind.sign * mw
    coordinated = _coordinated_nodes(result)
    for (hour, name, node, kind), total in sorted(totals.items()):
        where = {"participant": name, "location": node, "hour_start": hourly.hours[hour]}
        where["transaction"] = "coordinated" if node in coordinated else "ordinary"
        yield where | {"kind": kind, "mwh": round_half_away(total, INTERVALS)}


def _import_offers(result: RealTimeResult) -> Rows:
    """Yield what was offered, since an import keeps its FER credit even if it was not wanted."""
    hourly, totals, hours = result.case.hourly, Counter[tuple[int, str, str]](), result.case.hour_of
    for bid in hourly.bids:
        if bid.kind is BidKind.IMPORT and hours[0] <= bid.hour <= hours[-1]:
            totals[bid.hour, bid.participant, bid.location] += bid.mean_mw
    for (hour, name, node), mwh in sorted(totals.items()):
        yield {"participant": name, "location": node, "hour_start": hourly.hours[hour], "mwh": mwh}


def _trips(result: RealTimeResult) -> Rows:
    """Yield each unit that was running when its maximum was redeclared to zero without notice."""
    case, was_on = result.case, result.case.plan.was_on
    outages = (case.most == 0) & (case.declared == np.arange(len(case.intervals)))
    for start, done, out in zip(case.intervals, result.intervals, outages.T, strict=True):
        for unit in np.flatnonzero(was_on & out).tolist():
            yield {"asset": case.hourly.fleet.names[unit], "at": start, "cause": "trip"}
        was_on = done.conditions.on


def _emergencies(result: RealTimeResult) -> Rows:
    hours = {done.conditions.hour for done in result.intervals if done.minimum_generation}
    for hour in sorted(hours):
        yield {"kind": "minimum_generation", "hour_start": result.case.hourly.hours[hour]}


def _designations(result: RealTimeResult) -> Columns:
    hourly = result.case.hourly
    names = [*hourly.fleet.names, *sorted({bid.asset for bid in hourly.bids if bid.asset})]
    number = {name: n for n, name in enumerate(names)}
    held = np.zeros((len(result.intervals), len(names), len(PRODUCTS)), np.int64)
    for own, done in zip(held, result.intervals, strict=True):
        own[: len(done.designated)] = done.designated
        for name, mw in done.demand_designated.items():
            own[number[name]] = mw
    intervals, assets = np.nonzero(held.any(axis=2))
    return {
        "asset": (assets, names),
        "interval_start": (intervals, result.case.intervals),
        **{f"{name}_mw": held[intervals, assets, n] for n, name in enumerate(PRODUCTS)},
    }


def _scarcity(result: RealTimeResult, capacity_zones: Mapping[str, str]) -> Rows:
    """Yield each Capacity Scarcity Condition, with the load and the requirement of its area.

    Recalled: the system's requirement is the minimum total, unless only ten-minute is scarce.
    """
    case = result.case
    for n, done in enumerate(result.intervals):
        scarce, hour, areas = done.prices.scarce, done.conditions.hour, []
        needed = case.hourly.requirements[hour]
        if "minimum_total" in scarce or "ten_minute" in scarce:
            mw = needed.minimum_total_mw if "minimum_total" in scarce else needed.ten_minute_mw
            areas.append((case.system_zone, [*case.demand], mw))
        for zone, own in case.zonal_requirements.items():
            if zonal(zone) in scarce and (zone in capacity_zones or not capacity_zones):
                inside = [each for each in case.demand if case.reserve_zones.get(each) == zone]
                areas.append((capacity_zones.get(zone, zone), inside, int(own[hour])))
        for name, places, mw in areas:
            load = sum(int(case.demand[each][n]) for each in places)
            yield {
                "zone": name,
                "interval_start": case.intervals[n],
                "load_mw": round_half_away(load, KILOWATT),
                "reserve_requirement_mw": round_half_away(mw, KILOWATT),
            }
