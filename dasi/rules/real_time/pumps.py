"""Starting and stopping demand that has a Minimum Consumption Limit (III.1.10.5, III.1.10.6(b))."""

from collections.abc import Callable, Mapping

import numpy as np

from dasi.rules.margins import TOLERANCE
from dasi.rules.real_time.balance import balanced, imbalance
from dasi.rules.real_time.inputs import HUNDREDTH, MINUTE, STEP_SECONDS, Conditions
from dasi.rules.real_time.model import Problem, System
from market.exact import Integers
from market.grid.terms import MWH, AssetKind
from market.parameters import dasi as parameters


def committed(
    system: System, now: Conditions, offered: Problem, cost_of: Callable[[Problem], float]
) -> tuple[Problem, dict[str, int], Mapping[str, Integers]]:
    """Return what `balanced` does with each load or pump on or off, and the running ones' columns.

    In order of name, each takes the cheaper state for this interval alone, unless its run or down
    time holds it. None stays on at the cost of shed load. A load with a ramp starts at its minimum,
    and stops only from there or from within its ramp.
    """
    bids, problem, running = system.bids.by_hour[now.hour], offered, {}
    for name, limits in system.case.hourly.demand_limits.items():
        minimum = limits.in_hour(now.hour).min_consumption_mw
        own = [n for n, bid in enumerate(bids) if bid.asset == name and bid.price is not None]
        own.sort(key=lambda n: -(bids[n].price or 0))
        columns, sizes = system.bids.columns[now.hour][own], now.bid_mw[own]
        floors, tops, stopped = problem.bid_least.copy(), problem.bid_mw.copy(), now.bid_mw.copy()
        ramping = floors[columns].sum()
        floors[columns] = tops[columns] = stopped[own] = 0
        off, needed = problem._replace(bid_least=floors, bid_mw=tops), floors.copy()
        needed[columns] = np.diff(np.minimum(sizes.cumsum(), minimum), prepend=0) / MWH
        consuming = np.array([each in running or each == name for each in system.bids.loads], bool)
        on = problem._replace(
            bid_least=np.maximum(problem.bid_least, needed),
            bid_mw=np.maximum(problem.bid_mw, needed),
            not_reserve=system.bids.minimums[now.hour] * consuming / MWH,
        )
        idle = now._replace(bid_mw=stopped)
        is_on = now.pumps_held.get(name)
        if sizes.sum() < minimum or imbalance(system, on)[0] > TOLERANCE / 10:
            is_on = False
        elif ramping > _stops_from(system, name, minimum) + TOLERANCE:
            is_on = True
        elif is_on is None:
            is_on = imbalance(system, off)[1] > TOLERANCE or (
                cost_of(balanced(system, now, on)[0])
                <= cost_of(balanced(system, idle, off)[0]) + TOLERANCE
            )
        problem, now = (on, now) if is_on else (off, idle)
        if is_on:
            running[name] = columns
    found, imbalances = balanced(system, now, problem)
    least = found.bid_least.copy()
    for columns in running.values():  # `balanced` may have let go of every floor
        least[columns] = problem.bid_least[columns]
    return found._replace(bid_least=least), imbalances, running


def _stops_from(system: System, name: str, minimum: int) -> float:
    """Return the MW to which one interval's ramp would take a load from its minimum."""
    rate = system.case.loads[name].ramp_mw_per_min or 0
    return float(max(0, minimum - rate * STEP_SECONDS // MINUTE) / MWH)


def rapid_columns(system: System, running: Mapping[str, Integers]) -> list[int]:
    """Return the columns of the pumps that are on, with times of up to an hour (III.2.4(a))."""
    hourly = system.case.hourly
    longest = parameters.FAST_START_MINUTES.on(hourly.day) * MINUTE
    return [
        column
        for name, own in hourly.demand_limits.items()
        if name in running and hourly.assets[name].kind is AssetKind.STORAGE_LOAD
        if max(own.min_run_hours, own.min_down_hours) * HUNDREDTH <= longest
        for column in running[name].tolist()
    ]
