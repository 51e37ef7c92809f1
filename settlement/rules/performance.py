"""Poorly Performing Resources (III.13.7.1.1.5)."""

from collections.abc import Iterable
from fractions import Fraction

from market.calendar import period_start
from market.parameters import settlement as parameters
from settlement.rules.inputs import Carried, Performance
from settlement.rules.penalties import SCORE_SCALE


def annual_performance(period: int, carried: Carried) -> Performance | None:
    """Return a resource's availability over a period, or None if no hour was scored.

    III.13.7.1.1.5 judges it by this.
    """
    if not carried.scored_hours:
        return None
    score = Fraction(carried.score_total, SCORE_SCALE * carried.scored_hours)
    return Performance(period, score, carried.failed_events)


def is_poorly_performing(history: Iterable[Performance]) -> bool:
    """Return whether a history makes a Poorly Performing Resource (III.13.7.1.1.5).

    Once poor, it stays so until it scores well in consecutive periods or shows a remedy.
    """
    poor, counted = False, list[Performance]()
    for each in sorted(history):
        counted.append(each)
        day = period_start(each.period)
        good = counted[-(needed := parameters.RECOVERED_PERIODS.on(day)) :]
        recovered = len(good) == needed == each.period - good[0].period + 1 and all(
            year.score >= parameters.RECOVERED_SCORE.on(day) for year in good
        )
        recent = counted[-parameters.POOR_PERIODS.on(day) :]
        low = sum(year.score <= parameters.POOR_SCORE.on(day) for year in recent)
        failures = sum(year.failed_events for year in recent)
        if each.remedied or (poor and recovered):
            poor, counted = False, []
        elif low >= parameters.POOR_SCORES.on(day) and failures >= parameters.POOR_EVENTS.on(day):
            poor = True
    return poor
