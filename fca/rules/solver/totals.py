"""Subset sums: every total that a list of units can make, as runs of consecutive values.

Many blocks at one price can make nearly every total, so the runs stay few where a table of all
the totals would hold millions.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from math import gcd

import numpy as np
from numpy.typing import NDArray

from fca.rules.solver.problem import TooHard

Spans = tuple[tuple[int, int], ...]
"""One unit's permitted quantities, as ascending (low, high) pairs."""

MOST_RUNS = 40_000_000


@dataclass(frozen=True, eq=False)
class Totals:
    """The totals of one unit and all those after it: `least` + `step` × each value in a run."""

    least: int
    step: int
    starts: NDArray[np.int64]
    ends: NDArray[np.int64]
    first: Spans = ()
    rest: "Totals | None" = None
    runs_held: int = 0

    @property
    def most(self) -> int:
        return self.least + self.step * int(self.ends[-1])

    def count(self, low: int, high: int) -> int:
        """About how many totals lie in a range."""
        first, last = ((edge - self.least) // self.step for edge in (low, high))
        lengths = np.minimum(self.ends, last) - np.maximum(self.starts, first) + 1
        return int(lengths[lengths > 0].sum())

    def at_least(self, quantity: int) -> int | None:
        """The lowest total that is not below a quantity."""
        value = -((self.least - quantity) // self.step)
        run = int(self.ends.searchsorted(value))
        if run == len(self.ends):
            return None
        return self.least + self.step * max(value, int(self.starts[run]))

    def at_most(self, quantity: int) -> int | None:
        """The highest total that is not above a quantity."""
        value = (quantity - self.least) // self.step
        run = int(self.starts.searchsorted(value, side="right")) - 1
        if run < 0:
            return None
        return self.least + self.step * min(value, int(self.ends[run]))

    def split(self, total: int) -> list[int]:
        """Each unit's quantity in a total, giving as much as possible to each in turn."""
        quantities = []
        here = self
        while here.rest is not None:
            for low, high in reversed(here.first):
                left = here.rest.at_least(total - high)
                if left is not None and left <= total - low:
                    quantities.append(total - left)
                    total = left
                    break
            else:
                raise ValueError("these units cannot make that total")
            here = here.rest
        return quantities

    def preceded_by(self, spans: Spans) -> "Totals":
        least = spans[0][0]
        starts = np.concatenate([self.starts + (low - least) // self.step for low, _ in spans])
        ends = np.concatenate([self.ends + (high - least) // self.step for _, high in spans])
        # The union of runs depends only on where any run starts or ends, so each sorts alone.
        starts.sort(kind="stable")
        ends.sort(kind="stable")
        edge = np.ones(len(starts) + 1, dtype=bool)
        np.greater(starts[1:], ends[:-1] + 1, out=edge[1:-1])
        starts, ends = starts[edge[:-1]], ends[edge[1:]]
        held = self.runs_held + len(starts)
        if held > MOST_RUNS:
            raise TooHard(f"the blocks at one price make over {MOST_RUNS:,} runs of totals")
        return Totals(self.least + least, self.step, starts, ends, spans, self, held)


class TotalsCache:
    """Builds totals, and reuses the tails that lists share.

    >>> totals = TotalsCache().of([((0, 0), (30, 30)), ((0, 0), (50, 50)), ((0, 0), (20, 20))])
    >>> totals.at_least(51), totals.split(50)
    (70, [30, 0, 20])
    """

    def __init__(self) -> None:
        self._empty: dict[int, Totals] = {}
        self._longer: dict[tuple[Totals, Spans], Totals] = {}

    def of(self, units: Sequence[Spans]) -> Totals:
        if any(low < high for spans in units for low, high in spans):
            step = 1
        else:
            step = gcd(*(low - spans[0][0] for spans in units for low, _ in spans)) or 1
        zero = np.zeros(1, dtype=np.int64)
        totals = self._empty.setdefault(step, Totals(0, step, zero, zero))
        for spans in reversed(units):
            if (totals, spans) not in self._longer:
                self._longer[totals, spans] = totals.preceded_by(spans)
            totals = self._longer[totals, spans]
        return totals
