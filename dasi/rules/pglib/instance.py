"""A pglib-uc instance and its answer. Fields keep the library's names."""

from decimal import Decimal
from typing import NamedTuple


class Startup(NamedTuple):
    """A category of start: its cost after at least `lag` periods offline."""

    lag: int
    cost: Decimal


class Point(NamedTuple):
    """A point on a unit's production cost curve."""

    mw: Decimal
    cost: Decimal


class Thermal(NamedTuple):
    """A thermal generator's limits, initial state and costs."""

    must_run: int
    unit_on_t0: int
    time_up_minimum: int
    time_down_minimum: int
    time_up_t0: int
    time_down_t0: int
    power_output_minimum: Decimal
    power_output_maximum: Decimal
    power_output_t0: Decimal
    ramp_up_limit: Decimal
    ramp_down_limit: Decimal
    ramp_startup_limit: Decimal
    ramp_shutdown_limit: Decimal
    startup: list[Startup]
    piecewise_production: list[Point]


class Renewable(NamedTuple):
    """A renewable generator's output limits, by period."""

    power_output_minimum: list[Decimal]
    power_output_maximum: list[Decimal]


class Instance(NamedTuple):
    """A unit commitment problem: demand and reserves by period, and the generators."""

    demand: list[Decimal]
    reserves: list[Decimal]
    thermal_generators: dict[str, Thermal]
    renewable_generators: dict[str, Renewable]
    name: str
    """Of its file, for a fault."""


class Schedule(NamedTuple):
    """One thermal generator's state, output and reserve, by period."""

    on: list[bool]
    mw: list[Decimal]
    reserve: list[Decimal]
