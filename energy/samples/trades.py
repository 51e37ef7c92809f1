"""The sample's schedules, bilaterals, rights and emergencies."""

from collections.abc import Iterator, Sequence
from random import Random
from typing import Any

import numpy as np

from energy.rules.inputs import Emergency, EmergencyKind, Hours, NetworkLoad, Right, Transfer
from energy.samples.grid import EXTERNALS, HUB
from energy.samples.plan import DayPlan, Plan, varied
from energy.samples.rows import long_rows
from market.calendar import DAY
from market.exact import Integers
from market.frames import Columns
from market.grid.series import KEYS
from market.grid.terms import MWH, WHOLE, AssetKind, Cleared, EnergyMarket, LocationKind

_CLEARED = {
    AssetKind.GENERATOR: Cleared.GENERATION,
    AssetKind.LOAD: Cleared.LOAD,
    AssetKind.STORAGE_LOAD: Cleared.LOAD,
    AssetKind.DEMAND_RESPONSE: Cleared.DEMAND_REDUCTION,
}
_BILATERALS = (
    (EnergyMarket.DAY_AHEAD, Transfer.MARKET),
    (EnergyMarket.REAL_TIME, Transfer.MARKET),
    (EnergyMarket.REAL_TIME, Transfer.LOAD),
    (EnergyMarket.DAY_AHEAD, Transfer.MARKET_AND_LOSSES),
)


def day_ahead(plan: Plan, day: DayPlan) -> Iterator[Columns]:
    grid, random, draws = plan.grid, Random(plan.seed), plan.draws("virtuals", day.day)
    number = {each.asset: n for n, each in enumerate(grid.assets)}
    rows: dict[tuple[Any, ...], Integers] = {}
    for share in grid.ownership:
        asset = grid.assets[number[share.asset]]
        if share.holds_on(day.day) and asset.kind in _CLEARED:
            key = share.participant, asset.location, _CLEARED[asset.kind], asset.asset
            rows[key] = day.schedule[number[asset.asset]] * share.share // WHOLE
    for each, mwh in zip(plan.externals, day.cleared_externals, strict=True):
        rows[each.participant, each.location, Cleared(each.kind), None] = mwh
    # Each increment is matched by a decrement elsewhere, so that supply still meets load.
    places = [HUB, *grid.places(LocationKind.LOAD_ZONE, LocationKind.NODE)]
    for mwh in draws.integers(-50, 100, (grid.size.virtuals // 2, len(day.hours))).clip(0):
        for kind, sign in ((Cleared.INCREMENT, 1), (Cleared.DECREMENT, -1)):
            virtual = random.choice(grid.participants[::3]), random.choice(places), kind, None
            rows[virtual] = rows.get(virtual, 0) + sign * mwh * MWH // 10
    yield _keyed("day_ahead", day, list(rows), np.array(list(rows.values())))


def external_schedules(plan: Plan, day: DayPlan) -> Iterator[Columns]:
    yield _keyed("external_schedules", day, [each[:4] for each in plan.externals], day.externals)


def internal_bilaterals(plan: Plan, day: DayPlan) -> Iterator[Columns]:
    """Yield a day's internal bilaterals, in which owners of load buy part of that load."""
    grid, random = plan.grid, Random(plan.seed)
    owners = {each.asset: each.participant for each in grid.ownership if not each.start}
    loads, keys, sizes = grid.rows(AssetKind.LOAD), [], []
    for n in range(grid.size.bilaterals):
        row, (market, kind) = loads[n % len(loads)], _BILATERALS[n % len(_BILATERALS)]
        asset = grid.assets[row]
        buyer = owners[asset.asset]
        seller = next(each for each in random.sample(grid.participants, 2) if each != buyer)
        place = HUB if n % 8 == 0 else asset.location
        keys.append((seller, buyer, place, market, kind, f"B{n + 1:04}"))
        sizes.append(-day.schedule[row])
    mwh = varied(np.array(sizes), plan.draws("bilaterals", day.day), 100, 150)
    yield _keyed("internal_bilaterals", day, keys, mwh)


def _keyed(table: str, day: DayPlan, keys: Sequence[Sequence[Any]], mwh: Integers) -> Columns:
    columns = dict(zip(KEYS[table], zip(*keys, strict=True), strict=True))
    return long_rows(columns, "hour_start", day.hours, {"mwh": mwh}, mwh != 0)


def rights(plan: Plan) -> Iterator[Right]:
    grid, random = plan.grid, Random(plan.seed)
    nodes, zones = grid.places(LocationKind.NODE), [HUB, *grid.places(LocationKind.LOAD_ZONE)]
    first, most = plan.days[0].day, 10 * grid.size.peak_mw // grid.size.rights
    for n in range(grid.size.rights):
        holder, mw = random.choice(grid.participants[::3]), random.randint(1, most) * MWH // 10
        term = (first, first + 31 * DAY) if n % 2 else (None, None)
        path = random.choice(nodes), random.choice(zones)
        yield Right(holder, *path, mw, random.choice(list(Hours)), *term)


def emergencies(plan: Plan) -> list[Emergency]:
    hours, mwh = plan.days[0].hours, plan.grid.size.peak_mw * MWH // 200
    seller = plan.grid.participants[-1]
    return [
        Emergency(EmergencyKind.SECURITY, EXTERNALS[0], hours[9], mwh, 180_000),
        Emergency(EmergencyKind.SALE, EXTERNALS[1], hours[12], mwh, 300_000),
        Emergency(EmergencyKind.PURCHASE, EXTERNALS[1], hours[17], mwh, 650_000),
        Emergency(EmergencyKind.PURCHASE, EXTERNALS[0], hours[18], mwh, 500_000, seller),
    ]


def network_load(plan: Plan) -> list[NetworkLoad]:
    customers = plan.grid.participants[: plan.grid.size.customers]
    least = 2 * plan.grid.size.peak_mw * MWH // (9 * len(customers))
    return [NetworkLoad(name, least * (n % 8 + 1)) for n, name in enumerate(customers)]
