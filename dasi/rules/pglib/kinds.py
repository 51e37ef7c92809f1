"""Counts of the units that have the same limits, and cuts on each period's capacity.

If one such unit is held off, a relaxation just runs part of the next. A count has no such escape.
"""

from collections.abc import Iterator

import numpy as np

from dasi.rules.branching import Counts
from dasi.rules.pglib.model import CLIMB, Model, later
from dasi.rules.program import ABSENT, Floats, earlier, values_of
from dasi.rules.relaxation import Cut
from market.exact import Integers

ALIKE = 4
"""Counts are kept if a kind has this many units, on average."""
LARGE = 200
"""With more units than this, each matters so little that the relaxation is close enough."""
SAFE = 0.01
"""A cut is not made from a quotient this near to a whole number, where rounding is unsafe."""


def counts(model: Model) -> Counts | None:
    """Tighten the model and add the counts to it, if the fleet is small and of few kinds."""
    limits = [model.least, model.span, model.up, model.at_start, model.at_stop, model.min_run]
    _, first, kind = np.unique(np.hstack(limits), axis=0, return_index=True, return_inverse=True)
    if not len(first) * ALIKE <= len(kind) <= LARGE:
        return None
    model.match_starts()
    kinds = _Kinds(model, first, kind)
    mw = (model.least + model.span)[:, 0]
    columns = np.vstack([kinds.on, model.on])
    return Counts(columns, len(first), np.r_[mw[first], mw], model.capacity, kinds.cuts)


class _Kinds:
    """Arrays are by kind and period. A running unit gives `full` MW, less one loss at most."""

    def __init__(self, model: Model, first: Integers, kind: Integers) -> None:
        self.size = np.bincount(kind)
        program, every = model.program, model.every[first]

        def counted(columns: Integers) -> Integers:
            total = program.columns(every, 0, self.size[:, None])
            program.add(program.rows(every, (-1, total), least=0, most=0)[kind], 1, columns)
            return total

        self.on, start, stop = map(counted, (model.on, model.start, model.stop))
        up, min_run, initial = model.up[first], model.min_run[first], np.zeros((len(first), 1))
        np.maximum.at(initial, kind, model.initial)
        reach = np.minimum(model.span[first], initial + up * np.arange(1, every.shape[1] + 1))
        self.full = model.least[first] + reach
        # No run is short enough to be in two of these states at once.
        losses = [(reach - model.at_stop[first]) * (min_run > 1)] + [
            (reach - model.at_start[first] - n * up) * (n < np.maximum(1, min_run - 1))
            for n in range(CLIMB)
        ]
        self.losses = np.stack(losses, axis=-1).clip(0)
        states = np.stack([later(stop), *(earlier(start, n) for n in range(CLIMB))], axis=-1)
        self.states = np.where(self.losses > 0, states, ABSENT)
        needs = np.array([model.instance.demand, model.instance.reserves], float)
        self.needed = needs.sum(0) - model.ceilings.sum(0)

    def cuts(self, values: Floats) -> Iterator[Cut]:
        """Yield the deepest cut that these values break, for each period that has one."""
        on, states = values[self.on], values_of(values, self.states)
        spare = (self.full * on - (self.losses * states).sum(2)).sum(0) - self.needed
        counted = np.dstack([on, states])
        split = (np.abs(counted - counted.round()) > SAFE).any(axis=(0, 2))
        for t in np.flatnonzero(split & (spare < self.full.max(0))):
            weights, least = self._rounded(int(t), on[:, t])
            broken = least - (weights * counted[:, t]).sum(axis=(1, 2))
            columns = np.c_[self.on[:, t], self.states[:, t]]
            kept = columns != ABSENT
            depth = broken / np.linalg.norm(weights[:, kept], axis=1).clip(1e-9)
            if depth.max(initial=0) > SAFE:
                best = depth.argmax()
                yield Cut(columns[kept], weights[best][kept], float(least[best]))

    def _rounded(self, t: int, on: Floats) -> tuple[Floats, Floats]:
        """Return mixed-integer roundings of a period's need for capacity: weights, and least sums.

        Each divides by some unit's MW, and counts each kind up from none or down from all.
        """
        full, losses = self.full[:, t, None], self.losses[:, t]
        sizes = np.unique(np.hstack([full, losses, full - losses]))
        sizes = sizes[sizes >= 1]
        ways = (on > self.size / 2) ^ np.eye(len(on) + 1, len(on), dtype=bool)
        quotients = (self.needed[t] - ways @ (self.size * full[:, 0]))[:, None] / sizes
        way, size = np.nonzero(np.abs(quotients - quotients.round()) > SAFE)
        down, quotient = ways[way][..., None], quotients[way, size]
        divisor, part = sizes[size][:, None, None], quotient[:, None, None] % 1

        def rounded(mw: Floats) -> Floats:
            whole, rest = np.divmod(mw / divisor, 1)
            return np.asarray(whole + np.minimum(rest / part, 1))

        running = np.where(down, -rounded(-full), rounded(full))
        states = np.where(down, rounded(-losses), rounded(full - losses) - running)
        return np.dstack([running, states]), np.ceil(quotient) + (down * running)[
            ..., 0
        ] @ self.size
