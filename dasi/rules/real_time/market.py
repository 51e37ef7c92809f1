"""The real-time market as a whole: each interval committed, dispatched, priced and checked."""

from collections.abc import Callable

from dasi.rules.real_time.checker import Checker
from dasi.rules.real_time.dispatcher import Dispatcher
from dasi.rules.real_time.inputs import RealTime
from dasi.rules.real_time.locations import with_interface_congestion, with_load_weights
from dasi.rules.real_time.look_ahead import committed
from dasi.rules.real_time.mitigation import MitigatingDispatcher, MonitorInputs
from dasi.rules.real_time.results import Interval, RealTimeResult
from dasi.rules.real_time.state import State


def dispatch_real_time(
    case: RealTime,
    progress: Callable[[int, int], None] | None = None,
    monitor: MonitorInputs | None = None,
) -> RealTimeResult:
    """Dispatch a case's intervals in turn (III.1.11). Raises `CheckFailed` for a wrong result."""
    levels = monitor.levels if monitor else None
    dispatcher, state, checker = Dispatcher(case), State(case, levels), Checker(case)
    mitigating = MitigatingDispatcher(dispatcher, state, monitor) if monitor else None
    intervals: list[Interval] = []
    for n in range(len(case.intervals)):
        if progress:
            progress(n, len(case.intervals))
        done = (mitigating or dispatcher).dispatch(committed(dispatcher, state, n))
        bids = dispatcher.system.bids.by_hour[done.conditions.hour]
        done = with_load_weights(case, done)
        done = with_interface_congestion(case, bids, done, intervals[-1] if n else None)
        checker.check(done)
        state.advance(done)
        intervals.append(done)
    return RealTimeResult(
        case, intervals, mitigating.checked_result(intervals) if mitigating else None
    )
