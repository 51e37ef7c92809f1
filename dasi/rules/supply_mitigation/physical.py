"""The thresholds on an offer's times, limits and ramp rate (III.A.6). They mitigate nothing."""

from collections import defaultdict
from collections.abc import Iterator, Mapping
from datetime import date
from math import ceil, floor
from operator import ge, le

from dasi.rules.supply_mitigation.levels import ReferenceLevels
from dasi.rules.supply_mitigation.results import Finding, Measure
from market.parameters import mitigation as parameters
from market.series import MISSING

_BY_STATE = ("notification_hours", "start_up_hours")
_STATES = {"cold": "", "intermediate": "intermediate_", "hot": "hot_"}
"""Each start-up state, and the prefix of its columns."""
_WARM = {f"{state}_{name}": name for name in _BY_STATE for state in ("hot", "intermediate")}
_ANY_STATE = ("min_run_hours", "min_down_hours")
TIMES = (*_ANY_STATE, *_BY_STATE, *_WARM)
LIMITED = (*TIMES, "ramp_mw_per_min", "max_daily_starts")
"""An offer is refused for these. Limits can be redeclared, so they are only reviewed."""
_MEASURES = {
    "ramp_mw_per_min": Measure.RAMP,
    "max_daily_mwh": Measure.MWH,
    "max_daily_starts": Measure.STARTS,
}


def beyond_thresholds(levels: ReferenceLevels, day: date) -> Iterator[Finding]:
    """Yield the test of each parameter that is past its threshold. The `step` is an hour.

    A value is reported in the first of a run of hours. A unit that is unavailable is not tested.
    """
    fleet, by_unit = levels.offered, defaultdict[int, dict[str, int]](dict)
    for (unit, name), level in sorted(levels.physical.items()):
        by_unit[unit][name] = level
    for unit, own in by_unit.items():
        terms = {name: fleet.terms[name][unit].tolist() for name in (*own, *TIMES, "eco_max_mw")}
        before: list[Finding] = []
        for hour, most in enumerate(terms["eco_max_mw"]):
            offer = {name: each[hour] for name, each in terms.items() if each[hour] != MISSING}
            tests = failed_tests(fleet.names[unit], offer, own, day) if most > 0 else ()
            failed = [test for _, test in tests]
            yield from (test._replace(step=hour) for test in failed if test not in before)
            before = failed


def failed_tests(
    asset: str, offer: Mapping[str, int], levels: Mapping[str, int], day: date
) -> Iterator[tuple[str | None, Finding]]:
    """Yield each test that an offer fails, after its column if it has one. Leave out blanks.

    A warm start's time, or its level, is that from cold unless it is given.
    """
    given = {*offer, *levels}
    offer, levels = (
        {**each, **{w: each[cold] for w, cold in _WARM.items() if cold in each and w not in each}}
        for each in (offer, levels)
    )
    for name, level in levels.items():
        if name in offer and name in given:
            test = _physical_test(asset, name, (offer[name], level), day)
            if test.failed:
                yield name, test
    together = parameters.TIMES_THRESHOLD
    for state, prefix in _STATES.items():
        own = [prefix + name for name in _BY_STATE]
        names = [name for name in (*_ANY_STATE, *own) if name in levels]
        value, level = (sum(each.get(name, 0) for name in names) for each in (offer, levels))
        if value > (limit := level + together.on(day)) and given.intersection(own):
            place = (0, asset, together.name, together.section, Measure.HOURS)
            yield None, Finding(*place, value, level, limit, f"the sum of its times from {state}")


def _physical_test(asset: str, name: str, values: tuple[int, int], day: date) -> Finding:
    """Compare a parameter as offered with its Reference Level (III.A.6.1 and III.A.6.3)."""
    value, level = values
    if name in TIMES:
        time = parameters.TIME_THRESHOLD
        place = (0, asset, time.name, time.section)
        return Finding(*place, Measure.HOURS, value, level, level + time.on(day), f"its {name}")
    is_minimum = name == "eco_min_mw"
    ratio = parameters.MINIMUM_THRESHOLD if is_minimum else parameters.MAXIMUM_THRESHOLD
    limit = (ceil if is_minimum else floor)(level * ratio.on(day))
    measure = _MEASURES.get(name, Measure.MW)
    return Finding(
        *(0, asset, ratio.name, ratio.section, measure, value, level, limit, f"its {name}"),
        exempt=value == level,
        fails=ge if is_minimum else le,
    )
