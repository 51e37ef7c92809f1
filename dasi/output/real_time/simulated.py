"""What would be measured if everything followed its dispatch, for a study of a day.

The tables have names of their own, so that they never take the place of real readings unasked.
"""

from collections import Counter, defaultdict
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np

from dasi.rules.products import BidKind
from dasi.rules.real_time.bids import bids_by_hour, consumed
from dasi.rules.real_time.results import ENERGY, RealTimeResult
from dasi.tables.real_time import results as tables
from dasi.tables.real_time.settlement import ForSettlement
from market.calendar import operating_day
from market.declaration import Content
from market.exact import Integers, scaled, shared
from market.frames import Columns
from market.grid.leads import owners_on
from market.grid.terms import INTERVALS, MWH, AssetKind
from market.tables import frame_chunks, table_text
from market.units import round_half_away

KILOWATT = MWH // 1000


def simulated_files(result: RealTimeResult, ties: ForSettlement) -> dict[str, Content]:
    """Return the simulated tables by file name. The readings are empty if some are unknown."""
    case, names = result.case, sorted(result.case.hourly.assets)
    mw, metered = _readings(result, ties, {name: n for n, name in enumerate(names)})
    hours, firsts = np.unique(case.hour_of, return_index=True)
    mwh = scaled(np.add.reduceat(mw, firsts, axis=1), 1, INTERVALS)

    def columns(time: str, starts: Any, value: str, values: Integers, given: Any) -> Columns:
        assets, steps = np.nonzero(given)
        return {"asset": (assets, names), time: (steps, starts), value: values[assets, steps]}

    starts = [case.hourly.hours[hour] for hour in hours]
    meters = columns("hour_start", starts, "mwh", mwh, metered[:, firsts])
    telemetry = columns("interval_start", case.intervals, "mw", mw, metered)
    provided = table_text(tables.SIMULATED_PERFORMANCE, _performance(result, ties))
    return {
        f"{tables.SIMULATED_METERS.name}.csv": frame_chunks(tables.SIMULATED_METERS, meters),
        f"{tables.SIMULATED_TELEMETRY.name}.csv": frame_chunks(
            tables.SIMULATED_TELEMETRY, telemetry
        ),
        f"{tables.SIMULATED_PERFORMANCE.name}.csv": provided,
    }


def _readings(
    result: RealTimeResult, ties: ForSettlement, number: Mapping[str, int]
) -> tuple[Integers, Any]:
    """Return the MW by asset and interval, and flags for those that a meter would show.

    A location's demand is shared among its loads as their day-ahead demand was, or else equally.
    """
    case, hourly, hour_of = result.case, result.case.hourly, np.array(result.case.hour_of)
    mw = np.zeros((len(number), len(hour_of)), np.int64)
    metered, bids = np.zeros(mw.shape, bool), bids_by_hour(hourly)
    units = [number[name] for name in hourly.fleet.names]
    mw[units] = np.array([done.desired for done in result.intervals]).T
    demand = _served(result)
    for n, done in enumerate(result.intervals):
        for bid, taken in zip(bids[hour_of[n]], done.bids.tolist(), strict=True):
            if bid.kind is BidKind.PRICE_SENSITIVE and bid.asset:
                mw[number[bid.asset], n] -= taken
            elif bid.kind is BidKind.PRICE_SENSITIVE:
                demand[bid.location][n] += taken
    for hour in set(case.hour_of):
        start, during, loads = hourly.hours[hour], hour_of == hour, defaultdict(list)
        for name in sorted(owners_on(hourly.ownership, operating_day(start))):
            asset = hourly.assets[name]
            if asset.kind not in (AssetKind.UNMETERED_LOAD, AssetKind.TIE_LINE):
                metered[number[name], during] = True
            if asset.kind is AssetKind.LOAD:
                loads[asset.location].append(name)
        dispatched = {bid.asset for bid in bids[hour]}
        for place, load in demand.items():
            if own := [name for name in loads[place] if name not in dispatched] or loads[place]:
                cleared = np.array([ties.day_ahead_loads.get((name, start), 0) for name in own])
                weights = np.outer(cleared + (not cleared.any()), np.ones_like(load[during]))
                mw[np.ix_([number[name] for name in own], during)] -= shared(load[during], weights)
            elif load[during].any():
                # Readings that left this load out would settle, and be wrong.
                return mw, np.zeros_like(metered)
    return mw, metered


def _served(result: RealTimeResult) -> dict[str, Integers]:
    """Return each location's demand by interval, less demand response and any that was shed.

    A reduction comes off its own location or region, as far as that has demand, and then off all.
    """
    hourly, demand = result.case.hourly, {n: mw.copy() for n, mw in result.case.demand.items()}
    rest = np.array([done.shortages.get(ENERGY, 0) for done in result.intervals])
    for unit, name in enumerate(hourly.fleet.names):
        if (asset := hourly.assets[name]).kind is AssetKind.DEMAND_RESPONSE:
            reduced = np.array([done.desired[unit] for done in result.intervals])
            for place in (asset.location, hourly.locations[asset.location].region):
                if place in demand:
                    taken = np.minimum(reduced, demand[place])
                    demand[place] -= taken
                    reduced -= taken
            rest += reduced
    left = np.array([*demand.values()])
    left -= shared(np.minimum(rest, left.sum(axis=0)), left)
    return defaultdict(lambda: np.zeros_like(rest), zip(demand, left, strict=True))


def _performance(result: RealTimeResult, ties: ForSettlement) -> Iterator[dict[str, Any]]:
    """Yield each capacity resource's dispatch and designations, wherever reserve is scarce."""
    hourly, bids = result.case.hourly, bids_by_hour(result.case.hourly)
    for start, done in zip(result.case.intervals, result.intervals, strict=True):
        if not done.prices.scarce:
            continue
        own, energy, reserve = bids[done.conditions.hour], Counter[str](), Counter[str]()
        units = zip(hourly.fleet.names, done.desired, done.designated.sum(axis=1), strict=True)
        taken = consumed(own, done.bids).items()
        loads = ((name, -mw, sum(done.demand_designated[name])) for name, mw in taken)
        flows = (
            ((bid.participant, bid.location), bid.kind.sign * mw, 0)
            for bid, mw in zip(own, done.bids, strict=True)
            if bid.kind.is_external
        )
        parts: list[tuple[Any, int, int]] = [*units, *loads, *flows]
        for part, mw, held in parts:
            if resource := ties.resources.get(part):
                energy[resource] += int(mw)
                reserve[resource] += int(held)
        for resource in sorted({*ties.resources.values()}):
            yield {
                "resource": resource,
                "interval_start": start,
                "energy_mw": round_half_away(energy[resource], KILOWATT),
                "reserve_mw": round_half_away(reserve[resource], KILOWATT),
            }
