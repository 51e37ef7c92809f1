"""Bills and adjustment requests, for the search box."""

from collections.abc import Iterator

from django.urls import reverse

from billing.queries.bills import invoices_for, requests_for
from billing.views.lists.bills import BILL
from market.calendar import show_time
from market.units import show_money
from registry.models import User
from registry.pages.search import FETCHED, Hit, numbered


def find_bills(user: User, words: str) -> Iterator[Hit]:
    for each in invoices_for(user).filter(numbered(words, BILL))[:FETCHED]:
        about = f"{each.participant} · {show_money(each.cents)} · {show_time(each.entry.at)}"
        yield Hit(str(each), reverse("invoice", args=[each.pk]), about)


def find_requests(user: User, words: str) -> Iterator[Hit]:
    named = numbered(words, "adjustment request|adjustment|request")
    for each in requests_for(user).filter(named)[:FETCHED]:
        about = f"{each.participant} · {each.month:%B %Y} · {each.get_status_display()}"
        yield Hit(str(each), reverse("adjustment", args=[each.pk]), about)
