"""The reserve requirements of both markets, and the penalties for missing them (III.2.7A(c))."""

from collections.abc import Mapping, Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from dasi.rules.inputs import DayAhead, Requirement
from dasi.rules.network import Limits
from dasi.rules.products import zonal
from dasi.rules.program import ABSENT, INFINITY, Floats, Program
from dasi.rules.reserves import TMNSR, TMOR, TMSR
from market.exact import Flags, Integers
from market.grid.terms import MWH
from market.parameters import dasi as parameters
from market.parameters.dasi import DOLLAR

MET_BY = {"spinning": [TMSR], "ten_minute": [TMSR, TMNSR], "total": [TMSR, TMNSR, TMOR]}
COUNTS_TOWARD = {
    "tmsr": ("spinning", "ten_minute", "total"),
    "tmnsr": ("ten_minute", "total"),
    "tmor": ("total",),
}


class Step(NamedTuple):
    """A step of a requirement's demand curve: up to `mw` may be short, each at `penalty`."""

    requirement: str
    penalty: int
    mw: Floats


class DemandCurves(NamedTuple):
    """The MW of each requirement by hour, and their steps by name."""

    required: dict[str, Floats]
    steps: dict[str, Step]


class Zone(NamedTuple):
    """What counts toward a Reserve Zone's requirement."""

    inside: Flags
    """By resource."""
    shift_factors: Floats
    """By bus, of the interface into it. With none they are zero, and so is its limit."""
    limit: float


def zones_of(case: DayAhead, limits: Limits, locations: Sequence[str]) -> dict[str, Zone]:
    """Return each Reserve Zone by its requirement's name, for resources at those locations."""
    found = {}
    for zone in case.zonal_requirements:
        factors, limit = np.zeros(len(case.grid.buses)), 0.0
        if zone in case.zone_interfaces:
            row = limits.names.index(case.zone_interfaces[zone])
            factors, limit = limits.shift_factors[row], float(limits.most[row])
        found[zonal(zone)] = Zone(case.in_zone(zone, locations), factors, limit)
    return found


def demand_curves(
    requirements: Sequence[Requirement], zones: Mapping[str, Integers], day: date
) -> DemandCurves:
    """Return the system's and the zones' demand for reserve. A requirement of zero has no steps."""
    _, spinning, ten, minimum, total = np.array(requirements).T / MWH
    total = np.maximum(total, minimum)

    def unlimited(mw: Floats) -> Floats:
        return np.where(mw > 0, INFINITY, 0)

    # The two thirty-minute requirements are the steps of one demand curve.
    rest = np.where(minimum > 0, total - minimum, unlimited(total))
    least = parameters.MINIMUM_TOTAL_PENALTY.on(day)
    curves = DemandCurves(
        {"spinning": spinning, "ten_minute": ten, "total": total},
        {
            "spinning": Step("spinning", parameters.SPINNING_PENALTY.on(day), unlimited(spinning)),
            "ten_minute": Step("ten_minute", parameters.TEN_MINUTE_PENALTY.on(day), unlimited(ten)),
            "minimum_total": Step("total", least, unlimited(minimum)),
            "total": Step("total", parameters.TOTAL_PENALTY.on(day), rest),
        },
    )
    for zone, mw in zones.items():
        name = zonal(zone)
        curves.required[name] = mw / MWH
        curves.steps[name] = Step(name, parameters.ZONAL_PENALTY.on(day), unlimited(mw / MWH))
    return curves


def add_requirements(
    program: Program,
    curves: DemandCurves,
    reserves: Integers,
    zones: Mapping[str, Zone],
    injections: Integers,
) -> tuple[dict[str, Integers], dict[str, Integers]]:
    """Add the requirements, and return their rows and their steps' columns, by hour.

    `reserves` is by resource, hour and product, with one more axis that is summed. `injections`
    are by bus and hour.
    """
    rows, shortages = {}, {}
    for name, mw in curves.required.items():
        if zone := zones.get(name):
            flow = (-zone.shift_factors, injections.T)
            rows[name] = program.rows(mw > 0, flow, least=mw - zone.limit)
            counted = reserves[zone.inside][:, :, MET_BY["total"]]
        else:
            rows[name] = program.rows(mw > 0, least=mw)
            counted = reserves[:, :, MET_BY[name]]
        program.add(rows[name][:, None, None], 1, counted)
    for name, step in curves.steps.items():
        own = rows[step.requirement]
        shortages[name] = program.columns(
            (own != ABSENT) & (step.mw > 0), step.penalty / DOLLAR, step.mw
        )
        program.add(own, 1, shortages[name])
    return rows, shortages
