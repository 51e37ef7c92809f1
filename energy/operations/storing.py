"""Checking series against what is stored, before they are laid over it."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from datetime import date, datetime
from itertools import compress, islice

from energy.loaders.series import label_of
from energy.models import InternalBilateral
from market.calendar import HOUR, months_from, show_start
from market.faults import MOST_FAULTS, Fault, Refusal
from market.grid.series import DA_PRICES, JOIN, RT_PRICES
from market.series import MISSING, Series
from registry.loaders.series import SeriesChange, span_of, stretches

_UNBROKEN = (DA_PRICES[0], RT_PRICES[0], "meters")
_WHOLE_HOURS = (RT_PRICES[0], "five_minute_meters", "telemetry")


def months_of(series: Iterable[Series]) -> list[date]:
    """Return the months that any of the series touches, in order."""
    return sorted({month for each in series for month in months_from(*span_of(each))})


def checked_changes(series: Mapping[str, Series]) -> list[SeriesChange]:
    """Return what storing some uploaded series would change. Refuse a gap that would be left."""
    from energy.loaders.changes import once_stored

    if trades := series.get("internal_bilaterals"):
        _check_references(trades)
    for kind, each in series.items():
        if broken := tuple(sorted(_gaps(kind, stretches(each)))):
            whole = (once_stored(kind, part, broken, span_of(part)) for part in stretches(each))
            if gaps := _gaps(kind, whole):
                raise Refusal(
                    Fault(f"{name} has a gap at {show_start(start)}", label_of(kind))
                    for name, start in islice(gaps.items(), MOST_FAULTS)
                )
    return [SeriesChange(kind, each) for kind, each in series.items()]


def days_changed(changes: Iterable[SeriesChange]) -> dict[str, int]:
    """Return how many series-days change, by label."""
    counts: Counter[str] = Counter()
    for change in changes:
        label = label_of(change.kind)
        counts[label] = max(counts[label], len(change))
    return dict(counts)


def _check_references(trades: Series) -> None:
    """Refuse rows that would change a trade that was agreed here. They may repeat it."""
    made_here = set(InternalBilateral.objects.values_list("reference", flat=True))
    names = [name for name in trades.names if name.rpartition(JOIN)[2] in made_here]
    parts = stretches(trades) if names else ()
    if taken := {name.rpartition(JOIN)[2] for part in parts for name in _differing(part, names)}:
        message = "only its parties can change this trade, so leave out its rows that differ"
        raise Refusal(
            Fault(message, "internal_bilaterals", column="reference", value=each)
            for each in sorted(taken)[:MOST_FAULTS]
        )


def _differing(trades: Series, names: Sequence[str]) -> list[str]:
    """Return those of the names that have a value which is not the stored one."""
    from energy.loaders.changes import stored_days, whole_days

    days = span_of(trades)
    given = whole_days(trades, tuple(names), days).values
    agreed = stored_days("internal_bilaterals", tuple(names), days).values
    return list(compress(names, ((given != MISSING) & (given != agreed)).any(axis=1)))


def _gaps(kind: str, parts: Iterable[Series]) -> dict[str, datetime]:
    """Each name's first interval that is missing between two values, or from part of an hour.

    The parts are whole days of the same names, in order.
    """
    import numpy as np

    first: dict[int, datetime] = {}
    gaps: dict[int, tuple[str, datetime]] = {}
    begun = np.zeros((1, 1), bool)
    for part in parts if kind in (*_UNBROKEN, *_WHOLE_HOURS) else ():
        there, per_hour = part.values != MISSING, HOUR // part.step
        hours = needed = there.reshape(len(there), -1, per_hour).any(axis=2)
        if kind in _UNBROKEN:
            needed = np.logical_or.accumulate(hours, axis=1) | begun
            begun = needed[:, -1:]
        missing = needed.repeat(per_hour, axis=1) & ~there
        for row in np.flatnonzero(missing.any(axis=1)).tolist():
            first.setdefault(row, part.start + int(missing[row].argmax()) * part.step)
        # What is missing after the last hour with a value is the series' end, and no gap.
        for row in first.keys() - gaps.keys():
            if hours[row, max(part.index(first[row]) // per_hour, 0) :].any():
                gaps[row] = part.names[row], first[row]
    return dict(gaps[row] for row in sorted(gaps))
