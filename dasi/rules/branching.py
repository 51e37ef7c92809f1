"""Branch and cut on how many units of a kind run, before which ones do.

The branch with the least bound is taken next, and followed down while it stays within the gap of
that bound. Nothing here depends on the clock, but for the time limit.
"""

from collections.abc import Callable, Iterable
from heapq import heappop, heappush
from itertools import count
from typing import NamedTuple

import numpy as np

from dasi.rules.program import INFINITY, Floats, Matrices
from dasi.rules.relaxation import Cut, Relaxation
from market.exact import Integers

WHOLE = 1e-6
ROUNDS = 20
"""Of cuts, before the first branch. Each branch has one round."""
LIKELY, TRIED = 4, 2
"""Of the likeliest columns to branch on, so many that are new are tried both ways."""
STEEP = 0.003
"""A rise in the bound counts for no more than this share of it, in choosing later branches."""
USUAL_PRICE = 5
"""In $/MW. It ranks the columns of hours in which capacity has no price."""


class Counts(NamedTuple):
    """Columns that count running units, by kind and hour, and what guides a choice among them."""

    columns: Integers
    """A row for each kind, and then one for each unit alone."""
    kinds: int
    mw: Floats
    """Of one unit, for each row."""
    capacity: Integers
    """Each hour's row of the program whose price says how scarce capacity is."""
    cuts: Callable[[Floats], Iterable[Cut]]


class _Step(NamedTuple):
    """One count, rounded down (0) or up (1) from its value in a relaxation with that cost."""

    place: int
    way: int
    value: float
    cost: float


class _Branch(NamedTuple):
    bound: float
    order: int
    steps: tuple[_Step, ...]


class Tree:
    """The branches that are still open. Every commitment is in one, or costs `closed` or more."""

    def __init__(self, model: Matrices, counts: Counts, gap: float, deadline: float) -> None:
        self.counts, self.gap, self.columns = counts, gap, counts.columns.ravel()
        self.relaxation = Relaxation(model, counts.capacity, deadline)
        self.widest = self.limits = np.array([model.upper, model.lower])[:, self.columns]
        self.rises, self.trials = np.zeros((2, *self.limits.shape))
        self.order, self.closed = count(1), INFINITY
        self.waiting: list[_Branch] = []
        self.next: _Branch | None = _Branch(-INFINITY, 0, ())

    @property
    def bound(self) -> float:
        """Return a cost that no commitment beats."""
        return min([self.closed, *(each.bound for each in (self.next, *self.waiting[:1]) if each)])

    def relax(self, cutoff: float) -> Floats | None:
        """Return the next branch's relaxed values, or close it if it costs `cutoff` or more."""
        assert self.next is not None
        steps, relaxation = self.next.steps, self.relaxation
        self._limit(steps)
        rounds = 1 if steps else ROUNDS
        while (cost := max(self.next.bound, relaxation.bound(cutoff))) < cutoff:
            self.next = self.next._replace(bound=cost)
            self.values, self.prices = relaxation.answer()
            # Near is good enough to choose a branch by, but not to close one.
            if relaxation.restore(self.values) and not (steps and len(self._split())):
                continue
            if rounds == ROUNDS:
                relaxation.lighten()
            if not (rounds and relaxation.cut(self.counts.cuts(self.values))):
                break
            rounds -= 1
        if steps:
            self._learn(steps[-1], cost)
        if cost < cutoff:
            return self.values
        self._close(cost)
        return None

    def branch(self, cutoff: float) -> None:
        """Divide the branch that was just relaxed, or close it if nothing in it is in doubt."""
        assert self.next is not None
        cost, _, steps = self.next
        if cost >= cutoff or not len(places := self._candidates()):
            self._close(cost)
            return
        values, bounds = self.values[self.columns], dict[_Step, float]()
        for place in [each for each in places[:LIKELY] if not self.trials[:, each].all()][:TRIED]:
            for step in (_Step(place, way, values[place], cost) for way in (0, 1)):
                self._limit((*steps, step))
                bounds[step] = max(cost, self.relaxation.bound(cutoff))
                self._learn(step, bounds[step])
        expected = (self.rises / self.trials.clip(1) * [values % 1, -values % 1])[:, places]
        best = expected.clip(1).prod(axis=0).argmax()
        ways = [_Step(places[best], way, values[places[best]], cost) for way in (0, 1)]
        down, up = (_Branch(bounds.get(s, cost), next(self.order), (*steps, s)) for s in ways)
        self.next, other = (up, down) if expected[1, best] <= expected[0, best] else (down, up)
        heappush(self.waiting, other)
        if cost > self.waiting[0].bound + self.gap * abs(cost):
            heappush(self.waiting, self.next)
            self.next = heappop(self.waiting)

    def _close(self, bound: float) -> None:
        self.closed = min(self.closed, bound)
        self.next = heappop(self.waiting) if self.waiting else None

    def _limit(self, steps: Iterable[_Step]) -> None:
        limits = self.widest.copy()
        for place, way, value, _ in steps:
            limits[way, place] = np.floor(value) + way
        changed = (limits != self.limits).any(axis=0)
        self.relaxation.limit(self.columns[changed], limits[1, changed], limits[0, changed])
        self.limits = limits

    def _learn(self, step: _Step, cost: float) -> None:
        """Record how far the bound rose, for each whole unit that the count was moved."""
        moved = abs(np.floor(step.value) + step.way - step.value)
        self.rises[step.way, step.place] += min(cost - step.cost, STEEP * abs(step.cost)) / moved
        self.trials[step.way, step.place] += 1

    def _split(self) -> Integers:
        values = self.values[self.columns]
        return np.flatnonzero(np.abs(values - values.round()) > WHOLE)

    def _candidates(self) -> Integers:
        """Return the places of the counts in doubt, with the most money at stake first."""
        places, hours = self._split(), len(self.prices)
        if len(kinds := places[places < self.counts.kinds * hours]):
            places = kinds
        places = places[np.argsort(-self.prices[places % hours], kind="stable")]
        (row, hour), values = np.divmod(places, hours), self.values[self.columns[places]]
        # A count often has one value for many hours. The scarcest stands for them all.
        _, first = np.unique(np.c_[row, values.round(4)], axis=0, return_index=True)
        mw = self.counts.mw[row] * np.abs(values - values.round())
        stakes = mw * (USUAL_PRICE + self.prices[hour])
        return places[first[np.argsort(-stakes[first], kind="stable")]]
