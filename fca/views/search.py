"""Auctions, for the search box."""

from collections.abc import Iterator
from itertools import islice

from django.urls import reverse
from django.utils import timezone

from fca.queries.auctions import auctions_for
from fca.queries.reconfiguration import reconfigurations
from registry.models import User
from registry.pages.search import FETCHED, Hit, containing, numbered


def find_auctions(user: User, words: str) -> Iterator[Hit]:
    asked = containing(words, "name", "period__year") | numbered(words, "auction")
    for each in auctions_for(user).filter(asked)[:FETCHED]:
        about = f"Capacity for {each.period} · {each.get_status_display()}"
        yield Hit(str(each), reverse("auction", args=[each.pk]), about)


def find_reconfigurations(user: User, words: str) -> Iterator[Hit]:
    """Yield the reconfiguration auctions whose names hold all the words.

    It matches in Python, since their names are not stored and there are only fifteen a year.
    """
    now, wanted = timezone.now(), words.casefold().split()
    found = (
        each
        for each in reconfigurations()
        if all(word in str(each).casefold() for word in wanted) or words.casefold() == each.subject
    )
    for each in islice(found, FETCHED):
        yield Hit(str(each), reverse("reconfiguration", args=[each.pk]), each.phase(now).label)
