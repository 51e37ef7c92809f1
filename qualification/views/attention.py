"""Qualification's lines on the home page."""

from collections.abc import Iterator
from datetime import datetime

from django.db.models import Count
from django.urls import reverse

from qualification.models import Qualification
from qualification.queries.filings import REVIEWING_ROLES, qualifications, queue_for
from qualification.queries.own import duties_for
from qualification.rules.calendar import Step
from registry.models import Role, User
from registry.pages.attention import Item


def needs_attention(user: User, now: datetime) -> Iterator[Item]:
    periods = {each.pk: each for each in qualifications()}
    for duty in duties_for(user, now):
        page = ("filing", duty.filing_id) if duty.filing_id else ("qualification", duty.period)
        address, about = reverse(page[0], args=[page[1]]), str(periods[duty.period])
        about += "" if user.may_bid else " · For your company's bidders"
        yield Item(duty.text, address, about, duty.due, not duty.filing_id, not user.may_bid)
    if user.role in REVIEWING_ROLES:
        waiting = queue_for(user).order_by("qualification_id").values_list("qualification_id")
        for period, count in waiting.annotate(Count("pk")):
            text = f"{count:,} {'filing waits' if count == 1 else 'filings wait'} for your review"
            address, each = reverse("qualification-queue", args=[period]), periods[period]
            # What is filed after publication is a report or a notice, with no date for an answer.
            due = None if each.published_at else each.calendar[Step.DETERMINATIONS]
            yield Item(text, address, str(each), due)
    if user.role == Role.REVIEWER:
        for each in periods.values():
            if not each.published_at:
                yield from _next_steps(each, now)


def _next_steps(qualification: Qualification, now: datetime) -> Iterator[Item]:
    address, about = reverse("qualification", args=[qualification.pk]), str(qualification)
    calendar = qualification.calendar
    if not qualification.figures_are_current:
        due = calendar[Step.FIGURES] if now < calendar[Step.FIGURES] else None
        yield Item("Notify owners of their latest figures", address, about, due)
    if all(at <= now for step, at in calendar.items() if step is not Step.RESULTS):
        text = "Every window has closed: publish the results"
        yield Item(text, address, about, calendar[Step.RESULTS])
