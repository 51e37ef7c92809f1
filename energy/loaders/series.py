"""Stored interval data, and the versions of its days."""

from collections.abc import Collection
from datetime import date

from django.db.models import Max
from django.utils import timezone

from energy.rules.inputs import STEPS
from market.calendar import DAY, operating_day
from market.grid.series import DA_PRICES, RESERVE_KINDS, RT_PRICES
from market.parameters.ncpc import HISTORY_DAYS
from market.series import Series
from registry.loaders.series import load_series
from registry.models import IntervalDay

# A price's components are stored together, so the first stands for all three.
AHEAD, REAL = DA_PRICES[0], RT_PRICES[0]
READINGS = ("meters", "five_minute_meters")
REQUIRED = (AHEAD, REAL, *READINGS)
"""Every day needs both prices, and readings of either kind."""
OPTIONAL_SERIES = tuple(kind for kind in STEPS if kind not in (*DA_PRICES, *RT_PRICES, "meters"))
HISTORY = {
    "meters": HISTORY_DAYS,
    "five_minute_meters": HISTORY_DAYS,
    "day_ahead": 1,
    "dispatch": 1,
}
"""How many earlier days of each series NCPC reads. It reads the next day of each too."""
_LABELS = {
    **dict.fromkeys(DA_PRICES, "day-ahead prices"),
    **dict.fromkeys(RT_PRICES, "real-time prices"),
    **{kind: table.replace("_", " ") for table, own in RESERVE_KINDS.items() for kind in own},
}


def label_of(kind: str) -> str:
    """Return what users call a kind of series. A price's three components share one label."""
    return _LABELS.get(kind, kind.replace("_", " "))


def stored_series(
    first: date, last: date, as_of: int | None = None, kinds: Collection[str] = STEPS
) -> dict[str, Series]:
    """Return each kind of series that has values from `first` to `last`."""
    # Most kinds have nothing, and one look at the index saves a query for each of those.
    days = IntervalDay.objects.filter(kind__in=kinds, day__range=(first, last))
    present = set(days.values_list("kind", flat=True).distinct())
    found = {
        kind: load_series(kind, None, step=STEPS[kind], as_of=as_of, days=(first, last))
        for kind in kinds
        if kind in present
    }
    return {kind: series for kind, series in found.items() if series.names}


def series_with_history(day: date, as_of: int | None = None) -> dict[str, Series]:
    """Return a day's series, with the days before and after it that NCPC reads."""
    found = stored_series(day, day, as_of, [kind for kind in STEPS if kind not in HISTORY])
    for back in set(HISTORY.values()):
        kinds = [kind for kind in STEPS if HISTORY.get(kind) == back]
        found |= stored_series(day - back * DAY, day + DAY, as_of, kinds)
    return {kind: found[kind] for kind in STEPS if kind in found}


def history_versions(first: date) -> dict[tuple[str, date], int]:
    """Return the `versions` of the days before `first` that NCPC reads."""
    back = {label_of(kind): days for kind, days in HISTORY.items()}
    found = versions(first - HISTORY_DAYS * DAY, first - DAY).items()
    return {(n, day): entry for (n, day), entry in found if (first - day).days <= back.get(n, 0)}


def next_day_versions(last: date) -> dict[tuple[str, date], int]:
    """Return the `versions` of the day after `last`, for the series that NCPC reads."""
    labels, after = set(map(label_of, HISTORY)), last + DAY
    return {key: entry for key, entry in versions(after, after).items() if key[0] in labels}


def versions(
    first: date, last: date, kinds: Collection[str] = STEPS
) -> dict[tuple[str, date], int]:
    """Return, for each label and day that has data, the audit entry that last changed it."""
    days = IntervalDay.objects.filter(kind__in=kinds, day__range=(first, last)).values(
        "kind", "day"
    )
    found: dict[tuple[str, date], int] = {}
    for kind, day, entry in days.annotate(last=Max("entry")).values_list("kind", "day", "last"):
        found[label_of(kind), day] = max(entry, found.get((label_of(kind), day), 0))
    return found


def latest_day(kind: str) -> date | None:
    """Return the last day that has a kind of series, if any has."""
    last: date | None = IntervalDay.objects.filter(kind=kind).aggregate(last=Max("day"))["last"]
    return last


def usual_day() -> date:
    """Return the day that a page opens on: the last with readings, or prices, or else today."""
    return latest_day("meters") or latest_day(AHEAD) or operating_day(timezone.now())
