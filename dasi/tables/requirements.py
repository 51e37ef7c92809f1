"""The hours of a case, and their requirements (III.1.8.3 and III.1.8.4)."""

from datetime import date, datetime
from fractions import Fraction
from itertools import pairwise

from dasi.rules.inputs import Requirement
from dasi.tables.declarations import REQUIREMENTS, RESERVE_COLUMNS
from market.calendar import HOUR, is_on_the_hour, operating_day
from market.faults import Fault
from market.grid.terms import WHOLE
from market.parameters import dasi as parameters
from market.tables import Case, Row
from market.units import round_half_away

MOST_HOURS = 50


def read_requirements(case: Case) -> dict[datetime, Requirement]:
    """Return each hour's requirements, in order (III.1.8.3). Faults are added to the case."""
    rows = sorted(case.rows(REQUIREMENTS), key=lambda row: row["hour_start"])
    if not 0 < len(rows) <= MOST_HOURS:
        case.faults.append(Fault(f"a case has from 1 to {MOST_HOURS} hours", "requirements"))
        return {}
    for first, second in pairwise(rows):
        if second["hour_start"] - first["hour_start"] != HOUR:
            case.faults.append(second.fault("hour_start", "the hour before this is missing"))
    if not is_on_the_hour(rows[0]["hour_start"]):
        case.faults.append(rows[0].fault("hour_start", "this must be the start of an hour"))
    day = operating_day(rows[0]["hour_start"])
    return {r["hour_start"]: Requirement(r["forecast_mw"], *_reserves(case, r, day)) for r in rows}


def _reserves(case: Case, row: Row, day: date) -> list[int]:
    given = [row[name] for name in RESERVE_COLUMNS]
    losses = [row["first_contingency_mw"], row["second_contingency_mw"]]
    if None not in losses and given.count(None) == len(given):
        return _from_contingencies(case, day, *losses)
    if None in given or losses != [None, None]:
        message = "give all four reserve requirements, or else both contingencies"
        case.faults.append(row.fault("hour_start", message, "III.1.8.3"))
        return [0] * len(given)
    for n, name in enumerate(RESERVE_COLUMNS):
        if 0 < given[n] < max(given[: n + 1]):
            case.faults.append(
                row.fault(name, "this includes those before it, so it cannot be less")
            )
    return given


def _from_contingencies(case: Case, day: date, first: int, second: int) -> list[int]:
    def share(name: str, default: Fraction) -> Fraction:
        return default if case.settings[name] is None else Fraction(case.settings[name], WHOLE)

    ten_minute = first * share("non_performance_factor", parameters.NON_PERFORMANCE.on(day))
    spinning = ten_minute * share("spinning_share", parameters.SPINNING_SHARE.on(day))
    minimum = ten_minute + second * parameters.SECOND_SHARE.on(day)
    if (replacement := case.settings["replacement_reserve_mw"]) is None:
        replacement = parameters.REPLACEMENT_RESERVE.on(day)
    return [round_half_away(mw) for mw in (spinning, ten_minute, minimum, minimum + replacement)]
