"""Real-time days on the auctioneer's home page."""

from collections.abc import Iterator
from datetime import datetime

from django.urls import reverse

from energy.real_time import queries
from market.calendar import DAY, operating_day
from registry.models import Role, User
from registry.pages.attention import Item

DAYS_WATCHED = 7
"""For how long a day with nothing loaded is listed. Its prices may be uploaded instead."""
_NEXT_STEP = {
    "not run": "Run the day and publish it",
    "failed": "The run failed: fix its tables and run it again",
    "cleared": "Review the result and publish it",
}


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    today = operating_day(now)
    for each in reversed(queries.days(user) if user.role == Role.AUCTIONEER else ()):
        day, stage = each["day"], each["stage"]
        place = reverse("real-time-day", args=[day]), f"Real-time market, {day}"
        if stage in _NEXT_STEP:
            yield Item(_NEXT_STEP[stage], *place, is_optional=each["is_published"])
        elif stage in ("queued", "running"):
            yield Item("The day is being dispatched", *place, is_news=True)
        elif not stage and today - DAYS_WATCHED * DAY <= day < today:
            yield Item("Load the day's demand", *place, is_optional=True)
