"""Bilaterals' lines on the home page."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Count, Min
from django.urls import reverse

from bilaterals import queries
from market.corrections import initial_deadline
from registry.models import Role, User
from registry.pages.attention import Item
from settlement.loaders.scores import scarce_months


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    if user.may_bid:
        waiting = queries.awaiting(user, now).aggregate(count=Count("pk"), due=Min("deadline"))
        if count := waiting["count"]:
            text = f"{count:,} {'trade awaits' if count == 1 else 'trades await'} your confirmation"
            yield Item(text, f"{reverse('trades')}?awaiting=me", "Bilaterals", waiting["due"])
        for month in scarce_months():
            if now < (due := initial_deadline(month)) and queries.scores_for(user, month):
                address = reverse("scores", query={"month": f"{month:%Y-%m}"})
                text = f"Your performance scores for {month:%B %Y} can be traded"
                yield Item(text, address, "Bilaterals", due, is_optional=True)
    windows = queries.windows().filter(cancelled_at=None)
    for window in windows.filter(opens_at__lte=now, closes_at__gt=now):
        address = f"{reverse('trade-new', args=['supply'])}?window={window.pk}"
        if not user.may_bid:
            address = reverse("window", args=[window.pk]) if user.is_iso else reverse("bilaterals")
        text = "A window is open for trades"
        yield Item(text, address, str(window), window.closes_at, True, not user.may_bid)
    if user.role == Role.REVIEWER:
        for window in windows.filter(closes_at__lte=now, reviewed_at=None):
            address = reverse("window", args=[window.pk])
            yield Item("A closed window waits for your review", address, str(window))
