"""An interval's prices, each the cost of the next increment (III.2.5, III.2.7A)."""

from collections.abc import Collection, Mapping, Sequence

import numpy as np

from dasi.rules.margins import TOLERANCE, cheapest_moves
from dasi.rules.network import lmps_of
from dasi.rules.program import ABSENT, Floats, Matrices
from dasi.rules.real_time.model import Model, Problem
from dasi.rules.real_time.results import ENERGY, EXCESS, NOT_SCARCITY, Prices, zonal
from dasi.rules.requirements import COUNTS_TOWARD
from dasi.rules.results import Components, Move, Price
from dasi.rules.schedules import exact
from dasi.rules.supply import split_blocks
from market.grid.terms import MWH, REST_OF_SYSTEM
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR
from market.units import round_half_away

SHORTAGE = "shortage"
FLOOR_RULE, DEFICIENT_RULE = "III.2.5(c)", "III.2.6.1(b)"
_CENT: int = DOLLAR // 100
_FINE = 10**5
"""The parts of a cent that are more than the solver's noise."""


def to_cents(dollars: float) -> int:
    """Return a price in whole cents. The solver's noise goes first, so that a half is a half."""
    return round_half_away(round(dollars * 100 * _FINE), _FINE) * _CENT


class Pricing:
    """The prices of one pricing run, whose `values` solve its `program`."""

    def __init__(self, model: Model, problem: Problem, program: Matrices, values: Floats) -> None:
        # Reserve is free, so holding all of it is optimal too. A requirement with reserve to spare
        # then does not bind, and its price needs no solving.
        room, values = problem.room, values.copy()
        spare = np.maximum(0, room.most - values[model.blocks].sum(axis=1))
        held = np.minimum(room.reserves.cumsum(axis=1), spare[:, None])
        values[model.reserves] = np.diff(held, prepend=0)
        self.model, self.problem, self.program, self.values = model, problem, program, values
        self.case = model.system.case
        self._short = {column: name for name, column in model.shortages.items()}

    def prices(self, imbalances: Collection[str]) -> Prices:
        """Return the prices, given whether the dispatch had `ENERGY` short, or an `EXCESS`."""
        model, grid = self.model, self.case.hourly.grid
        zones = [REST_OF_SYSTEM, *self.case.zonal_requirements]
        raised = {zone: self._raised(zone) for zone in zones}
        loads = [] if imbalances else [(row,) for row in model.buses.tolist()]
        wanted = [*loads, *dict.fromkeys(rows for own in raised.values() for rows in own.values())]
        overloads = model.overloads[model.overloads != ABSENT]
        moves = cheapest_moves(self.program, self.values, wanted, overloads, model.spare)
        reserves = {
            zone: {product: self._explained(moves[rows] or {}) for product, rows in own.items()}
            for zone, own in raised.items()
        }
        steps = [moves[rows] for rows in loads]
        if any(each is not None for each in steps):
            buses = [
                self._deficient(reserves) if each is None else self._explained(each, energy=True)
                for each in steps
            ]
            lmps = self._lmps(buses, steps)
        else:
            floor = Price(parameters.OFFER_FLOOR.on(self.case.hourly.day), rule=FLOOR_RULE)
            price = floor if EXCESS in imbalances else self._deficient(reserves)
            buses = [price] * len(grid.buses)
            lmps = dict.fromkeys(grid.weights, Components(price.price, 0, 0))
        output = exact(self.values[model.blocks].sum(axis=1))
        return Prices(buses, lmps, reserves, self._scarce(reserves), output)

    def _lmps(
        self, buses: Sequence[Price], steps: Sequence[Mapping[int, float] | None]
    ) -> dict[str, Components]:
        """Return the LMPs. Congestion comes from unrounded costs, so that rounding makes none."""
        grid, cost = self.case.hourly.grid, self.program.cost
        unrounded = [
            price.price / DOLLAR if own is None else sum(cost[n] * mw for n, mw in own.items())
            for price, own in zip(buses, steps, strict=True)
        ]
        fine, found = lmps_of(grid, [round(each * 100 * _FINE) for each in unrounded]), {}
        for name, own in lmps_of(grid, [each.price // _CENT for each in buses]).items():
            congestion = round_half_away(fine[name].congestion, _FINE)
            cents = own.energy, congestion, own.lmp - own.energy - congestion
            found[name] = Components(*(_CENT * each for each in cents))
        return found

    def _raised(self, zone: str) -> dict[str, tuple[int, ...]]:
        """Return, by product, the rows of every requirement that it counts toward (III.2.7A(d))."""
        rows, own = self.model.required, [] if zone == REST_OF_SYSTEM else [zonal(zone)]
        return {p: tuple(rows[n] for n in (*names, *own)) for p, names in COUNTS_TOWARD.items()}

    def _scarce(self, reserves: Mapping[str, Mapping[str, Price]]) -> list[str]:
        """Return the requirements whose penalty factors are in a price, and make a scarcity."""
        priced = {
            move.name
            for own in reserves.values()
            for price in own.values()
            for move in price.moves
            if move.what == SHORTAGE and move.mw > 0
        }
        return [
            name
            for column, name in self._short.items()
            if name not in NOT_SCARCITY and (name in priced or self.values[column] > TOLERANCE)
        ]

    def _deficient(self, reserves: Mapping[str, Mapping[str, Price]]) -> Price:
        """Return the price where there is no next MW: the dearest offer that is on, plus TMSR."""
        problem, bids = self.problem, self.model.system.bids
        _, offered = split_blocks(problem.tops, 0 * problem.room.most, problem.room.most)
        # With no unit on, every offer counts, or load that is wholly unserved would have no price.
        counted = (problem.room.high > 0) | (not problem.room.high.any())
        online = problem.prices[(offered > 0) & counted[:, None]]
        prices = [*online.tolist(), *bids.prices[problem.hour][problem.bid_mw > 0].tolist()]
        offer, reserve = to_cents(max(prices, default=0)), reserves[REST_OF_SYSTEM]["tmsr"].price
        return Price(offer + reserve, offer, 0, reserve, rule=DEFICIENT_RULE)

    def _explained(self, steps: Mapping[int, float], *, energy: bool = False) -> Price:
        """Return the cost of some moves. Reserve has no offers, so its redispatch is all lost."""
        model, hour, bids = self.model, self.problem.hour, self.model.system.bids
        moves, whole, offer, penalty = [], 0.0, 0.0, 0.0
        for column, step in steps.items():
            cost, sign = float(self.program.cost[column]), 1
            whole += step * cost
            if column in self._short:
                name, what = self._short[column], SHORTAGE
                penalty += step * cost
            elif column < model.blocks.size:  # the blocks are the first columns
                name, what = self.case.hourly.fleet.names[column // model.blocks.shape[1]], ENERGY
            elif (place := np.flatnonzero(model.bids[bids.columns[hour]] == column)).size:
                bid = bids.by_hour[hour][place[0]]
                name, what, sign = bid.bid, bid.kind, bid.kind.sign
            else:
                continue
            if energy and what != SHORTAGE and sign * step > 0:
                offer += step * cost
            moves.append(Move(name, what, hour, round(step * MWH), round(sign * cost * DOLLAR)))
        price, offered, short = to_cents(whole), to_cents(offer), to_cents(penalty)
        return Price(price, offered, price - offered - short, short, moves)
