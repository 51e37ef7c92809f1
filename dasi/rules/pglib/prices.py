"""A bound and a likely commitment, from what each unit would do alone at hourly prices.

This is a Lagrangian relaxation. At any prices, the value of the demand and reserves less the
units' greatest profits is a cost that no schedule can beat. Dropping a limit, as most ramp limits
are dropped here, only lowers it. Arrays are by period and then unit.
"""

from collections.abc import Iterator

import numpy as np

from dasi.rules.pglib.model import Model
from dasi.rules.program import INFINITY, Floats
from dasi.rules.search import Hint
from market.exact import Flags

STEPS = np.geomspace(0.2, 0.001, 100)
"""How far the prices move in each round, as a share of their own and their usual size."""
CLIMB = 3
"""The periods from a start in which the ramp limit is kept."""
SETTLED = 30
"""A commitment is likely if it holds through this many last rounds, and at the scales below."""
SCALES = ((0.98, 1.05), (0.9, 1.5))
"""Of the best prices. The second hint leaves more open than the first."""


def hints(model: Model) -> Iterator[Hint]:
    """Yield likely commitments, each with the best lower bound that the prices gave."""
    fleet = _Fleet(model)
    prices, scale = fleet.estimate()
    bound, best, seen = -INFINITY, prices, []
    drift, spread = np.zeros((2, *prices.shape))
    for step in STEPS:
        value, short, on = fleet.respond(prices)
        if value > bound:
            bound, best = value, prices
        seen.append(on)
        drift, spread = 0.6 * drift + 0.4 * short, 0.8 * spread + 0.2 * short**2
        prices = prices + step * (scale + np.abs(prices[0])) * drift / np.sqrt(spread + 1e-9)
        prices[1] = np.maximum(0, prices[1])
    del seen[:-SETTLED]
    for scales in SCALES:
        seen += [fleet.respond(best * each)[2] for each in scales]
        always, ever = np.all(seen, axis=0).T, np.any(seen, axis=0).T
        yield Hint(bound, model.on[always], model.on[~ever])


class _Fleet:
    def __init__(self, model: Model) -> None:
        self.model, timing = model, model.timing
        self.needs = np.array([model.instance.demand, model.instance.reserves], float)
        self.periods = periods = self.needs.shape[1]
        self.floor, self.ceiling = model.floors.sum(0), model.ceilings.sum(0)
        clock, was_on = np.arange(periods + 1)[:, None], timing.initially_on
        must, elapsed = timing.must_run[:, 0], timing.hours_in_state + clock
        first = np.where(was_on, model.initial.T + model.up.T, model.at_start.T)
        reach = np.clip(first + model.up.T * clock[:-1], 0, model.span.T)
        # The climb after a start counts only in hours that cannot be the run's last.
        climb = [
            np.where(n < np.maximum(1, model.min_run - 1), model.at_start + n * model.up, INFINITY)
            for n in range(min(CLIMB, periods))
        ]
        self.caps = [reach, *(each.T.clip(0, reach) for each in (model.at_stop, *climb))]
        bottoms = model.widths.cumsum(axis=1) - model.widths
        self.bands = [
            np.clip(cap - bottoms.T[:, None], 0, model.widths.T[:, None]) for cap in self.caps
        ]

        def start_cost(off_for: Floats) -> Floats:
            ends = np.c_[model.lags[:, 1:], np.full(len(must), INFINITY)]
            cost = np.where(off_for[..., None] < ends, model.start_costs, INFINITY).min(axis=2)
            return np.where(off_for >= timing.min_down, cost, INFINITY)

        # Costs, which are infinite for what is not allowed.
        self.restart = start_cost(clock.astype(float))
        self.first_start = start_cost(elapsed.astype(float)) + _barred(was_on | must & (clock > 0))
        self.run_of = _barred(clock < timing.min_run)
        self.first_run = _barred(~was_on | (elapsed < timing.min_run) & (clock < periods))
        self.stopping = _barred(must & (clock < periods))
        self.idle = _barred(was_on | must)

    def estimate(self) -> tuple[Floats, float]:
        """Prices of energy and reserve from a merit order at full load, and their usual size."""
        model = self.model
        most = (model.least + model.span)[:, 0]
        average = (model.no_load[:, 0] + (model.widths * model.slopes).sum(1)) / most.clip(1e-9)
        order = np.argsort(average, kind="stable")
        marginal = np.searchsorted(most[order].cumsum(), self.needs.sum(0) - self.ceiling)
        energy = average[order][marginal.clip(0, len(order) - 1)]
        return np.array([energy, 0 * energy]), float(np.abs(energy).mean())

    def respond(self, prices: Floats) -> tuple[float, Floats, Flags]:
        """The bound, the shortfalls of energy and reserve, and who runs."""
        model, (energy, reserve) = self.model, prices[..., None]
        margins = np.minimum(0, model.slopes.T[:, None] - (energy - reserve))
        usual, stopping, *climb = (
            np.einsum("stu,stu->tu", margins, bands) - reserve * cap
            for bands, cap in zip(self.bands, self.caps, strict=True)
        )
        hourly = usual + model.no_load.T - energy * model.least.T
        starting = np.zeros(hourly.shape)
        for n, each in enumerate(climb):
            starting[: self.periods - n] += (each - usual)[n:]
        losses, on = self._best_runs(hourly, starting, stopping - usual)
        around = np.vstack([model.timing.initially_on, on, on[-1]])
        cap, started = np.where(around[2:], *self.caps[:2]), on & ~around[:-2]
        for n, each in enumerate(self.caps[2:]):
            np.minimum(cap[n:], each[n:], out=cap[n:], where=started[: self.periods - n])
        above = np.minimum(cap, np.einsum("stu,stu->tu", margins < 0, self.bands[0]))
        free = np.where(prices[0] > 0, self.ceiling, self.floor)
        given = [((model.least.T + above) * on).sum(1) + free, ((cap - above) * on).sum(1)]
        value = losses.sum() + (prices * self.needs).sum() - prices[0] @ free
        return float(value), self.needs - given, on

    def _best_runs(self, hourly: Floats, first: Floats, last: Floats) -> tuple[Floats, Flags]:
        """Each unit's least loss. `first` and `last` are what a run's ends add to their hours."""
        periods, units = self.periods, np.arange(hourly.shape[1])
        total = np.vstack([0 * units, hourly.cumsum(axis=0)])
        last[-1] = 0
        # The least loss up to a start or a stop in each period, and the event before it, or -1.
        starts, stops = np.zeros((2, periods + 1, len(units)))
        after_stop, after_start = np.full((2, periods + 1, len(units)), -1)
        stops[0] = self.first_run[0] + self.stopping[0]
        for t in range(periods):
            ways = np.vstack([self.first_start[t], stops[:t] + self.restart[t:0:-1]])
            after_stop[t] = (chosen := ways.argmin(axis=0)) - 1
            starts[t] = ways[chosen, units] + first[t] - total[t]
            ways = np.vstack([self.first_run[t + 1], starts[: t + 1]])
            ways[-1] -= np.minimum(first[t], last[t])  # one hour is both ends
            if t + 1 < periods:
                ways[1:] += self.run_of[t + 1 : 0 : -1]
            after_start[t + 1] = (chosen := ways.argmin(axis=0)) - 1
            stops[t + 1] = ways[chosen, units] + total[t + 1] + last[t] + self.stopping[t + 1]
        ways = np.vstack([self.idle, stops])
        stop = ways.argmin(axis=0) - 1
        on, clock = np.zeros(hourly.shape, bool), np.arange(periods)[:, None]
        while (stop > 0).any():
            start = np.where(stop > 0, after_start[stop, units], -1)
            on |= (start <= clock) & (clock < stop)
            stop = np.where(start >= 0, after_stop[start, units], -1)
        return ways.min(axis=0), on


def _barred(where: Flags) -> Floats:
    return np.where(where, INFINITY, 0.0)
