"""Choosing what a page shows: one of a few from a menu, or one of many by typing its name."""

from collections.abc import Mapping
from typing import NamedTuple

from django.http import HttpRequest

from market.tables.spelling import Speller
from registry.pages.listing import searched

MOST_SUGGESTED = 200
"""A longer list is not sent to the browser, so that a page does not grow with the market."""
MOST_MATCHES = 20


class Choice(NamedTuple):
    """For `choice.html`."""

    field: str
    label: str
    options: Mapping[str, object]
    chosen: str


def choose(
    request: HttpRequest, field: str, label: str, options: Mapping[str, object], usual: str = ""
) -> Choice:
    """Match a request's parameter to a key of `options`, whose values are the labels."""
    asked = request.GET.get(field, usual)
    return Choice(field, label, options, asked if asked in options else usual)


class Pick(NamedTuple):
    """For `picker.html` and `picked.html`."""

    field: str
    text: str
    """What the field shows."""
    chosen: str
    suggested: list[tuple[str, str]]
    matches: list[tuple[str, str, str]]
    """The first few, if there are several: each name, its description and its address."""
    matching: int
    fault: str


def pick(request: HttpRequest, field: str, names: Mapping[str, str], usual: str = "") -> Pick:
    """Match a request's parameter to one of some names, with suggestions if it is not exact.

    `names` gives a description of each, and holds only those that the user may know of.
    """
    text = searched(request, field) or usual
    found, fault = _matching(text, names) if text else [], ""
    if text and not found:
        fault = f"There is no {field} {text!r}{Speller(names).hint(text) or '.'}"
    chosen = found[0] if len(found) == 1 else ""
    matches = [
        (name, names[name], _address_with(request, field, name))
        for name in ([] if chosen else found[:MOST_MATCHES])
    ]
    suggested = list(names.items()) if len(names) <= MOST_SUGGESTED else []
    return Pick(field, chosen or text, chosen, suggested, matches, len(found), fault)


def _address_with(request: HttpRequest, field: str, value: str) -> str:
    query = request.GET.copy()
    query[field] = value
    query.pop("page", None)
    return f"?{query.urlencode()}"


def _matching(text: str, names: Mapping[str, str]) -> list[str]:
    """
    >>> _matching("400", {"400": "", "4001": ""}), _matching("hub", {"400": "The Hub", "4001": ""})
    (['400'], ['400'])
    """
    if text in names:
        return [text]
    part = text.casefold()
    same = [name for name in names if name.casefold() == part]
    return same or [name for name, about in names.items() if part in f"{name} {about}".casefold()]
