"""One interval's two runs: the dispatch, and then its prices (III.1.11.1, III.2.5(b))."""

from dasi.rules.program import values_of
from dasi.rules.real_time.fast_start import rapid_response, verified_prices
from dasi.rules.real_time.inputs import Conditions, RealTime
from dasi.rules.real_time.model import Model, Problem, System
from dasi.rules.real_time.pricing import Pricing
from dasi.rules.real_time.pumps import committed, rapid_columns
from dasi.rules.real_time.results import Interval
from dasi.rules.real_time.ties import untied
from dasi.rules.real_time.units import designations
from dasi.rules.schedules import exact
from market.grid.terms import MWH
from market.parameters.dasi import DOLLAR


class Dispatcher:
    """Dispatches and prices a case's intervals.

    It keeps nothing but its solvers' last answers, so an interval can be run again with other
    offers: `dispatch(now._replace(offers=...))`.
    """

    def __init__(self, case: RealTime) -> None:
        self.case, self.system = case, System(case)
        self._models: dict[tuple[str, int], Model] = {}

    def model(self, run: str, problem: Problem) -> Model:
        """Return the program of a kind of run. Each has its own, to start near its answer."""
        if (key := (run, problem.tops.shape[1])) not in self._models:
            self._models[key] = Model(self.system, key[1])
        return self._models[key]

    def problem(self, now: Conditions, steps: int = 1) -> Problem:
        """Return an interval as offered, with that many intervals for the units to ramp in."""
        system, offers = self.system, now.offers
        room, load = system.units.room(now, steps), system.load[now.interval]
        low, high = (system.bids.laid_out(now.hour, mw / MWH) for mw in now.bid_range)
        return Problem(now.hour, room, offers.tops, offers.prices / DOLLAR, load, high, low)

    def _cost(self, problem: Problem) -> float:
        program, solution = self.model("pumps", problem).solve(problem)
        return float(program.cost @ solution.col_value)

    def dispatch(self, now: Conditions) -> Interval:
        """Return an interval's dispatch, designations and prices."""
        system = self.system
        problem, imbalances, pumping = committed(system, now, self.problem(now), self._cost)
        model = self.model("dispatch", problem)
        program, solution = model.solve(problem)
        values = untied(model, problem, program, solution)
        adjusted, pumps = (
            rapid_response(self.case, system.units, now),
            rapid_columns(system, pumping),
        )
        if adjusted.any() or pumps:
            bid_least = problem.bid_least.copy()
            bid_least[pumps] = 0
            relaxed = problem._replace(
                bid_least=bid_least,
                room=problem.room._replace(low=problem.room.low * ~adjusted),
                prices=verified_prices(self.case, system.units, now, adjusted),
            )
            program, solution = self.model("pricing", relaxed).solve(relaxed)
            pricing = Pricing(model, relaxed, program, solution.col_value)
        else:
            pricing = Pricing(model, problem, program, solution.col_value)

        desired, limits = exact(values[model.blocks].sum(axis=1)), system.limits
        short = {name: round(values[column] * MWH) for name, column in model.shortages.items()}
        flows = exact(limits.shift_factors @ values[model.injections]).tolist()
        over = exact(values_of(values, model.overloads).sum(axis=(1, 2))).tolist()
        bids = exact(values[model.bids][system.bids.columns[now.hour]])
        return Interval(
            conditions=now,
            desired=desired,
            designated=designations(problem.room, desired),
            bids=bids,
            demand_designated=system.bids.designations(now.hour, bids),
            shortages=imbalances | {name: mw for name, mw in short.items() if mw},
            flows=dict(zip(limits.names, flows, strict=True)),
            overloads={name: mw for name, mw in zip(limits.names, over, strict=True) if mw},
            prices=pricing.prices(imbalances),
        )
