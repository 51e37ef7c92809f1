"""Which penalty factors and operating procedures make a shortage (III.13.7.1.1.1(a) to (c))."""

from collections import defaultdict
from collections.abc import Iterable, Sequence

from market.areas import AreaKind, Areas
from market.calendar import operating_day
from market.parameters import settlement as parameters
from settlement.rules.events import contiguous, is_long_enough
from settlement.rules.inputs import Cause, Period, Shortage


def shortage_periods(areas: Areas, rows: Sequence[Shortage]) -> dict[str, list[Period]]:
    """Return each area's periods of shortage. A row with no cause is one already.

    Each condition must last 30 minutes by itself, under the rule of the day on which it begins.
    """
    given = defaultdict(list)
    for row in rows:
        given[row.zone, row.cause].append(Period(row.start, row.end))

    def around(zone: str, cause: Cause) -> list[Period]:
        return contiguous(p for area in areas.enclosing(zone) for p in given[area.name, cause])

    found = {}
    for name, area in areas.items():
        thirty = around(name, Cause.MINIMUM_THIRTY_MINUTE)
        early = _overlap(thirty, around(name, Cause.OP4_ACTION_2))
        late = list(thirty)
        if area.kind is AreaKind.IMPORT_CONSTRAINED:
            late += around(name, Cause.LOCAL_THIRTY_MINUTE)
            for cause in (Cause.OP4_ACTION_2, Cause.OP7):
                early += _without(around(name, cause), around(areas.root.name, cause))
        met = [
            *around(name, Cause.TEN_MINUTE),
            *(each for each in early if _needs_declaration(each)),
            *(each for each in late if not _needs_declaration(each)),
        ]
        if periods := [*given[name, None], *filter(is_long_enough, met)]:
            found[name] = periods
    return found


def _needs_declaration(period: Period) -> bool:
    return parameters.SHORTAGE_NEEDS_DECLARATION.on(operating_day(period.start))


def _overlap(periods: Iterable[Period], others: Sequence[Period]) -> list[Period]:
    shared = (Period(max(a.start, b.start), min(a.end, b.end)) for a in periods for b in others)
    return [each for each in shared if each.start < each.end]


def _without(periods: list[Period], others: Iterable[Period]) -> list[Period]:
    for other in others:
        periods = [
            part
            for start, end in periods
            for part in (Period(start, min(end, other.start)), Period(max(start, other.end), end))
            if part.start < part.end
        ]
    return periods
