"""What the sample's market does in each hour: its load, and the generators that meet it.

Units are those of `market.grid.terms`. Arrays are by row and hour, and load is negative.
"""

from dataclasses import dataclass
from datetime import date, datetime
from random import Random
from typing import NamedTuple
from zlib import crc32

import numpy as np

from energy.rules.inputs import Direction, Transaction
from energy.samples import orders
from energy.samples.grid import EXTERNALS, FULL, SMALL, Grid, sample_grid
from market.calendar import DAY, EASTERN, day_hours
from market.exact import Flags, Integers
from market.grid.terms import MWH, AssetKind, EnergyMarket

FIRST_DAY = date(2025, 7, 1)
KWH = MWH // 1_000
_SHAPE = (
    *(62, 59, 57, 56, 57, 60, 66, 73, 78, 82, 85, 88),
    *(90, 92, 94, 96, 98, 100, 99, 95, 91, 84, 75, 67),
)
"""A summer day's load, as a percentage of its peak."""


class Generator(NamedTuple):
    asset: str
    location: str
    capacity: int
    cost: int
    """The cost of one MWh."""


class External(NamedTuple):
    participant: str
    location: str
    kind: Direction
    transaction: Transaction
    mwh: int


class DayPlan(NamedTuple):
    day: date
    hours: list[datetime]
    schedule: Integers
    """By asset: what cleared day-ahead. The generators come first, in the plan's order."""
    desired: Integers
    """By generator: its Desired Dispatch Point."""
    metered: Integers
    """By asset, except tie lines and unmetered load."""
    cleared_externals: Integers
    externals: Integers
    day_ahead_price: Integers
    """By hour: the cost of the last generator that is needed."""
    real_time_price: Integers
    out: Flags
    """By generator: the hours that a trip keeps it offline."""


@dataclass(frozen=True)
class Plan:
    seed: int
    grid: Grid
    generators: list[Generator]
    externals: list[External]
    peaks: Integers
    """By asset: the size of a load, a battery or a demand reduction."""
    days: list[DayPlan]

    def draws(self, purpose: str, day: date = date.min) -> np.random.Generator:
        """Return a random generator seeded by purpose and day, so that no table affects another."""
        return np.random.default_rng([crc32(f"{self.seed} {purpose}".encode()), day.toordinal()])


def sample_plan(
    seed: int = 1, *, scale: int = 1, days: int = 31, small: bool = False, first: date = FIRST_DAY
) -> Plan:
    random, size = Random(seed), (SMALL if small else FULL).times(scale)
    grid, peak = sample_grid(random, size, first), size.peak_mw * MWH
    units = [grid.assets[n] for n in grid.rows(AssetKind.GENERATOR)]
    weights = [random.randint(*(300, 900) if n % 8 == 0 else (5, 120)) for n in range(len(units))]
    costs = [random.randint(500, 5_500) * 10 for _ in units]
    for n in range(3, len(units), 4):
        costs[n] = random.randint(6_000, 25_000) * 10
    generators = [
        Generator(unit.asset, unit.location, capacity, cost)
        for unit, capacity, cost in zip(units, _parts(peak * 5 // 4, weights), costs, strict=True)
    ]
    peaks = np.zeros(len(grid.assets), np.int64)
    for kind, total in (
        (AssetKind.LOAD, -peak),
        (AssetKind.STORAGE_LOAD, -peak // 100),
        (AssetKind.TRANSMISSION_STORAGE, -peak // 1_000),
        (AssetKind.DEMAND_RESPONSE, peak // 100),
    ):
        rows = grid.rows(kind)
        peaks[rows] = _parts(total, [random.randint(2, 20) ** 2 for _ in rows])
    externals = []
    for n, mwh in enumerate(_parts(peak // 6, [1] * size.transactions)):
        way = Direction.EXPORT if n % 5 == 4 else Direction.IMPORT
        how = {1: Transaction.COORDINATED, 2: Transaction.CURTAILED}.get(
            n % 7, Transaction.ORDINARY
        )
        where = grid.participants[-1 - n], EXTERNALS[n % size.externals]
        externals.append(External(*where, way, how, -mwh if way is Direction.EXPORT else mwh))
    plan = Plan(seed, grid, generators, externals, peaks, [])
    plan.days.extend(_day(plan, first + n * DAY) for n in range(days))
    return plan


def varied(values: Integers, draws: np.random.Generator, low: int, high: int) -> Integers:
    """Return each value times a random `low` to `high` thousandths, in whole kWh."""
    found: Integers = values * draws.integers(low, high + 1, values.shape) // (1_000 * KWH) * KWH
    return found


def _parts(total: int, weights: list[int]) -> list[int]:
    whole, tenth = sum(weights), MWH // 10
    return [total * each // whole // tenth * tenth for each in weights]


def _day(plan: Plan, day: date) -> DayPlan:
    draws, grid, hours = plan.draws("plan", day), plan.grid, list(day_hours(day))
    clock = np.array([hour.astimezone(EASTERN).hour for hour in hours])
    weather = int(draws.integers(72, 99)) - (7 if day.weekday() > 4 else 0)
    percent = np.zeros((len(grid.assets), len(hours)), np.int64)
    percent[grid.rows(AssetKind.LOAD)] = np.array(_SHAPE)[clock] * weather // 100
    percent[grid.rows(AssetKind.STORAGE_LOAD, AssetKind.TRANSMISSION_STORAGE)] = 100 * (clock < 4)
    percent[grid.rows(AssetKind.DEMAND_RESPONSE)] = 100 * (abs(clock - 17) < 2)
    expected = plan.peaks[:, None] * percent // 100
    schedule, metered = varied(expected, draws, 960, 1_020), varied(expected, draws, 960, 1_040)
    schedule[grid.rows(AssetKind.TRANSMISSION_STORAGE)] = 0

    offered = np.array([[each.mwh] * len(hours) for each in plan.externals], np.int64)
    cleared = varied(offered, draws, 500, 1_000) // MWH * MWH
    flowed = np.where(draws.integers(10, size=cleared.shape) == 0, cleared // 2, cleared)

    capacity = np.array([[each.capacity] * len(hours) for each in plan.generators], np.int64)
    units = len(capacity)
    least, most = orders.limits(EnergyMarket.DAY_AHEAD, capacity, clock)
    demand = -schedule.sum(axis=0) - cleared.sum(axis=0)
    schedule[:units], ahead = _dispatch(plan, least, most, demand)
    least, most = orders.limits(EnergyMarket.REAL_TIME, capacity, clock)
    # A few of the smaller units trip, and the rest of the fleet also makes up the losses.
    trips = (draws.integers(40, size=(units, 1)) == 0) & (capacity < capacity.sum(axis=0) // 20)
    trips[orders.ordered(units)] = False
    out = trips & (clock >= draws.integers(24, size=(units, 1)))
    load = -np.minimum(metered, 0).sum(axis=0)
    desired, price = _dispatch(plan, least, most * ~out, load * 102 // 100 - flowed.sum(axis=0))
    metered[:units] = varied(desired, draws, 995, 1_005)
    return DayPlan(day, hours, schedule, desired, metered, cleared, flowed, ahead, price, out)


def _dispatch(
    plan: Plan, least: Integers, most: Integers, demand: Integers
) -> tuple[Integers, Integers]:
    """Dispatch in merit order, and return each generator's output and each hour's price."""
    costs = np.array([each.cost for each in plan.generators], np.int64)
    capacity, demand = most - least, demand - least.sum(axis=0)
    order, output = np.argsort(costs, kind="stable"), np.zeros_like(capacity)
    cheaper = np.cumsum(capacity[order], axis=0) - capacity[order]
    output[order] = np.clip(demand // KWH * KWH - cheaper, 0, capacity[order])
    return least + output, (costs[:, None] * (output > 0)).max(axis=0)
