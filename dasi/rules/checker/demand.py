"""Checks dispatchable demand's minimum, times and ramp."""

from collections.abc import Iterator

from dasi.rules.checker.units import SLACK, UNLIMITED
from dasi.rules.inputs import DayAhead
from dasi.rules.results import Schedule
from market.grid.terms import HUNDREDTHS


def faults(case: DayAhead, schedule: Schedule) -> Iterator[str]:
    """Yield a message for each limit of a load or a pump that the schedule breaks."""
    for name, limits in case.demand_limits.items():
        taken, bid_for = [0] * len(case.hours), [0] * len(case.hours)
        for bid, mw in zip(case.bids, schedule.bids.tolist(), strict=True):
            if bid.asset == name and bid.price is not None:
                taken[bid.hour] += mw
                bid_for[bid.hour] += bid.mw
        least, rate = limits.in_hour(0).min_consumption_mw, case.terms_of(name).ramp_mw_per_min
        ramp, was_on = UNLIMITED if rate is None else 60 * rate, limits.initial_mw > 0
        previous = min(max(limits.initial_mw, least), bid_for[0] + ramp) if was_on else 0
        since = UNLIMITED if limits.initial_hours is None else limits.initial_hours
        for n, (mw, most) in enumerate(zip(taken, bid_for, strict=True)):
            earlier, least = least, limits.in_hour(n).min_consumption_mw
            on, available = 2 * mw > min(least, 2 * SLACK), most >= max(1, least)
            step = max(ramp, least * on - earlier * was_on, earlier * (on < was_on))
            if mw < previous and n and bid_for[n - 1] - most > ramp:
                step += bid_for[n - 1] - most - ramp
            broken = {
                "is below its minimum": on and mw < least - SLACK,
                "starts within its Minimum Down Time": on > was_on
                and since < limits.min_down_hours,
                "stops within its Minimum Run Time": (
                    available and on < was_on and since < limits.min_run_hours
                ),
                "moves faster than its ramp": available and abs(mw - previous) > step + SLACK,
            }
            yield from (f"{name} {what} in hour {n + 1}" for what in broken if broken[what])
            was_on, previous, since = on, mw, HUNDREDTHS + (since if on == was_on else 0)
