"""Checking series against what is stored, before they are laid over it."""

from collections import Counter
from collections.abc import Iterable, Iterator, Mapping
from datetime import date, datetime
from itertools import islice
from typing import TYPE_CHECKING

from energy.loaders.series import label_of
from energy.models import InternalBilateral
from market.calendar import HOUR, months_from, operating_day, show_start
from market.faults import MOST_FAULTS, Fault, Refusal
from market.grid.series import DA_PRICES, JOIN, RT_PRICES
from market.series import EPOCH, MISSING, Series
from registry.loaders.series import SeriesChange, load_series

if TYPE_CHECKING:
    from market.exact import Integers

_UNBROKEN = (DA_PRICES[0], RT_PRICES[0], "meters")
_WHOLE_HOURS = (RT_PRICES[0], "five_minute_meters", "telemetry")


def span_of(series: Series) -> tuple[date, date]:
    """Return the first and last Operating Days of a series."""
    last = series.start + (series.values.shape[1] - 1) * series.step
    return operating_day(series.start), operating_day(last)


def months_of(series: Iterable[Series]) -> list[date]:
    """Return the months that any of the series touches, in order."""
    return sorted({month for each in series for month in months_from(*span_of(each))})


def checked_changes(series: Mapping[str, Series]) -> list[SeriesChange]:
    """Return what storing some uploaded series would change. Refuse a gap that would be left."""
    from energy.loaders.changes import once_stored

    if trades := series.get("internal_bilaterals"):
        _check_references(trades)
    for kind, each in series.items():
        if broken := tuple(sorted({name for name, _ in _gaps(kind, each)})):
            whole = once_stored(kind, each, broken, span_of(each))
            if faults := [fault for _, fault in islice(_gaps(kind, whole), MOST_FAULTS)]:
                raise Refusal(faults)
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
    given = {
        name: values
        for name, values in zip(trades.names, trades.values, strict=True)
        if name.rpartition(JOIN)[2] in made_here
    }
    stored = load_series("internal_bilaterals", given, step=HOUR, days=span_of(trades))
    agreed = {
        name: _by_hour(stored, values)
        for name, values in zip(stored.names, stored.values, strict=True)
    }
    if taken := {
        name.rpartition(JOIN)[2]
        for name, values in given.items()
        if not _by_hour(trades, values).items() <= agreed.get(name, {}).items()
    }:
        message = "only its parties can change this trade, so leave out its rows that differ"
        raise Refusal(
            Fault(message, "internal_bilaterals", column="reference", value=each)
            for each in sorted(taken)[:MOST_FAULTS]
        )


def _by_hour(series: Series, values: "Integers") -> dict[datetime, int]:
    return {series.start + n * HOUR: mwh for n, mwh in enumerate(values.tolist()) if mwh != MISSING}


def _gaps(kind: str, series: Series) -> Iterator[tuple[str, Fault]]:
    """Each name's first interval that is missing between two values, or from part of an hour."""
    import numpy as np

    if kind not in (*_UNBROKEN, *_WHOLE_HOURS):
        return
    per_hour = HOUR // series.step
    lead = (series.start - EPOCH) // series.step % per_hour
    there = np.pad(
        series.values != MISSING, ((0, 0), (lead, -(lead + series.values.shape[1]) % per_hour))
    )
    for row in np.flatnonzero(~there.all(axis=1)).tolist():
        needed = there[row].reshape(-1, per_hour).any(axis=1).repeat(per_hour)
        if kind in _UNBROKEN:
            needed = np.logical_or.accumulate(needed) & np.logical_or.accumulate(needed[::-1])[::-1]
        if (gaps := needed & ~there[row]).any():
            start = series.start + (int(gaps.argmax()) - lead) * series.step
            message = f"{series.names[row]} has a gap at {show_start(start)}"
            yield series.names[row], Fault(message, label_of(kind))
