"""The thresholds on an offer's times, limits and ramp rate (III.A.6). They mitigate nothing."""

from collections.abc import Iterator
from datetime import date
from math import ceil, floor
from operator import ge, le

from dasi.rules.supply_mitigation.levels import ReferenceLevels
from dasi.rules.supply_mitigation.results import Finding, Measure
from market.parameters import mitigation as parameters
from market.series import MISSING

TIMES = ("min_run_hours", "min_down_hours")
LIMITED = (*TIMES, "ramp_mw_per_min")
"""An offer is refused for these. Limits can be redeclared, so they are only reviewed."""


def beyond_thresholds(levels: ReferenceLevels, day: date) -> Iterator[Finding]:
    """Yield the test of each parameter that is past its threshold. The `step` is an hour.

    A value is reported in the first of a run of hours. A unit that is unavailable is not tested.
    """
    fleet = levels.offered
    for (unit, name), level in sorted(levels.physical.items()):
        offered = fleet.terms[name][unit].tolist()
        available = (fleet.terms["eco_max_mw"][unit] > 0).tolist()
        values = [value if on else MISSING for value, on in zip(offered, available, strict=True)]
        for hour, (before, value) in enumerate(zip([MISSING, *values], values, strict=False)):
            if value not in (before, MISSING):
                test = physical_test(hour, fleet.names[unit], name, (value, level), day)
                if test.failed:
                    yield test


def physical_test(hour: int, asset: str, name: str, values: tuple[int, int], day: date) -> Finding:
    """Compare a parameter as offered with its Reference Level (III.A.6.1 and III.A.6.3)."""
    value, level = values
    if name in TIMES:
        time = parameters.TIME_THRESHOLD
        place = (hour, asset, time.name, time.section)
        return Finding(*place, Measure.HOURS, value, level, level + time.on(day), f"its {name}")
    is_minimum = name == "eco_min_mw"
    ratio = parameters.MINIMUM_THRESHOLD if is_minimum else parameters.MAXIMUM_THRESHOLD
    limit = (ceil if is_minimum else floor)(level * ratio.on(day))
    measure = {"ramp_mw_per_min": Measure.RAMP, "max_daily_mwh": Measure.MWH}.get(name, Measure.MW)
    return Finding(
        *(hour, asset, ratio.name, ratio.section, measure, value, level, limit, f"its {name}"),
        exempt=value == level,
        fails=ge if is_minimum else le,
    )
