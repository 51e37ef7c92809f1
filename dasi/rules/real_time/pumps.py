"""Starting and stopping the pumps that have a Minimum Consumption Limit (III.1.10.6(b))."""

from collections.abc import Callable, Mapping

import numpy as np

from dasi.rules.margins import TOLERANCE
from dasi.rules.real_time.balance import balanced, imbalance
from dasi.rules.real_time.inputs import HUNDREDTH, MINUTE, Conditions
from dasi.rules.real_time.model import Problem, System
from market.exact import Integers
from market.grid.terms import MWH
from market.parameters import dasi as parameters


def committed(
    system: System, now: Conditions, offered: Problem, cost_of: Callable[[Problem], float]
) -> tuple[Problem, dict[str, int], Mapping[str, Integers]]:
    """Return what `balanced` does with each pump on or off, and the columns of those that are on.

    In order of name, each takes the cheaper state for this interval alone, unless its run or down
    time holds it. None stays on at the cost of shed load.
    """
    bids, problem, running = system.bids.by_hour[now.hour], offered, {}
    for name, limits in system.case.hourly.demand_limits.items():
        own = [n for n, bid in enumerate(bids) if bid.asset == name and bid.price is not None]
        own.sort(key=lambda n: -(bids[n].price or 0))
        columns, sizes = system.bids.columns[now.hour][own], now.bid_mw[own]
        floors, tops, stopped = problem.bid_least.copy(), problem.bid_mw.copy(), now.bid_mw.copy()
        floors[columns] = (
            np.diff(np.minimum(sizes.cumsum(), limits.min_consumption_mw), prepend=0) / MWH
        )
        tops[columns] = stopped[own] = 0
        on, off = problem._replace(bid_least=floors), problem._replace(bid_mw=tops)
        idle = now._replace(bid_mw=stopped)
        is_on = now.pumps_held.get(name)
        if sizes.sum() < limits.min_consumption_mw or imbalance(system, on)[0] > TOLERANCE / 10:
            is_on = False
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


def rapid_columns(system: System, running: Mapping[str, Integers]) -> list[int]:
    """Return the columns of the pumps that are on, with times of up to an hour (III.2.4(a))."""
    hourly = system.case.hourly
    longest = parameters.FAST_START_MINUTES.on(hourly.day) * MINUTE
    return [
        column
        for name, own in hourly.demand_limits.items()
        if name in running and max(own.min_run_hours, own.min_down_hours) * HUNDREDTH <= longest
        for column in running[name].tolist()
    ]
