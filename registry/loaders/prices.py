"""Whether the ISO prices a location. A quantity at one that it does not stops everyone's month."""

from collections.abc import Collection
from datetime import date

from django.db.models import Min

from market.grid.series import DA_PRICES, RT_PRICES
from market.grid.terms import EnergyMarket
from registry.models import IntervalDay


def why_unpriced(location: str, market: EnergyMarket, days: Collection[date]) -> str:
    """Say why a location cannot be expected to have a market's prices on those days, or return "".

    It has never had them while others have, or lacks them on one of the days that is priced.
    """
    ahead = market is EnergyMarket.DAY_AHEAD
    kind, label = (DA_PRICES[0], "day-ahead") if ahead else (RT_PRICES[0], "real-time")
    own = IntervalDay.objects.filter(kind=kind, name=location)
    # A day has its day-ahead prices, if it ever will, before its real-time ones.
    priced = IntervalDay.objects.filter(kind__in=(kind, RT_PRICES[0]))
    message = f"the ISO has no {label} prices for this location"
    if not own.exists():
        return message if priced.exists() else ""
    lacking = set(days).difference(own.filter(day__in=days).values_list("day", flat=True))
    first = priced.filter(day__in=lacking).aggregate(day=Min("day"))["day"]
    return f"{message} on {first}" if first else ""
