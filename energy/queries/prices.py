"""Locational Marginal Prices and reserve prices, which anyone signed in may see."""

from collections import defaultdict
from collections.abc import Sequence
from datetime import UTC, date, datetime, timedelta

from billing.loaders.inputs import held_rows
from dasi.loaders.published import PRICES as ANCILLARY_PRICES
from dasi.loaders.published import zonal_prices
from energy.loaders.series import AHEAD, REAL
from energy.rules.inputs import INTERVAL
from energy.rules.prices import Prices
from energy.rules.reserves.inputs import PRODUCTS
from market.calendar import HOUR, day_hours
from market.grid.reserves import RESERVE_PRICES
from market.grid.series import DA_PRICES, RESERVE_KINDS, RT_PRICES
from market.grid.terms import COMPONENTS, LMP_PLACES, REST_OF_SYSTEM
from market.series import MISSING
from market.units import to_fixed
from registry.loaders.series import load_series
from registry.models import IntervalDay, Location
from settlement.loaders.held import BY_NAME, MARKET
from settlement.tables.scarcity import SCARCITY

RESERVES = RESERVE_KINDS[RESERVE_PRICES.name]
LMP_PARTS = ("lmp", *COMPONENTS)


def location_prices(location: str, days: Sequence[date]) -> Prices:
    """Return a location's LMP and its components, over consecutive days of one month."""
    markets = []
    for kinds, step in ((DA_PRICES, HOUR), (RT_PRICES, INTERVAL)):
        parts = [_values(kind, location, step, days) for kind in kinds]
        lmps = [None if None in own else sum(filter(None, own)) for own in zip(*parts, strict=True)]
        markets.append(dict(zip(LMP_PARTS, [lmps, *parts], strict=True)))
    return Prices(days, markets[0], markets[1], _scarcity(days[0]))


def reserve_prices(zone: str, days: Sequence[date]) -> Prices:
    """Return a Reserve Zone's clearing prices, over consecutive days of one month.

    A zone with no day-ahead requirement has the system's day-ahead prices.
    """
    ahead = {name: _values(ANCILLARY_PRICES, name, HOUR, days) for name in PRODUCTS}
    if zone != REST_OF_SYSTEM:
        opens = day_hours(days[0])[0]
        for hour, own in zonal_prices(zone, days[0], days[-1]):
            for name in PRODUCTS:
                ahead[name][(hour - opens) // HOUR] = to_fixed(own[name], LMP_PLACES)
    real = (_values(kind, zone, INTERVAL, days) for kind in RESERVES)
    return Prices(days, ahead, dict(zip(PRODUCTS, real, strict=True)), _scarcity(days[0]))


def reserve_zones() -> list[str]:
    """Return the Rest of System, and then each Reserve Zone that has ever had a price."""
    names = IntervalDay.objects.filter(kind=RESERVES[0]).values_list("name", flat=True)
    return [REST_OF_SYSTEM, *sorted(set(names.distinct()) - {REST_OF_SYSTEM})]


def usual_location(days: list[date]) -> str:
    """Return the location that a page opens on: a priced hub, or else a Load Zone or a node."""
    priced = IntervalDay.objects.filter(kind__in=(AHEAD, REAL), day__in=days).values("name")
    found = Location.objects.filter(code__in=priced).values_list("kind", "code")
    return min(found, key=lambda each: (each[0] == "external", each), default=("", ""))[1]


def _values(kind: str, name: str, step: timedelta, days: Sequence[date]) -> list[int | None]:
    series = load_series(kind, [name], step=step, days=(days[0], days[-1]))
    count = sum(len(day_hours(day)) for day in days) * (HOUR // step)
    values: list[int | None] = [None] * count
    if series.names:
        stored, first = series.values[0].tolist(), -series.index(day_hours(days[0])[0])
        values[first : first + len(stored)] = [None if v == MISSING else v for v in stored]
    return values


def _scarcity(day: date) -> dict[datetime, list[str]]:
    """Return the areas that are scarce in each interval of a month, as capacity settles them."""
    found = defaultdict(list)
    for row in held_rows(MARKET, [BY_NAME[SCARCITY.name]], day.replace(day=1))[SCARCITY.name]:
        found[row["interval_start"].astimezone(UTC)].append(row["zone"])
    return dict(found)
