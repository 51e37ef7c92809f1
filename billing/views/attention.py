"""Billing on the home page: the analyst's queues, and a participant's bills and requests."""

from collections.abc import Collection, Iterator
from datetime import date, datetime, timedelta

from django.urls import reverse

from billing.calculator import calculators
from billing.models import AdjustmentRequest, Job
from billing.queries import staff
from billing.queries.bills import invoices_for, requests_for
from billing.queries.staff import MONTHS_WATCHED, loaded_since, months_read
from billing.views.shared import inputs_address
from market.calendar import operating_day
from market.units import show_money
from registry.models import IntervalDay, Role, User
from registry.pages.attention import Item

NEW_FOR = timedelta(days=14)
MOST = 3
Status = AdjustmentRequest.Status


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    if user.role == Role.SETTLEMENT_ANALYST:
        yield from _queues(user)
        for market in calculators():
            for month in staff.months_behind(user, market):
                text = "is out of date, since an earlier month was billed after its last run"
                yield month_item(market, month, text)
    elif user.participant_id:
        yield from _news(user, now)


def daily_items(
    user: User, now: datetime, market: str, *, settled: Collection[str], read: Collection[str]
) -> Iterator[Item]:
    """Yield the months to run, for a market that settles the days with a series in `settled`.

    `read` is every kind of series that it reads.
    """
    if user.role != Role.SETTLEMENT_ANALYST:
        return
    months, days = months_read(user, market), IntervalDay.objects.filter(kind__in=settled)
    changed = IntervalDay.objects.filter(
        loaded_since(months, "day"), kind__in=read, day__in=days.values("day")
    )
    for month in changed.dates("day", "month"):
        yield month_item(market, month, "has new interval data since its last run")
    over = days.filter(day__lt=operating_day(now).replace(day=1))
    for month in sorted(set(over.dates("day", "month", "DESC")[:MONTHS_WATCHED]) - set(months)):
        yield month_item(market, month, "is over, and has no run yet")


def month_item(market: str, month: date, text: str) -> Item:
    """Return a home page item about one market's month, for the settlement analyst."""
    address = inputs_address(market, month) or reverse(
        "billing", query={"market": market, "month": f"{month:%Y-%m}"}
    )
    return Item(f"{month:%B %Y} {text}", address, calculators()[market].label)


def _queues(user: User) -> Iterator[Item]:
    """Yield an item for each queue of billing work. A queue of one links straight to it."""
    requests, months = requests_for(user), reverse("billing")
    stopped = staff.unfinished_jobs(user).filter(state=Job.State.FAILED)
    waiting, queue = staff.waiting_runs(user), reverse("billing-queue")
    corrected = staff.months_to_resettle(user)
    undecided = requests.filter(status=Status.OPEN)
    granted = requests.filter(status=Status.GRANTED, settled_in=None)
    for rows, noun, what, one, several in (
        (stopped, "run", "stopped before the end", "billing-job", months),
        (waiting, "run", "to preview and issue", "billing-run", months),
        (corrected, "month", "to resettle under a corrected rule", "billing-run", months),
        (undecided, "adjustment request", "to decide", "adjustment", queue),
        (granted, "granted request", "to resettle", "adjustment", f"{queue}?show=granted"),
    ):
        if found := list(rows.values_list("pk", "market", "month")):
            count, names = (
                len(found),
                list(dict.fromkeys(f"{m} for {d:%B %Y}" for _, m, d in found)),
            )
            about = f"Billing: {', '.join(names[:MOST])}"
            if len(names) > MOST:
                about += " and more"
            address = several if count > 1 else reverse(one, args=[found[0][0]])
            yield Item(f"{count:,} {noun}{'s' if count > 1 else ''} {what}", address, about)


def _news(user: User, now: datetime) -> Iterator[Item]:
    for bill in invoices_for(user).filter(entry__at__gt=now - NEW_FOR)[:MOST]:
        owed = "you owe" if bill.cents < 0 else "you are owed"
        text = f"{bill}: {owed} {show_money(abs(bill.cents))}"
        yield Item(text, reverse("invoice", args=[bill.pk]), "Billing", is_news=True)
    decided = requests_for(user).filter(
        status__in=(Status.GRANTED, Status.DENIED), decided_at__gt=now - NEW_FOR
    )
    for each in decided.order_by("-decided_at")[:MOST]:
        about, address = f"Billing for {each.month:%B %Y}", reverse("adjustment", args=[each.pk])
        yield Item(f"{each} was {each.status}", address, about, is_news=True)
