"""One interval's linear program. It is built once, and solved again from its last answer."""

from typing import NamedTuple

import highspy
import numpy as np

from dasi.rules.inputs import Requirement
from dasi.rules.margins import Solution, solved
from dasi.rules.network import add_limits, limits_of, spread
from dasi.rules.program import INFINITY, Floats, Matrices, Program, new_solver
from dasi.rules.real_time.bids import Bids
from dasi.rules.real_time.inputs import RealTime
from dasi.rules.real_time.results import PRODUCTS
from dasi.rules.real_time.units import Room, Units
from dasi.rules.requirements import add_requirements, demand_curves, zones_of
from dasi.rules.supply import split_blocks
from market.exact import Integers
from market.grid.terms import MWH, WHOLE
from market.parameters import dasi as parameters

_EVERY_STEP = Requirement(0, MWH, MWH, MWH, 2 * MWH)
"""With this the program has every row and column. Each interval then sets their bounds."""


class System:
    """What stays the same all day: the units, the bids, the network and the demand curves."""

    def __init__(self, case: RealTime) -> None:
        hourly, grid = case.hourly, case.hourly.grid
        self.case, self.units, self.bids = case, Units(case), Bids(case)
        self.limits = limits_of(grid)
        self.unit_buses = spread(grid, self.units.locations)
        self.bid_buses = spread(grid, self.bids.locations)
        self.delivered = 1 - np.array(grid.loss_factors) / WHOLE
        """By bus, the part of an injection that reaches the reference."""
        self.unit_delivered = self.unit_buses @ self.delivered
        self.bid_delivered = self.bid_buses @ self.delivered
        demand = np.array(list(case.demand.values())) / MWH
        self.load: Floats = demand.T @ spread(grid, list(case.demand))
        """By interval and bus."""
        self.curves = demand_curves(hourly.requirements, hourly.zonal_requirements, hourly.day)
        loads = [hourly.assets[name].location for name in self.bids.loads]
        self.zones = zones_of(hourly, self.limits, [*self.units.locations, *loads])


class Problem(NamedTuple):
    """What changes from one solution of the program to the next. Quantities are in MW."""

    hour: int
    room: Room
    tops: Integers
    prices: Floats
    """By unit and block, in $/MWh."""
    load: Floats
    """By bus."""
    bid_mw: Floats
    """By column of `Bids`, like the next."""
    bid_least: Floats
    reserve_cost: Floats | None = None
    """By unit, in $/MWh. Only the look-ahead gives reserve a cost."""
    not_reserve: Floats | None = None
    """By dispatchable load, the minimum that it must go on consuming."""


class Model:
    """The program for offers with some number of blocks (III.1.7.6(a), III.1.7.9, III.2.7A(a))."""

    def __init__(self, system: System, blocks: int) -> None:
        self.system, program = system, Program()
        units, bids = np.ones(len(system.unit_buses), bool), system.bids
        self.blocks = program.columns(units[:, None].repeat(blocks, 1))
        self.reserves = program.columns(units[:, None].repeat(len(PRODUCTS), 1))
        self.bids = program.columns(np.ones(len(bids.signs), bool))
        self.headroom = program.rows(units, (1, self.blocks), (1, self.reserves))
        nodes = np.ones(len(bids.at_node), bool)
        self.nodes = program.rows(nodes, (bids.at_node * bids.signs, self.bids[None]))
        self._network(program)
        self._requirements(program)
        self._loaded = program.matrices()
        self._highs = self._loaded.solver(presolve="off")
        self.spare = new_solver(presolve="off")
        """For the prices, since making one for each interval takes as long as using it."""

    def _network(self, program: Program) -> None:
        system = self.system
        every = np.ones(len(system.delivered), bool)
        self.injections = program.columns(every, lower=-INFINITY)
        self.buses = program.rows(every, (-1, self.injections))
        units, buses = np.nonzero(system.unit_buses)
        shares = system.unit_buses[units, buses, None]
        program.add(self.buses[buses, None], shares, self.blocks[units])
        program.add(self.buses, system.bids.signs[:, None] * system.bid_buses, self.bids[:, None])
        program.rows(np.True_, (system.delivered, self.injections), least=0, most=0)
        penalty = parameters.REAL_TIME_LIMIT_PENALTY.on(system.case.hourly.day)
        penalties = np.full(len(system.limits.names), penalty)
        self.overloads = add_limits(program, system.limits, self.injections[:, None], penalties)

    def _requirements(self, program: Program) -> None:
        system, case = self.system, self.system.case
        loads = system.bids.reserves / MWH
        demand = program.columns(loads > 0, upper=loads)
        consuming = (-1.0 * system.bids.of_load, self.bids[None])
        self.consuming = program.rows(np.ones(len(loads), bool), (1, demand), consuming, most=0)
        reserves = np.vstack([self.reserves, demand])
        zones = dict.fromkeys(case.zonal_requirements, np.array([MWH]))
        curves = demand_curves([_EVERY_STEP], zones, case.hourly.day)
        rows, shortages = add_requirements(
            program, curves, reserves[:, None, :, None], system.zones, self.injections[:, None]
        )
        self.required = {name: int(row[0]) for name, row in rows.items()}
        self.shortages = {name: int(column[0]) for name, column in shortages.items()}

    def solve(self, problem: Problem) -> tuple[Matrices, Solution]:
        """Return a problem as a program, and HiGHS's optimal solution of it."""
        old, new, highs = self._loaded, self._stated(problem), self._highs
        changed = np.flatnonzero(new.cost != old.cost).astype(np.int32)
        highs.changeColsCost(len(changed), changed, new.cost[changed])
        for change, (low, high), (was_low, was_high) in (
            (highs.changeColsBounds, (new.lower, new.upper), (old.lower, old.upper)),
            (highs.changeRowsBounds, (new.least, new.most), (old.least, old.most)),
        ):
            changed = np.flatnonzero((low != was_low) | (high != was_high)).astype(np.int32)
            change(len(changed), changed, low[changed], high[changed])
        self._loaded = new
        highs.run()
        if highs.getModelStatus() != highspy.HighsModelStatus.kOptimal:
            highs.clearSolver()  # the last answer was a bad start, so `solved` starts afresh
        return new, solved(highs)

    def _stated(self, problem: Problem) -> Matrices:
        old, room, hour = self._loaded, problem.room, problem.hour
        bids, curves = self.system.bids, self.system.curves
        cost, lower, upper = old.cost.copy(), old.lower.copy(), old.upper.copy()
        least, most = old.least.copy(), old.most.copy()

        below, widths = split_blocks(problem.tops, room.low, room.high)
        lower[self.blocks], upper[self.blocks] = below, below + widths
        cost[self.blocks] = problem.prices
        upper[self.reserves], most[self.headroom] = room.reserves, room.most
        cost[self.reserves] = 0 if problem.reserve_cost is None else problem.reserve_cost[:, None]
        upper[self.bids], cost[self.bids] = problem.bid_mw, bids.signs * bids.prices[hour]
        lower[self.bids] = problem.bid_least
        most[self.consuming] = 0 if problem.not_reserve is None else -problem.not_reserve
        imports, exports = bids.node_limits[hour]
        least[self.nodes], most[self.nodes] = -exports, imports
        least[self.buses] = most[self.buses] = problem.load
        for name, row in self.required.items():
            zone, mw = self.system.zones.get(name), curves.required[name][hour]
            least[row] = (mw or -INFINITY) - (zone.limit if zone else 0)
        for name, column in self.shortages.items():
            upper[column] = curves.steps[name].mw[hour]
        return Matrices(old.matrix, cost, (lower, upper), (least, most))
