"""Filings and figures, for the search box."""

from collections.abc import Iterator
from itertools import islice

from django.urls import reverse

from market.units import show_mw
from qualification.queries.filings import figures_for, filings_for, qualifications
from registry.models import User
from registry.pages.search import FETCHED, Hit, containing, numbered


def find_filings(user: User, words: str) -> Iterator[Hit]:
    asked = containing(words, "resource", "kind") | numbered(words, "filing")
    for each in filings_for(user).filter(asked).order_by("-id")[:FETCHED]:
        about = f"{each.qualification} · {each.get_status_display()}"
        yield Hit(str(each), reverse("filing", args=[each.pk]), about)


def find_figures(user: User, words: str) -> Iterator[Hit]:
    """Return the matching figures of unpublished periods. After that, a resource has a page."""
    found = (
        Hit(
            each.resource,
            reverse("qualification-resource", args=[period.pk], query={"resource": each.resource}),
            f"{period} · {show_mw(each.qualified)}",
        )
        for period in qualifications().filter(published_at=None)
        for each in figures_for(user, period).filter(containing(words, "resource", "terms__name"))[
            :FETCHED
        ]
    )
    return islice(found, FETCHED)
