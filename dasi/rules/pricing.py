"""Each price as the cost of the next increment, and its parts (III.1.7.7, III.2.2, III.2.6)."""

from collections.abc import Iterator, Mapping, Sequence
from functools import partial

import numpy as np

from dasi.rules.increments import first_moves
from dasi.rules.margins import Moves, without_overloads
from dasi.rules.model import Model
from dasi.rules.network import lmps_of
from dasi.rules.offers import capped_prices
from dasi.rules.products import BidKind, Product, zonal
from dasi.rules.program import ABSENT, Floats, Matrices, values_of
from dasi.rules.requirements import COUNTS_TOWARD
from dasi.rules.results import Components, Move, Price, Schedule
from dasi.rules.schedules import emergency_minimums
from market.exact import Integers
from market.grid.terms import MWH
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR

ENERGY, SHORTAGE = "energy", "shortage"
_RAISES = {**COUNTS_TOWARD, "fer": ("forecast",)}
_SELLS: dict[str, set[str]] = {
    "tmsr": {Product.TMSR},
    "tmnsr": {Product.TMSR, Product.TMNSR},
    "tmor": {Product.TMSR, Product.TMNSR, Product.TMOR},
    "fer": {Product.EIR, ENERGY, BidKind.IMPORT, BidKind.EXPORT},
    ENERGY: {ENERGY, *BidKind},
}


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

    def zonal_prices(self) -> dict[str, dict[str, list[Price]]]:
        """Return the reserve prices of each Reserve Zone with a requirement, as in III.2.7A(d)."""
        return {
            zone: {n: [self._product(n, hour, zone) for hour in self.hours] for n in COUNTS_TOWARD}
            for zone in self.case.zones_with_requirements
        }

    def lmps(self, buses: Sequence[Sequence[Price]]) -> dict[str, list[Components]]:
        """Return each location's LMP by hour, as its components (III.2.7, III.2.8)."""
        grid = self.case.grid
        hours = [lmps_of(grid, [own[hour].price for own in buses]) for hour in self.hours]
        return {name: [each[name] for each in hours] for name in grid.weights}

    def _moves(self, program: Matrices, values: Floats) -> Moves:
        """Return the cheapest way to raise the rows of each price, with no overload (III.1.7.5)."""
        model = self.model
        usual = model.buses[:, ~(self.deficient | self.in_excess)].ravel().tolist()
        wanted: list[tuple[int, ...]] = [(row,) for row in usual]
        wanted += [self._raised(name, hour) for name in _RAISES for hour in self.hours]
        for zone in self.case.zones_with_requirements:
            wanted += [self._raised(n, hour, zone) for n in COUNTS_TOWARD for hour in self.hours]
        overloads = model.overloads[model.overloads != ABSENT]
        return without_overloads(program, values, overloads, partial(first_moves, wanted=wanted))

    def _raised(self, name: str, hour: int, zone: str = "") -> tuple[int, ...]:
        names = (*_RAISES[name], *([zonal(zone)] if zone else []))
        return tuple(int(self.model.required[each][hour]) for each in names)

    def _product(self, name: str, hour: int, zone: str = "") -> Price:
        rows = self._raised(name, hour, zone)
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
        least = emergency_minimums(self.case)[on, hour].sum() * MWH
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
