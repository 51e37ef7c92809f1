"""The reserve requirements of both markets, and the penalties for missing them (III.2.7A(c))."""

from collections.abc import Sequence
from datetime import date
from typing import NamedTuple

import numpy as np

from dasi.rules.inputs import Requirement
from dasi.rules.program import ABSENT, INFINITY, Floats, Program
from dasi.rules.reserves import TMNSR, TMOR, TMSR
from market.exact import Integers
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


def demand_curves(requirements: Sequence[Requirement], day: date) -> DemandCurves:
    """Return the system's demand for reserve. A requirement of zero has no steps."""
    _, spinning, ten, minimum, total = np.array(requirements).T / MWH
    total = np.maximum(total, minimum)

    def unlimited(mw: Floats) -> Floats:
        return np.where(mw > 0, INFINITY, 0)

    # The two thirty-minute requirements are the steps of one demand curve.
    rest = np.where(minimum > 0, total - minimum, unlimited(total))
    least = parameters.MINIMUM_TOTAL_PENALTY.on(day)
    return DemandCurves(
        {"spinning": spinning, "ten_minute": ten, "total": total},
        {
            "spinning": Step("spinning", parameters.SPINNING_PENALTY.on(day), unlimited(spinning)),
            "ten_minute": Step("ten_minute", parameters.TEN_MINUTE_PENALTY.on(day), unlimited(ten)),
            "minimum_total": Step("total", least, unlimited(minimum)),
            "total": Step("total", parameters.TOTAL_PENALTY.on(day), rest),
        },
    )


def add_requirements(
    program: Program, curves: DemandCurves, reserves: Integers
) -> tuple[dict[str, Integers], dict[str, Integers]]:
    """Add the requirements, and return their rows and their steps' columns, by hour.

    `reserves` is by resource, hour and product, with one more axis that is summed.
    """
    rows, shortages = {}, {}
    for name, mw in curves.required.items():
        rows[name] = program.rows(mw > 0, least=mw)
        program.add(rows[name][:, None, None], 1, reserves[:, :, MET_BY[name]])
    for name, step in curves.steps.items():
        own = rows[step.requirement]
        shortages[name] = program.columns(
            (own != ABSENT) & (step.mw > 0), step.penalty / DOLLAR, step.mw
        )
        program.add(own, 1, shortages[name])
    return rows, shortages
