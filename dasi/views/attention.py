"""The day-ahead market on the home page, for each role that has a part in it."""

from collections.abc import Iterable, Iterator
from datetime import date, datetime

from django.urls import reverse

from dasi import queries
from dasi.models import MarketDay
from dasi.rules.finality import Finality, NoticeKind
from market.calendar import DAY, operating_day
from registry.models import Role, User
from registry.pages.attention import Item

DAYS_WATCHED = 7
"""How far back the monitor is told of a day's findings."""
_NEXT_STEP = {
    "not run": "Run the day and publish it",
    "failed": "The run failed: fix its tables and run it again",
    "cleared": "Review the result and publish it",
}
_TO_MAKE_FINAL = {
    Finality.PROVISIONAL: "The results are provisional: post whether there was an error",
    Finality.BEING_CORRECTED: "Correct the results, or they become final",
}


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    if user.role == Role.AUCTIONEER:
        yield from _running(user, now)
        yield from _correcting(now)
    elif user.role == Role.MONITOR:
        yield from _findings(user, operating_day(now))
    elif user.participant_id:
        yield from _offering(user, now)


def _item(text: str, day: date, route: str = "day-ahead-day") -> Item:
    return Item(text, reverse(route, args=[day]), f"Day-ahead market, {day}")


def _uncancelled(days: Iterable[MarketDay]) -> list[MarketDay]:
    return [day for day in days if not day.is_cancelled]


def _running(user: User, now: datetime) -> Iterator[Item]:
    days = _uncancelled(queries.days().filter(publication=None).reverse())
    stages, prepared = queries.run_stages(user, days), queries.with_requirements(days)
    for day in days:
        stage = stages[day.pk]
        if day.pk not in prepared:
            yield _item("Load the day's requirements", day.day)._replace(due=day.deadline)
        elif stage not in _NEXT_STEP:
            yield _item("The day is being cleared", day.day)._replace(is_news=True)
        elif now >= day.deadline:
            yield _item(_NEXT_STEP[stage], day.day)
    last = next((day for day in queries.days().iterator(20) if not day.is_cancelled), None)
    if last and now >= last.deadline:
        about = f"Day-ahead market: no day takes offers, and the last was {last.day}"
        yield Item("Open the next Operating Day", reverse("day-ahead"), about, is_optional=True)


def _correcting(now: datetime) -> Iterator[Item]:
    noticed = queries.days().filter(notices__kind=NoticeKind.PROVISIONAL, publication__isnull=False)
    for day in noticed.reverse():
        if text := _TO_MAKE_FINAL.get(day.results.finality(now)):
            item = _item(text, day.day, "day-ahead-corrections")
            yield item._replace(due=day.results.correction_deadline)


def _findings(user: User, today: date) -> Iterator[Item]:
    for day, found in queries.findings_since(user, today - DAYS_WATCHED * DAY):
        for count, noun, what, is_news in (
            (found.withholding, "case", "of possible physical withholding to follow up", False),
            (found.mitigated, "offer-hour", "mitigated", True),
        ):
            if count:
                text = f"{count:,} {noun}{'s' if count > 1 else ''} {what}"
                yield _item(text, day, "day-ahead-monitor")._replace(is_news=is_news)


def _offering(user: User, now: datetime) -> Iterator[Item]:
    for day in _uncancelled(queries.days().filter(day__gte=operating_day(now)).reverse()):
        if day.is_published:
            text = "Prices and your awards are published"
            if day.results.finality(now) in _TO_MAKE_FINAL:
                text += ", and are provisional"
            yield _item(text, day.day, "day-ahead-awards")._replace(is_news=True)
        elif user.may_bid and now < day.deadline:
            yield _to_offer(user, day)._replace(due=day.deadline)


def _to_offer(user: User, day: MarketDay) -> Item:
    if count := len(queries.units_not_offered(user, day)):
        return _item(f"{count:,} of your units {'has' if count == 1 else 'have'} no offer", day.day)
    return _item("Submit or change offers and bids", day.day)._replace(is_optional=True)
