"""Checks and costs a schedule, one unit and period at a time. It shares no code with the model."""

from decimal import Decimal
from itertools import pairwise

from dasi.rules.pglib.instance import Instance, Schedule, Thermal
from market.faults import CheckFailed

TOLERANCE = Decimal("0.001")
"""In MW."""
ZERO = Decimal(0)


def checked_cost(
    instance: Instance, schedules: dict[str, Schedule], renewables: dict[str, list[Decimal]]
) -> Decimal:
    """Return the schedules' total cost, or raise `CheckFailed` at the first broken limit."""
    for t, (demand, reserve) in enumerate(zip(instance.demand, instance.reserves, strict=True)):
        supply = sum((schedules[name].mw[t] for name in instance.thermal_generators), ZERO)
        reserved = sum((schedules[name].reserve[t] for name in instance.thermal_generators), ZERO)
        for name, (least, most) in instance.renewable_generators.items():
            supply += (mw := renewables[name][t])
            _need(least[t] - TOLERANCE <= mw <= most[t] + TOLERANCE, name, t, "output limits")
        _need(abs(supply - demand) <= TOLERANCE, "the system", t, "balance")
        _need(reserved >= reserve - TOLERANCE, "the system", t, "reserve requirement")
    units = instance.thermal_generators.items()
    return sum((_unit_cost(name, unit, schedules[name]) for name, unit in units), ZERO)


def _need(holds: object, name: str, t: int, rule: str) -> None:
    if not holds:
        raise CheckFailed(f"{name} breaks its {rule} in period {t + 1}")


def _unit_cost(name: str, unit: Thermal, schedule: Schedule) -> Decimal:
    least, most = unit.power_output_minimum, unit.power_output_maximum
    was_on, cost, stops = bool(unit.unit_on_t0), ZERO, list[int]()
    spell = unit.time_up_t0 if was_on else unit.time_down_t0
    was_top = unit.power_output_t0
    was_above = was_top - least if was_on else ZERO
    for t, (on, mw, reserve) in enumerate(zip(*schedule, strict=True)):
        above, top = (mw - least if on else mw), mw + reserve
        ceiling = most if on else ZERO
        _need(on or not unit.must_run, name, t, "duty to run")
        _need(min(above, reserve, ceiling - top) >= -TOLERANCE, name, t, "output limits")
        _need(above + reserve - was_above <= unit.ramp_up_limit + TOLERANCE, name, t, "ramp up")
        _need(was_above - above <= unit.ramp_down_limit + TOLERANCE, name, t, "ramp down")
        if on and not was_on:
            _need(spell >= unit.time_down_minimum, name, t, "minimum down time")
            _need(top <= unit.ramp_startup_limit + TOLERANCE, name, t, "start-up limit")
            cost += _start_cost(unit, t, stops)
        if was_on and not on:
            _need(spell >= unit.time_up_minimum, name, t, "minimum up time")
            _need(was_top <= unit.ramp_shutdown_limit + TOLERANCE, name, t, "shut-down limit")
            stops.append(t)
        if on:
            cost += unit.piecewise_production[0].cost
            for a, b in pairwise(unit.piecewise_production):
                cost += (b.cost - a.cost) * (min(max(mw, a.mw), b.mw) - a.mw) / (b.mw - a.mw)
        spell = spell + 1 if on == was_on else 1
        was_on, was_above, was_top = on, above, top
    return cost


def _start_cost(unit: Thermal, t: int, stops: list[int]) -> Decimal:
    """Return the cost of a start in period `t`: that of the cheapest category allowed.

    Until a category's whole window is inside the horizon, the library goes by time_down_t0.
    """
    allowed = [unit.startup[-1].cost]
    for own, colder in pairwise(unit.startup):
        if t + 1 < colder.lag:
            if unit.time_down_t0 + t < colder.lag:
                allowed.append(own.cost)
        elif any(own.lag <= t - stop < colder.lag for stop in stops):
            allowed.append(own.cost)
    return min(allowed)
