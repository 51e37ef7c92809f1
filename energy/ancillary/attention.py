"""Ancillary settlement on the analyst's home page."""

from collections.abc import Iterator
from datetime import datetime

from billing.queries.staff import MONTHS_WATCHED, loaded_since, months_read
from billing.views.attention import month_item
from dasi.loaders.published import AWARDS, PRICES, STRIKES
from energy.ancillary.calculator import KINDS
from market.calendar import operating_day
from registry.models import IntervalDay, Role, User
from registry.pages.attention import Item

MARKET = "ancillary"


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    if user.role != Role.SETTLEMENT_ANALYST:
        return
    read, published = months_read(user, MARKET), IntervalDay.objects.filter(kind=PRICES)
    changed = IntervalDay.objects.filter(
        loaded_since(read, "day"),
        kind__in=(*KINDS, AWARDS, PRICES, STRIKES),
        day__in=published.values("day"),
    )
    for month in changed.dates("day", "month"):
        yield month_item(MARKET, month, "has new interval data since its last run")
    over = published.filter(day__lt=operating_day(now).replace(day=1))
    for month in sorted(set(over.dates("day", "month", "DESC")[:MONTHS_WATCHED]) - set(read)):
        yield month_item(MARKET, month, "is over, and has no run yet")
