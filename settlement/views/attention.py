"""Capacity settlement on the analyst's home page."""

from collections.abc import Iterator
from datetime import datetime

from billing.models import InputVersion
from billing.queries.staff import loaded_since, months_read, months_with_new_tables
from billing.views.attention import month_item
from market.calendar import next_month, operating_day
from registry.models import LoadTransfer, Obligation, Role, ScoreTransfer, User
from registry.pages.attention import Item
from settlement.loaders.held import MARKET


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    if user.role != Role.SETTLEMENT_ANALYST:
        return
    read = months_read(user, MARKET)
    changed = months_with_new_tables(MARKET, read)
    for ledger in (Obligation, LoadTransfer, ScoreTransfer):
        changed.update(ledger.objects.filter(loaded_since(read, "month")).dates("month", "month"))
    for month in sorted(changed):
        yield month_item(MARKET, month, "has new inputs since its last run")
    # Months are settled in order, from the first for which load can be charged.
    loaded = InputVersion.objects.filter(market=MARKET, table="peak_contributions", rows__gt=0)
    due = next_month(max(read)) if read else loaded.dates("month", "month").first()
    if due and next_month(due) <= operating_day(now):
        yield month_item(MARKET, due, "is over, and has no run yet")
