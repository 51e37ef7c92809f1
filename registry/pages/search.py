"""What an app gives the search box."""

import re
from collections.abc import Callable, Iterable
from typing import NamedTuple

from django.db.models import Q

from registry.models import User

SHOWN = 10
FETCHED = SHOWN + 1
"""A finder slices its query to this many. The extra row tells the page that there are more."""


class Hit(NamedTuple):
    text: str
    address: str
    about: str


Finder = Callable[[User, str], Iterable[Hit]]
"""Given words that are never blank. It starts from a query that is scoped to the user, and matches
only on what that user may read: a match on a hidden field would give the field away."""


def containing(words: str, *fields: str) -> Q:
    """Return a filter for rows that have each word in one of the fields, in any case."""
    return Q(
        *(
            Q(*((f"{field}__icontains", word) for field in fields), _connector=Q.OR)
            for word in words.split()
        )
    )


def numbered(words: str, noun: str, field: str = "pk") -> Q:
    """The record that "12", "#12" or "trade 12" names, and otherwise none."""
    found = re.fullmatch(rf"(?:{noun})?\s*#?([0-9]{{1,9}})", words, re.IGNORECASE)
    return Q((field, int(found[1]))) if found else Q(pk__in=[])
