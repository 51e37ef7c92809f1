"""An independent check of each interval, in integers. It shares no code with the solver."""

from itertools import chain, islice

from dasi.rules.real_time.checker import prices, system
from dasi.rules.real_time.checker.units import History
from dasi.rules.real_time.inputs import RealTime
from dasi.rules.real_time.results import Interval
from market.calendar import show_start
from market.faults import CheckFailed


class Checker:
    """Checks a case's intervals, in order. It keeps its own account of each unit's past."""

    def __init__(self, case: RealTime) -> None:
        self.case, self.history = case, History(case)

    def check(self, done: Interval) -> None:
        """Raise `CheckFailed` if the next interval breaks a limit, or misstates a price."""
        case, history = self.case, self.history
        found = chain(
            history.faults(done),
            system.faults(case, done, history),
            prices.faults(case, done, history),
        )
        if faults := list(islice(found, 10)):
            when = show_start(case.intervals[done.conditions.interval])
            raise CheckFailed(f"at {when}, {'; '.join(faults)}")
        history.advance(done)
