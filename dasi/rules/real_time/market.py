"""The real-time market as a whole: each interval committed, dispatched, priced and checked."""

from collections.abc import Callable

from dasi.rules.real_time.checker import Checker
from dasi.rules.real_time.dispatcher import Dispatcher
from dasi.rules.real_time.inputs import RealTime
from dasi.rules.real_time.look_ahead import committed
from dasi.rules.real_time.results import RealTimeResult
from dasi.rules.real_time.state import State


def dispatch_real_time(
    case: RealTime, progress: Callable[[int, int], None] | None = None
) -> RealTimeResult:
    """Dispatch a case's intervals in turn (III.1.11). Raises `CheckFailed` for a wrong result."""
    dispatcher, state, checker = Dispatcher(case), State(case), Checker(case)
    intervals = []
    for n in range(len(case.intervals)):
        if progress:
            progress(n, len(case.intervals))
        done = dispatcher.dispatch(committed(dispatcher, state, n))
        checker.check(done)
        state.advance(done)
        intervals.append(done)
    return RealTimeResult(case, intervals)
