"""Each price as the cost of the next increment, and its parts (III.1.7.7, III.2.2, III.2.6)."""

from collections.abc import Iterator, Mapping, Sequence

import numpy as np

from dasi.rules.margins import TOLERANCE, Margins, fixed, solved
from dasi.rules.model import Model
from dasi.rules.offers import capped_prices
from dasi.rules.products import BidKind, Product
from dasi.rules.program import ABSENT, Floats, Matrices, values_of
from dasi.rules.results import Components, Move, Price, Schedule
from dasi.rules.schedules import emergency_minimums
from market.exact import Integers
from market.grid.terms import MWH, WHOLE
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR
from market.units import round_half_away

ENERGY, SHORTAGE = "energy", "shortage"
_RAISES = {
    "tmsr": ("spinning", "ten_minute", "total"),
    "tmnsr": ("ten_minute", "total"),
    "tmor": ("total",),
    "fer": ("forecast",),
}
_SELLS: dict[str, set[str]] = {
    "tmsr": {Product.TMSR},
    "tmnsr": {Product.TMSR, Product.TMNSR},
    "tmor": {Product.TMSR, Product.TMNSR, Product.TMOR},
    "fer": {Product.EIR, ENERGY, BidKind.IMPORT, BidKind.EXPORT},
    ENERGY: {ENERGY, *BidKind},
}
_SLACK = 1e-4
"""The MW of room that a limit is given beyond its flow, so that an offer sets the price there."""


class Pricing:
    """The prices of one dispatch: the cost of one more MW of energy or of a requirement."""

    def __init__(self, model: Model, program: Matrices, values: Floats, schedule: Schedule) -> None:
        """`program` has the commitment and the steps of III.2.6.1 fixed, and `values` solve it."""
        self.model, self.case, self.schedule, self.cost = model, model.case, schedule, program.cost
        self.labels, self.hours = _labels(model), range(len(self.case.hours))
        curtailed = values_of(values, model.cuts) > 1e-6
        exports, imports = (
            np.isin(self.hours, model.bid_hours[curtailed & (model.signs == sign)])
            for sign in (-1, 1)
        )
        self.deficient = exports | (schedule.shortages[ENERGY] > 0)
        self.in_excess = imports | (schedule.shortages["excess_energy"] > 0)
        self.moves = self._moves(program, values)

    def bus_prices(self) -> list[list[Price]]:
        """Return the energy price at each bus, by hour (III.2.6)."""
        return [
            [self._energy(row, hour) for hour, row in enumerate(rows)] for rows in self.model.buses
        ]

    def product_prices(self) -> dict[str, list[Price]]:
        """Return the three reserve prices and the FER price, by hour (III.2.6.2)."""
        return {name: [self._product(name, hour) for hour in self.hours] for name in _RAISES}

    def lmps(self, buses: Sequence[Sequence[Price]]) -> dict[str, list[Components]]:
        """Return each location's LMP by hour, as its energy, congestion and loss components.

        The reference has no congestion. A zone or Hub is a weighted mean (III.2.7, III.2.8).
        """
        grid, found = self.case.grid, {}
        energy = [round_half_away(p.price * WHOLE, WHOLE - grid.loss_factors[0]) for p in buses[0]]
        for name, weights in grid.weights.items():
            factor = sum(grid.loss_factors[bus] * share for bus, share in weights.items())
            own = found[name] = list[Components]()
            for hour, base in enumerate(energy):
                price = sum(buses[bus][hour].price * share for bus, share in weights.items())
                lmp, loss = round_half_away(price, WHOLE), round_half_away(-base * factor, WHOLE**2)
                congestion = lmp - base - loss if grid.lines else 0
                own.append(Components(base, congestion, lmp - base - congestion))
        return found

    def _moves(
        self, program: Matrices, values: Floats
    ) -> dict[tuple[int, ...], dict[int, float] | None]:
        """Return the cheapest way to raise the rows of each price.

        A transmission penalty is in no price (III.1.7.5), so a limit that is exceeded, or that an
        increment would exceed, is moved to just beyond its flow, and the dispatch is solved again.
        """
        model = self.model
        usual = model.buses[:, ~(self.deficient | self.in_excess)].ravel().tolist()
        wanted: list[tuple[int, ...]] = [(row,) for row in usual]
        wanted += [self._raised(name, hour) for name in _RAISES for hour in self.hours]
        overloads = model.overloads[model.overloads != ABSENT]
        exceeded, relaxed, optimum = overloads[values[overloads] > TOLERANCE], program, values
        while True:
            if exceeded.size:
                relaxed = fixed(relaxed, exceeded, values[exceeded] + _SLACK)
                optimum = np.array(solved(relaxed.solver()).col_value)
            margins = Margins(relaxed, optimum)
            moves = {rows: margins.of(rows) for rows in wanted}
            moved = [column for steps in moves.values() for column in steps or ()]
            if not (exceeded := overloads[np.isin(overloads, moved)]).size:
                return moves

    def _raised(self, name: str, hour: int) -> tuple[int, ...]:
        return tuple(int(self.model.required[each][hour]) for each in _RAISES[name])

    def _product(self, name: str, hour: int) -> Price:
        rows = self._raised(name, hour)
        if name == "fer" and rows != (ABSENT,) and self.deficient[hour]:
            penalty = parameters.FORECAST_PENALTY.on(self.case.day)
            return Price(penalty, penalty=penalty, rule="III.2.6.2(b)(ii)(2)")
        return self._explained(name, hour, self.moves[rows] or {})

    def _energy(self, row: int, hour: int) -> Price:
        if self.in_excess[hour] and not self.deficient[hour]:
            return Price(self._excess_price(hour), rule="III.2.6.1(c)")
        if self.deficient[hour] or (moves := self.moves[row,]) is None:
            return Price(self._deficient_price(hour), rule="III.2.6.1(b)")
        return self._explained(ENERGY, hour, moves)

    def _explained(self, name: str, hour: int, steps: Mapping[int, float]) -> Price:
        costs = {column: step * self.cost[column] * DOLLAR for column, step in steps.items()}
        moves, offer, penalty = [], 0.0, 0.0
        for column, step in steps.items():
            if label := self.labels.get(column):
                who, what, when, sign = label
                price = round(sign * self.cost[column] * DOLLAR)
                moves.append(Move(who, what, when, round(step * MWH), price))
                if what == SHORTAGE:
                    penalty += costs[column]
                elif when == hour and what in _SELLS[name] and sign * step > 0:
                    offer += costs[column]
        whole = round(sum(costs.values()))
        return Price(
            whole, round(offer), whole - round(offer) - round(penalty), round(penalty), moves
        )

    def _online_prices(self, hour: int) -> list[int]:
        """Return the price of each block that a running unit offers below its maximum."""
        fleet, on = self.case.fleet, self.schedule.on[:, hour]
        bottoms = np.insert(fleet.tops[:, hour, :-1], 0, 0, axis=1)
        within = on[:, None] & (bottoms < fleet.terms["eco_max_mw"][:, hour, None])
        return [*capped_prices(self.case)[:, hour][within].tolist()]

    def _deficient_price(self, hour: int) -> int:
        """Return the energy price of an hour that is short of supply (III.2.6.1(b))."""
        offers, cut = self._online_prices(hour), []
        for bid, mw in zip(self.case.bids, self.schedule.bids.tolist(), strict=True):
            if bid.hour != hour:
                continue
            if bid.kind.sign > 0 and mw and bid.price is not None:
                offers.append(bid.price)
            elif bid.kind.sign < 0 and mw < bid.mw and bid.kind is not BidKind.FIXED:
                cap = parameters.EXTERNAL_CAP.on(self.case.day)
                cut.append(cap if bid.price is None else bid.price)
        # Step (ii) alone restores the balance only if no fixed demand had to go.
        if cut and self.deficient[hour] and not self.schedule.shortages[ENERGY][hour]:
            return max(cut)
        return max([*offers, *cut], default=0)

    def _excess_price(self, hour: int) -> int:
        """Return the energy price of an hour that has too much supply (III.2.6.1(c))."""
        floor, on = parameters.OFFER_FLOOR.on(self.case.day), self.schedule.on[:, hour]
        least = emergency_minimums(self.model)[on, hour].sum() * MWH
        if (
            self.schedule.shortages["excess_energy"][hour]
            and self.schedule.energy[:, hour].sum() >= least
        ):
            return min(self._online_prices(hour), default=floor)
        return floor


def _labels(model: Model) -> dict[int, tuple[str, str, int, int]]:
    """For each column with a price: whose it is, what for, its hour, and -1 for demand."""
    case, found = model.case, {}

    def places(columns: Integers) -> Iterator[tuple[int, ...]]:
        where = np.nonzero(columns != ABSENT)
        return zip(columns[where].tolist(), *(each.tolist() for each in where), strict=True)

    for column, unit, hour, _ in places(model.supply.blocks):
        found[column] = (case.fleet.names[unit], ENERGY, hour, 1)
    products = list(Product)
    for column, resource, hour, product, _ in places(model.awards.columns):
        found[column] = (model.awards.resources[resource], products[product], hour, 1)
    for column, n in places(model.bids):
        bid = case.bids[n]
        found[column] = (bid.bid, bid.kind, bid.hour, bid.kind.sign)
    for name, columns in model.shortages.items():
        found |= {column: (name, SHORTAGE, hour, 1) for column, hour in places(columns)}
    return found
