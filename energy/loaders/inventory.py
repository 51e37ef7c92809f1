"""What interval data is stored for each day. A day is read again only when it changes."""

from collections import defaultdict
from collections.abc import Mapping
from datetime import date
from functools import lru_cache
from sys import intern
from typing import NamedTuple

from django.db.models import Count

from energy.loaders.gaps import hours_lacking
from energy.loaders.series import AHEAD, OPTIONAL_SERIES, REAL, REQUIRED, versions
from market.calendar import days_from
from market.grid.series import JOIN, KEYS
from market.grid.terms import EnergyMarket
from registry.models import AuditEntry, IntervalDay

Lacking = dict[str, frozenset[int]]
"""Each name that has a value, and the hours of the day that it lacks."""


class Inventory(NamedTuple):
    """A summary of one day's stored series. It is shared between requests: do not change it."""

    hours: Mapping[str, Lacking]
    """For each of `REQUIRED`."""
    scheduled_at: Mapping[str, set[str]]
    """For `AHEAD` and `REAL`, the locations at which the day's schedules need that price."""
    counts: Mapping[str, int]
    """How many series each optional kind has."""


def inventories(first: date, last: date) -> dict[date, Inventory]:
    """Return a summary of the stored series for each day from `first` to `last`."""
    latest: dict[date, int] = defaultdict(int)
    for (_, day), entry in versions(first, last).items():
        latest[day] = max(latest[day], entry)
    hashes = dict(AuditEntry.objects.filter(pk__in=latest.values()).values_list("pk", "hash"))
    days = days_from(first, last)
    return {day: _inventory(day, latest[day], hashes.get(latest[day])) for day in days}


@lru_cache(maxsize=62)
def _inventory(day: date, as_of: int, _hash: str | None) -> Inventory:
    """Return one day's summary, as of an audit entry.

    The entry's hash is in the key, since a rollback or a restore gives its number to another.
    """
    stored = IntervalDay.objects.filter(day=day, entry__lte=as_of)
    hours: dict[str, Lacking] = {kind: {} for kind in REQUIRED}
    for kind, name, _, _, lacks in hours_lacking(stored.filter(kind__in=REQUIRED)):
        # A later version never loses a value, so their order does not matter.
        hours[kind][intern(name)] = hours[kind].get(name, lacks) & lacks if lacks else lacks
    places: dict[str, set[str]] = {AHEAD: set(), REAL: set()}
    for kind, name in stored.filter(kind__in=KEYS).values_list("kind", "name"):
        parts = dict(zip(KEYS[kind], name.split(JOIN), strict=True))
        places[REAL].add(location := intern(parts["location"]))
        if kind == "day_ahead" or parts.get("market") == EnergyMarket.DAY_AHEAD:
            places[AHEAD].add(location)
    counts = stored.filter(kind__in=OPTIONAL_SERIES).values_list("kind")
    return Inventory(hours, places, dict(counts.annotate(n=Count("name", distinct=True))))
