"""Committing dispatchable demand: its minimum, its times and its ramp (III.1.10.1A(d))."""

import numpy as np

from dasi.rules.commitment import Timing, commit
from dasi.rules.inputs import DayAhead
from dasi.rules.offers import LONG_AGO
from dasi.rules.program import Program, earlier
from market.exact import Integers
from market.grid.terms import HUNDREDTHS, MWH


def add_demand(program: Program, case: DayAhead, bids: Integers) -> dict[str, Integers]:
    """Add each asset's `demand_limits`, and return by hour the columns that say that it is on.

    It is unavailable in an hour whose bids come to less than its minimum.
    """
    return {name: _committed(program, case, name, bids) for name in case.demand_limits}


def _committed(program: Program, case: DayAhead, name: str, bids: Integers) -> Integers:
    limits, count = case.demand_limits[name], len(case.hours)
    own = [n for n, bid in enumerate(case.bids) if bid.asset == name and bid.price is not None]
    hours, sizes = np.array([case.bids[n].hour for n in own], np.int64), np.zeros(count, np.int64)
    np.add.at(sizes, hours, np.array([case.bids[n].mw for n in own], np.int64))
    least = np.array([[limits.in_hour(n).min_consumption_mw for n in range(count)]]) / MWH
    most = sizes[None] / MWH
    available = (most > 0) & (most >= least)
    since = LONG_AGO if limits.initial_hours is None else limits.initial_hours / HUNDREDTHS
    timing = Timing(
        np.array([limits.min_run_hours / HUNDREDTHS]),
        np.array([limits.min_down_hours / HUNDREDTHS]),
        np.array([limits.initial_mw > 0]),
        np.array([since]),
        available & (least == 0),
        available,
    )
    state = commit(program, timing, 0 * most, np.zeros((1, count, 1)), np.zeros((1, 0)))

    every = np.ones_like(available)
    taken = program.columns(every)
    program.add(program.rows(every, (-1, taken), least=0, most=0)[0, hours], 1, bids[own])
    program.rows(every, (1, taken), (-least, state.on), least=0)
    program.rows(every, (1, taken), (-most, state.on), most=0)
    if (rate := case.terms_of(name).ramp_mw_per_min) is not None:
        # Like a unit, it may always start at, and stop from, its minimum.
        ramp, first = 60 * rate / MWH, np.arange(count) == 0
        # A minimum that grows overrides the ramp.
        was = np.hstack([least[:, :1], least[:, :-1]])
        up = np.maximum(ramp, least - was)
        initial = min(max(limits.initial_mw / MWH, least[0, 0]), most[0, 0] + ramp)
        before = initial * first * (limits.initial_mw > 0)
        rise = ((1, taken), (-1, earlier(taken)), (-np.maximum(0, least - up), state.start))
        program.rows(available, *rise, most=up + before)
        fall = ((-1, taken), (1, earlier(taken)), (-np.maximum(0, was - ramp), state.stop))
        shrinks = -np.diff(most, prepend=most[:, :1])  # a bid that shrinks overrides the ramp
        program.rows(available, *fall, most=np.maximum(ramp, shrinks) - before)
    found: Integers = state.on[0]
    return found
