"""The whole program: energy at each bus, the forecast, and the reserves (III.1.10.8(a))."""

import numpy as np

from dasi.rules.demand import add_demand
from dasi.rules.inputs import DayAhead
from dasi.rules.network import add_limits, limits_of, spread
from dasi.rules.offers import continuous_storage
from dasi.rules.products import BidKind
from dasi.rules.program import ABSENT, INFINITY, Program, earlier
from dasi.rules.requirements import add_requirements, demand_curves, zones_of
from dasi.rules.reserves import EIR, add_awards
from dasi.rules.supply import add_supply
from market.exact import Integers
from market.grid.terms import MWH, WHOLE
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR

# These only put the steps of III.2.6.1(b) and (c) in order. They set no price, and are no cost.
CURTAILING, UNBALANCED = 30_000.0, 60_000.0


class Model:
    """A case as a mixed-integer program, with the columns and rows to read its answer from.

    `prices` are those of the units' energy blocks, verified or capped.
    """

    def __init__(self, case: DayAhead, prices: Integers) -> None:
        self.case, self.prices, self.program = case, prices, Program()
        self.supply = add_supply(self.program, case, prices)
        self.bid_hours = np.array([bid.hour for bid in case.bids], np.int64)
        self.signs = np.array([bid.kind.sign for bid in case.bids], np.int64)
        self.fixed = np.array([bid.price is None for bid in case.bids], bool)
        self.external = np.array([bid.kind.is_external for bid in case.bids], bool)
        self.bid_mw = np.array([bid.mw / MWH for bid in case.bids])
        offered = np.array([(bid.price or 0) / DOLLAR for bid in case.bids])
        self.unit_buses = spread(case.grid, [case.assets[n].location for n in case.fleet.names])
        self.bid_buses = spread(case.grid, [bid.location for bid in case.bids])
        self.delivered = 1 - np.array(case.grid.loss_factors) / WHOLE
        """By bus. Each step of III.2.6.1 is weighed by it, so that losses favour no place."""
        self.bids = self.program.columns(~self.fixed, self.signs * offered, self.bid_mw)
        self.cuts = self.program.columns(
            self.fixed & self.external, CURTAILING * self.bid_buses @ self.delivered, self.bid_mw
        )
        """How much of a fixed External Transaction (III.1.10.7) is curtailed."""
        self.demand_on = add_demand(self.program, case, self.bids)
        self.awards = add_awards(self.program, case, self.supply, self.bids, self.demand_on)
        self._balance()
        self._transmission()
        self._external_limits()
        self._requirements()
        self._storage()
        self.matrices = self.program.matrices()
        self.emergency = np.zeros(self.program.width, bool)
        """Flags the columns of III.2.6.1(b) and (c)."""
        for columns in (self.cuts, self.shed, self.excess):
            self.emergency[columns[columns != ABSENT]] = True
        self.steps = self.matrices.cost * self.emergency / CURTAILING
        """An objective that takes those steps in order, and as little as it can."""

    def _balance(self) -> None:
        case, program = self.case, self.program
        every = np.ones((len(case.grid.buses), len(case.hours)), bool)
        net, load = np.zeros((2, len(case.hours), len(case.grid.buses)))
        at_buses = self.bid_buses * (self.bid_mw * self.fixed)[:, None]
        np.add.at(net, self.bid_hours, -self.signs[:, None] * at_buses)
        np.add.at(load, self.bid_hours, at_buses * ~self.external[:, None])
        self.fixed_load = total = load.sum(axis=1)
        shares = np.divide(load.T, total, out=0 * load.T, where=total > 0)

        self.injections = program.columns(every, lower=-INFINITY)
        self.shed = program.columns(total > 0, UNBALANCED * self.delivered @ shares, total)
        """By hour, since all fixed demand is cut in one proportion (III.2.6.1(b)(iii))."""
        self.excess = program.columns(every, UNBALANCED * self.delivered[:, None])
        terms = ((-1, self.injections), (shares, self.shed[None]), (-1, self.excess))
        self.buses = program.rows(every, *terms, least=net.T, most=net.T)
        units, buses = np.nonzero(self.unit_buses)
        share = self.unit_buses[units, buses, None]
        program.add(self.buses[buses], share, self.supply.output[units])
        # Only what runs at a bus can be backed down there.
        running = program.rows(every, (1, self.excess), most=0)
        program.add(running[buses], -share, self.supply.output[units])
        bids, buses = np.nonzero(self.bid_buses)
        rows = self.buses[buses, self.bid_hours[bids]]
        share = self.signs[bids] * self.bid_buses[bids, buses]
        program.add(rows, share, self.bids[bids])
        program.add(rows, -share, self.cuts[bids])
        program.rows(every[0], (self.delivered, self.injections.T), least=0, most=0)

    def _transmission(self) -> None:
        grid, day = self.case.grid, self.case.day
        self.limits = limits_of(grid)
        penalties = np.where(
            np.isin(self.limits.names, [each.interface for each in grid.interfaces]),
            parameters.INTERFACE_PENALTY.on(day),
            parameters.LINE_PENALTY.on(day),
        )
        self.overloads = add_limits(self.program, self.limits, self.injections, penalties)

    def _external_limits(self) -> None:
        """Add each External Node's import and export limits.

        The rows hold only transactions, so they add nothing to an LMP (III.2.6.1(a)).
        """
        places = np.array([bid.location for bid in self.case.bids])
        for limit in self.case.external_limits:
            own = self.external & (self.bid_hours == limit.hour) & (places == limit.location)
            signs = self.signs[own]
            fixed = signs @ (self.bid_mw * self.fixed)[own]
            imports, exports = (
                INFINITY if mw is None else mw / MWH for mw in (limit.import_mw, limit.export_mw)
            )
            terms = ((signs, self.bids[own]), (-signs, self.cuts[own]))
            self.program.rows(own.any(), *terms, least=-exports - fixed, most=imports - fixed)

    def _requirements(self) -> None:
        """Add the forecast and reserve requirements. A row is `ABSENT` where one is zero."""
        program, day = self.program, self.case.day
        forecast = np.array([each.forecast_mw for each in self.case.requirements]) / MWH
        fixed_exports = -self.signs * self.bid_mw * (self.fixed & self.external)
        flowing = np.bincount(self.bid_hours, fixed_exports, len(forecast))
        rows = program.rows(forecast > 0, least=forecast + flowing)
        program.add(rows[:, None], 1, self.awards.columns[:, :, EIR])
        program.add(rows, 1, self.supply.output)
        program.add(rows, -1, self.excess)
        program.add(rows[self.bid_hours], self.signs * self.external, self.bids)
        program.add(rows[self.bid_hours], -self.signs, self.cuts)
        short = program.columns(forecast > 0, parameters.FORECAST_PENALTY.on(day) / DOLLAR)
        program.add(rows, 1, short)

        case, awards = self.case, self.awards
        needed = {zone: case.zonal_requirements[zone] for zone in case.zones_with_requirements}
        curves = demand_curves(case.requirements, needed, day)
        zones = zones_of(case, self.limits, [case.assets[n].location for n in awards.resources])
        required, shortages = add_requirements(
            program, curves, awards.columns, zones, self.injections
        )
        self.required = {"forecast": rows, **required}
        self.shortages = {"forecast": short, **shortages}

    def _storage(self) -> None:
        """Add each pond, which fills by pumping and empties by generating (III.1.10.6)."""
        case, program = self.case, self.program
        clock, continuous = np.arange(len(case.hours))[None], continuous_storage(case)
        for each in case.storage:
            unit, every = [case.fleet.names.index(each.asset)], clock >= 0
            own = np.flatnonzero(
                [
                    bid.asset == each.pump and bid.kind is BidKind.PRICE_SENSITIVE
                    for bid in case.bids
                ]
            )
            floor = each.final_mwh / MWH * (clock == clock.max())
            level = program.columns(every, upper=each.capacity_mwh / MWH, lower=floor)
            initial = each.initial_mwh / MWH * (clock == 0)
            terms = ((1, level), (-1, earlier(level)), (1, self.supply.output[unit]))
            kept = program.rows(every, *terms, least=initial, most=initial)
            program.add(kept[0, self.bid_hours[own]], -each.efficiency / WHOLE, self.bids[own])
            # Reserve must last an hour (III.1.7.19.1(4)), on what the pond held as the hour began.
            reserves = self.awards.columns[unit, :, :EIR].reshape(*clock.shape, -1)
            drawn = ((1, reserves), (1, self.supply.output[unit]), (-1, earlier(level)))
            program.rows((reserves != ABSENT).any(axis=2), *drawn, most=initial)
            most = np.bincount(self.bid_hours[own], self.bid_mw[own], clock.size)
            # A unit that is on does not pump, but continuous storage may divide the hour.
            binary, largest = ~continuous[unit], case.fleet.terms["eco_max_mw"][unit] / MWH
            apart = program.rows(
                every,
                (most * binary, self.supply.commitment.on[unit]),
                (most / np.where(binary, INFINITY, largest), self.supply.output[unit]),
                most=most,
            )
            program.add(apart[0, self.bid_hours[own]], 1, self.bids[own])
