"""An asset's real-time day as charts."""

from collections.abc import Callable

from dasi.rules.real_time.reasons import Step
from energy.output.charts import TimeChart, Values, time_chart
from energy.queries.dispatch import DispatchDay
from energy.rules.inputs import INTERVAL
from market.calendar import day_bounds
from market.grid.terms import MWH
from market.units import round_half_away


def dispatch_charts(found: DispatchDay) -> list[TimeChart]:
    """Return a chart of its MW, and one of its offer against its LMP."""
    opens, closes = day_bounds(found.day)
    steps = {(each.start - opens) // INTERVAL: each.step for each in found.intervals}

    def line(read: Callable[[Step], int | None]) -> Values:
        return [read(steps[n]) if n in steps else None for n in range((closes - opens) // INTERVAL)]

    def mw(read: Callable[[Step], int]) -> Values:
        return line(lambda step: round_half_away(read(step) * 1000, MWH))

    quantities = [
        ("dispatch", "Maximum", mw(lambda step: -step.most if step.is_load else step.most)),
        ("supply", "Reserve", mw(lambda step: step.tmsr + step.tmnsr + step.tmor)),
        ("demand", "Dispatch", mw(lambda step: step.desired)),
    ]
    prices = [
        ("supply", "Offer", line(lambda step: step.offer)),
        ("demand", "LMP", line(lambda step: step.lmp)),
    ]
    return [
        time_chart("Dispatch and reserve", "MW", [found.day], quantities, 520),
        time_chart("Offer at its dispatch, and LMP", "$/MWh", [found.day], prices, 520),
    ]
