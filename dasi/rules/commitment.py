"""Which units run, by the ISO's choice or their own (III.1.10.2, III.1.10.3).

Each hour has three binaries, with the convex hull of the run and down times.
"""

from math import ceil
from typing import NamedTuple, TypeAlias

import numpy as np

from dasi.rules.program import ABSENT, Floats, Program, earlier
from market.exact import Flags, Integers

Hours: TypeAlias = Integers | Floats


class Timing(NamedTuple):
    """The units' run and down times and initial states, in hours, and when each must or can run."""

    min_run: Hours
    min_down: Hours
    initially_on: Flags
    hours_in_state: Hours
    """How long it has been in that state."""
    must_run: Flags
    """By unit and hour, like the next."""
    available: Flags
    waiting: Flags | bool = False
    """Where it could not yet have started, for its Notification Time and Start-Up Time."""

    @property
    def elapsed(self) -> Hours:
        """Return, by unit and hour, how long its initial state would have lasted by then."""
        # Times have two places, and rounding keeps a sum comparable with a time as it was given.
        return np.round(self.hours_in_state[:, None] + np.arange(self.available.shape[1]), 2)


class Commitment(NamedTuple):
    """The columns that say whether each unit is on, starts and stops in each hour."""

    on: Integers
    start: Integers
    stop: Integers


def within(columns: Integers, first: Hours | int, last: Hours) -> Integers:
    """Return, on a new axis, each unit's columns from `first` up to, but not, `last` hours ago."""
    lags = np.arange(max(1, min(ceil(last.max(initial=1)), columns.shape[1])))
    chosen = (lags >= np.reshape(first, (-1, 1, 1))) & (lags < last[:, None, None])
    return np.where(chosen, np.stack([earlier(columns, lag) for lag in lags], axis=-1), ABSENT)


def commit(
    program: Program, timing: Timing, on_cost: Floats, start_costs: Floats, cools_at: Hours
) -> Commitment:
    """Add the units' on, start and stop columns, with their times and fees (III.1.10.2).

    `start_costs` is by unit, hour and state, from hot to cold, and may not fall.

    `cools_at` is by unit and state, but for the coldest: the hours offline that end that state.
    """
    shape, was_on = timing.available.shape, timing.initially_on[:, None]
    every, clock = np.ones(shape, bool), np.arange(shape[1])
    elapsed = timing.elapsed
    # A unit that becomes unavailable owes no more of its run.
    owed = was_on & (elapsed < timing.min_run[:, None])
    owed &= np.logical_and.accumulate(timing.available, axis=1)
    resting = ~was_on & (elapsed < timing.min_down[:, None])
    lower, upper = (
        timing.must_run & timing.available | owed,
        timing.available & ~(resting | timing.waiting),
    )

    on = program.columns(every, on_cost, upper, lower, integer=True)
    start = program.columns(every, start_costs[..., -1], 1)
    stop = program.columns(every, 0, 1)
    before = was_on & (clock == 0)
    changes = ((1, on), (-1, earlier(on)), (-1, start), (1, stop))
    program.rows(every, *changes, least=before, most=before)
    program.rows(every, (1, within(start, 0, np.maximum(1, timing.min_run))), (-1, on), most=0)
    program.rows(every, (1, within(stop, 0, np.maximum(1, timing.min_down))), (1, on), most=1)

    savings = start_costs[..., -1:] - start_costs[..., :-1]
    warm = program.columns(savings > 0, -savings, 1)
    program.rows((savings > 0).any(axis=2), (1, warm), (-1, start), most=0)
    for state in range(cools_at.shape[1]):
        first = cools_at[:, state - 1] if state else np.ones(shape[0], np.int64)
        since_before = ~was_on & (elapsed < cools_at[:, state, None])
        stops = within(stop, first, cools_at[:, state])
        program.rows(savings[..., state] > 0, (1, warm[..., state]), (-1, stops), most=since_before)
    return Commitment(on, start, stop)
