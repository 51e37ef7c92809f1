"""What gives way when the units that are on cannot match the load."""

import numpy as np

from dasi.rules.margins import TOLERANCE
from dasi.rules.real_time.bids import in_quarter
from dasi.rules.real_time.inputs import Conditions
from dasi.rules.real_time.model import Problem, System
from dasi.rules.real_time.results import ENERGY, EXCESS, OVERGENERATION
from dasi.rules.schedules import reduced_by
from market.grid.terms import MWH

_NOTHING = TOLERANCE / 10


def imbalance(system: System, problem: Problem) -> tuple[float, float]:
    """Return the MW at the reference by which supply must be short of the load, and over it."""
    units, bids = system.unit_delivered, system.bid_delivered
    supplied, taken = system.bids.reach(problem.hour, problem.bid_least, problem.bid_mw, bids)
    load = problem.load @ system.delivered - (system.bids.signs * problem.bid_least) @ bids
    room = problem.room
    return float(load - room.high @ units - supplied), float(room.low @ units - taken - load)


def balanced(system: System, now: Conditions, problem: Problem) -> tuple[Problem, dict[str, int]]:
    """Return a problem that has a solution, and the MW of load or output that had to go.

    The text gives no steps for real time, so they follow III.2.6.1(b)(iii) and (c).
    """
    short, over = imbalance(system, problem)
    if max(short, over) > _NOTHING:
        # No schedule or bid's ramp stands at the cost of shed load, or of an emergency.
        due = in_quarter(system.case, system.bids.by_hour[now.hour], now.interval)
        whole = system.bids.laid_out(now.hour, now.bid_mw * due / MWH)
        supported = system.bids.laid_out(now.hour, now.supported / MWH)
        problem = problem._replace(bid_mw=whole, bid_least=supported)
        short, over = imbalance(system, problem)
    if short > _NOTHING:
        return _shed(system, problem, short)
    if over > _NOTHING:
        return _backed_down(system, now, problem, over)
    return problem, {}


def _shed(system: System, whole: Problem, short: float) -> tuple[Problem, dict[str, int]]:
    """Cut load and supported exports in the same proportion (III.1.10.7(i))."""
    problem = whole
    # A smaller export can leave less room for imports at its node, and then more must go.
    while short > _NOTHING / 10:
        load, least = problem.load, problem.bid_least
        kept = 1 - short / (load @ system.delivered + least @ system.bid_delivered)
        problem = problem._replace(load=load * kept, bid_least=least * kept)
        short, _ = imbalance(system, problem)
    return problem, _named(ENERGY, (whole.load - problem.load).sum())


def _backed_down(
    system: System, now: Conditions, problem: Problem, over: float
) -> tuple[Problem, dict[str, int]]:
    """Lower units toward their Emergency Minimum Limits. What is left over stays at their buses."""
    room, delivered = problem.room, system.unit_delivered
    floors = np.minimum(room.low, room.emergency)
    cut = min(over, float((room.low - floors) @ delivered))
    low = reduced_by(cut, room.low, now.least / MWH, floors, delivered)
    left = low * (over - cut) / (low @ delivered) if over > cut and low.any() else 0 * low
    found = _named(EXCESS, (room.low - low + left).sum()) | _named(OVERGENERATION, left.sum())
    load = problem.load + left @ system.unit_buses
    return problem._replace(room=room._replace(low=low), load=load), found


def _named(name: str, mw: float) -> dict[str, int]:
    return {name: whole} if (whole := round(mw * MWH)) else {}
