"""An independent check of a clearing, in plain integers. It shares no code with the solver."""

from itertools import chain, islice

from dasi.rules.checker import awards, cost, demand, network, prices, units
from dasi.rules.inputs import DayAhead
from dasi.rules.results import Clearing
from market.faults import CheckFailed


def check(case: DayAhead, clearing: Clearing) -> None:
    """Raise `CheckFailed` if a clearing breaks a limit, or misstates its cost or its prices."""
    schedule = clearing.schedule
    fleet = units.units_of(case, schedule)
    found = chain(
        units.faults(case, schedule, fleet),
        demand.faults(case, schedule),
        awards.faults(case, schedule, fleet),
        network.faults(case, schedule),
        cost.faults(case, clearing, fleet),
        prices.faults(case, clearing),
    )
    if faults := list(islice(found, 10)):
        raise CheckFailed("; ".join(faults))
