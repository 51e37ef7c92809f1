"""Starting and stopping fast-start units, when a case states no commitment (III.1.11.1).

The text gives no method. This one dispatches the present interval, and the one a quarter of an
hour on, with each unit that could change state free to run from zero at its offer and fees.
"""

from copy import copy
from dataclasses import replace

import numpy as np

from dasi.rules.program import Floats
from dasi.rules.real_time.balance import balanced, imbalance
from dasi.rules.real_time.dispatcher import Dispatcher
from dasi.rules.real_time.fast_start import adjusted_prices
from dasi.rules.real_time.inputs import STEP_SECONDS, Conditions
from dasi.rules.real_time.state import State
from market.exact import Flags
from market.grid.terms import MWH

AHEAD = 3
"""In intervals."""
_NONE = 1e-4
"""MW that are only rounding."""
_LAST_RESORT = 0.01
"""In $/MWh, so that reserve keeps a unit on only if no other is there for nothing."""


def committed(dispatcher: Dispatcher, state: State, interval: int) -> Conditions:
    """Return an interval's conditions, with the units on that are planned or worth running."""
    case, units = dispatcher.case, dispatcher.system.units
    planned, hour = case.plan.on[:, interval], case.hour_of[interval]
    if case.plan.stated:
        return state.conditions(interval, planned)
    fast = units.fast_start[:, hour] & ~planned & (case.most[:, interval] > 0)
    # A unit is not stopped if it could not then be back for its schedule.
    later = case.plan.on[:, interval:]
    due = later.any(axis=1) & (later.argmax(axis=1) * STEP_SECONDS < units.min_down[:, hour])
    kept = fast & state.on & ((state.seconds < units.min_run[:, hour]) | due)
    free = fast & ~kept & (state.on | (state.seconds >= units.min_down[:, hour]))
    if not free.any():
        return state.conditions(interval, planned | kept)

    needed = _use(dispatcher, state, interval, 0, kept, free)
    wanted = needed
    if ahead := min(AHEAD, len(case.intervals) - 1 - interval):
        wanted = np.maximum(needed, _use(dispatcher, state, interval, ahead, kept, free))
    chosen = free & (wanted > _NONE)
    now = state.conditions(interval, planned | kept | chosen)
    # Whole units may have more minimum output than the load can take, so the least used go.
    for unit in sorted(np.flatnonzero(chosen).tolist(), key=lambda n: (needed[n], wanted[n])):
        if imbalance(dispatcher.system, dispatcher.problem(now))[1] <= _NONE:
            break
        without = state.conditions(interval, now.on & (np.arange(len(free)) != unit))
        if imbalance(dispatcher.system, dispatcher.problem(without))[0] <= _NONE:
            now = without
    return now


def _as_known(state: State, now: int, then: int) -> State:
    """Return the state without the later limits that are not yet declared, such as a trip's."""
    case = state.case
    if not (unknown := case.declared[:, then] > now).any():
        return state
    least, most, known = case.least.copy(), case.most.copy(), copy(state)
    least[unknown, then], most[unknown, then] = least[unknown, now], most[unknown, now]
    known.case = replace(case, least=least, most=most)
    return known


def _use(
    dispatcher: Dispatcher, state: State, interval: int, ahead: int, kept: Flags, free: Flags
) -> Floats:
    """Return the MW for which each `free` unit would have to be on, some intervals ahead."""
    state = _as_known(state, interval, interval + ahead)
    case, system = state.case, dispatcher.system
    planned = case.plan.on[:, interval + ahead]
    then = state.conditions(interval + ahead, planned | kept | free)
    free = free & ~planned & then.on
    problem, running = dispatcher.problem(then, ahead + 1), free & state.on
    without = state.conditions(interval + ahead, planned | kept)
    offline = system.units.room(without).reserves
    # A unit that is off has its claims without a start. One that stops has none for a while.
    reserves = np.where((free & ~running)[:, None], offline, problem.room.reserves)
    no_load = then.offers.no_load_fee / 100 / (np.maximum(1, then.most) / MWH)
    problem = problem._replace(
        room=problem.room._replace(low=problem.room.low * ~free, reserves=reserves),
        prices=adjusted_prices(case, system.units, then, free),
        reserve_cost=(no_load + _LAST_RESORT) * running,
        bid_mw=system.bids.laid_out(then.hour, without.bid_mw / MWH),
    )
    problem, _ = balanced(system, then, problem)
    model = dispatcher.model(f"{ahead} ahead", problem)
    values = np.array(model.solve(problem)[1].col_value)
    used: Floats = values[model.blocks].sum(axis=1) + values[model.reserves].sum(axis=1) * running
    return used * free
