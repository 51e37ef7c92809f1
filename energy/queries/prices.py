"""Locational Marginal Prices, which anyone signed in may see."""

from collections.abc import Sequence
from datetime import date

from energy.loaders.series import AHEAD, REAL
from energy.rules.inputs import STEPS
from market.calendar import HOUR, day_hours
from market.grid.series import DA_PRICES, RT_PRICES
from market.series import MISSING
from registry.loaders.series import load_series
from registry.models import IntervalDay, Location

Components = list[list[int | None]]
"""Each component's price in every interval of some days. None is a gap."""


def location_prices(location: str, days: Sequence[date]) -> tuple[Components, Components]:
    """Return a location's day-ahead and real-time price components, over consecutive days."""
    return _components(location, days, DA_PRICES), _components(location, days, RT_PRICES)


def usual_location(days: list[date]) -> str:
    """Return the location that a page opens on: a priced hub, or else a Load Zone or a node."""
    priced = IntervalDay.objects.filter(kind__in=(AHEAD, REAL), day__in=days).values("name")
    found = Location.objects.filter(code__in=priced).values_list("kind", "code")
    return min(found, key=lambda each: (each[0] == "external", each), default=("", ""))[1]


def _components(location: str, days: Sequence[date], kinds: Sequence[str]) -> Components:
    step, opens = STEPS[kinds[0]], day_hours(days[0])[0]
    count = sum(len(day_hours(day)) for day in days) * (HOUR // step)
    parts = []
    for kind in kinds:
        series = load_series(kind, [location], step=step, days=(days[0], days[-1]))
        values: list[int | None] = [None] * count
        if series.names:
            stored, first = series.values[0].tolist(), -series.index(opens)
            values[first : first + len(stored)] = [None if v == MISSING else v for v in stored]
        parts.append(values)
    return parts
