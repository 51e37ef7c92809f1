"""What a page reads from its address: the words to look for, and which page of rows to show."""

from collections.abc import Sequence
from typing import Any

from django.core.paginator import Page, Paginator
from django.db.models import QuerySet
from django.http import HttpRequest

PAGE_SIZE = 50
LONGEST_SEARCH = 200


def page_of(
    request: HttpRequest, rows: Sequence[Any] | QuerySet[Any], size: int = PAGE_SIZE
) -> "Page[Any]":
    """Return the page of rows that the request asks for. Out of range, it is the last page."""
    return Paginator(rows, size).get_page(request.GET.get("page"))


def searched(request: HttpRequest, name: str = "q") -> str:
    """Return a search parameter's text, trimmed and without NULs, which PostgreSQL refuses."""
    return request.GET.get(name, "").replace("\0", "").strip()[:LONGEST_SEARCH]
