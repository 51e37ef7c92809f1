"""The base of every list. A view makes one, and its template draws it with `render_table`."""

from collections.abc import Iterable, Iterator, Mapping, Sequence
from functools import cached_property
from typing import Any, NamedTuple

import django_tables2
from django.core.paginator import Paginator
from django.db.models import QuerySet
from django.http import HttpRequest, QueryDict
from django.utils.safestring import SafeString
from django.utils.text import slugify

from market.tables.csv_output import csv_text
from registry.pages.downloads import Document, csv_document
from registry.pages.listing import PAGE_SIZE, searched
from registry.pages.lists.cells import rows_html
from registry.pages.lists.columns import Column
from registry.pages.lists.rows import Rows, matching, ordered, total
from registry.pages.picking import Choice, Pick

FEW_ROWS = 10
"""A list with no more has no search box, unless it names what to search."""


class Heading(NamedTuple):
    text: str
    css: str
    address: str
    order: str
    """The value of `aria-sort`."""


class ListTable(django_tables2.Table):  # type: ignore[misc]
    """Some rows, as the request's address filters, sorts and pages them.

    The rows are a queryset or any iterable, already scoped to the user and in their usual order.
    A keyword overrides the attribute of its name, or is django-tables2's own, such as
    `extra_columns`. Hide a column with `exclude`: then it is not sorted, searched or exported.
    Each further list on a page needs a `prefix`, such as `moved-`.

    It is false if there is nothing to list and nothing was searched for.
    """

    caption = ""
    """Names the list for screen readers, and its file."""
    empty = "There is nothing to show."
    css = ""
    row_heading = ""
    """The column that names each row. By default it is the first."""
    search: Sequence[str] | None = ()
    """The paths that the search box looks in. With none it reads every row's columns, which suits
    a short list. `None` leaves the box out, as a list inside a form must."""
    search_label = "Search"
    filters: Any = None
    """A `FilterSet` class, for a queryset."""
    controls: Sequence[Choice | Pick] = ()
    """Fields that the view has applied itself, to be drawn beside the search box."""
    page_size: int | None = PAGE_SIZE
    most_exported = 100_000
    """Rows. A file is made in memory, within its request."""
    totals: Mapping[str, Any] = {}
    """Footer values by column, where they are not the sum of the rows."""
    total_label = "Total"
    anchor = ""
    """Where links leave the reader, as `#found`. With a prefix, that is the list itself."""
    fixed = False
    """Draw every row, and no controls: for a preview, which has no address to come back to."""

    def __init__(self, request: HttpRequest, rows: Iterable[Any], **options: Any) -> None:
        for name in options.keys() & vars(ListTable).keys():
            setattr(self, name, options.pop(name))
        super().__init__([], template_name="list.html", default="", **options)
        self.request = request
        if self.prefix and not self.anchor:
            self.anchor = f"#{self.prefix}list"
        self.query = QueryDict() if self.fixed else request.GET
        self.has_controls = request.method != "POST" and not self.fixed
        self.listed = [
            each.column for each in self.columns.iterall() if not each.column.exclude_from_export
        ]
        self.unfiltered: Rows = rows if isinstance(rows, QuerySet | Sequence) else list(rows)
        self.words = ""
        if self.search is not None and not self.fixed:
            self.words = searched(request, f"{self.prefix}q")
        self.filterset = self.filters and self.filters(
            self.query, self.unfiltered, request=request, prefix=self.prefix.rstrip("-") or None
        )
        self.sort = self.query.get(self.prefixed_order_by_field, "")
        self.records = self._sorted(self._filtered())
        size = None if self.fixed else self.page_size
        pages = Paginator(self.records, size or len(self.records) or 1)
        self.page = pages.get_page(self.query.get(self.prefixed_page_field))

    def __bool__(self) -> bool:
        return bool(self.page.paginator.count or self.is_filtered)

    def _filtered(self) -> Rows:
        rows = self.unfiltered
        if self.filterset:
            rows = self.filterset.qs.none() if self.is_refused else self.filterset.qs
        return self.search_rows(rows) if self.words else rows

    def _sorted(self, rows: Rows) -> Rows:
        for each in self.columns:
            if each.orderable and each.name == self.sort.removeprefix("-"):
                return self.sort_rows(rows, each.column, self.sort.startswith("-"))
        return rows

    def search_rows(self, rows: Any) -> Rows:
        """Keep the rows that match `self.words`."""
        return matching(rows, self.words, self.search or (), self.listed)

    def sort_rows(self, rows: Any, column: Column, descending: bool) -> Rows:
        return ordered(rows, column, descending)

    @property
    def is_refused(self) -> bool:
        """Whether a filter's value is at fault, so that the page shows why and no rows."""
        return bool(self.filterset and self.filterset.errors)

    @property
    def is_filtered(self) -> bool:
        return bool(self.words or (self.filterset and self.filterset.form.has_changed()))

    @property
    def has_search(self) -> bool:
        is_long = self.page.paginator.count > FEW_ROWS
        return self.search is not None and bool(self.search or self.words or is_long)

    @property
    def is_too_long_to_export(self) -> bool:
        return self.page.paginator.count > self.most_exported

    def address(self, **changes: object) -> str:
        """Return this page's address with some of the list's parameters changed."""
        query = self._without(self.prefixed_page_field)
        for name, value in changes.items():
            query[f"{self.prefix}{name}"] = str(value)
        return f"?{query.urlencode()}{self.anchor}"

    def _without(self, *names: str) -> QueryDict:
        query = self.query.copy()
        for name in (*names, f"{self.prefix}export"):
            query.pop(name, None)
        return query

    def _filter_names(self) -> list[str]:
        fields = [each.html_name for each in self.filterset.form] if self.filterset else []
        return [*fields, f"{self.prefix}q", self.prefixed_page_field]

    def unfiltered_address(self) -> str:
        return f"?{self._without(*self._filter_names()).urlencode()}{self.anchor}"

    def export_address(self) -> str:
        return self.address(export="csv")

    def kept_parameters(self) -> Iterable[tuple[str, Any]]:
        """Return what the search form must carry so as to leave the rest of the page as it is."""
        return self._without(*self._filter_names(), *(c.field for c in self.controls)).items()

    def headings(self) -> Iterator[Heading]:
        sorts = self.has_controls and self.page.paginator.count > 1
        for each in self.columns:
            order = {each.name: "ascending", f"-{each.name}": "descending"}.get(self.sort, "")
            then = f"-{each.name}" if order == "ascending" else each.name
            address = self.address(sort=then) if sorts and each.orderable else ""
            css = "n" if "n" in each.column.css.split() else ""
            yield Heading(each.header, css, address, order if address else "")

    def completed(self, records: Iterable[Any]) -> Iterable[Any]:
        """Return rows that are about to be drawn or exported, with whatever is slow to add."""
        return records

    def body(self) -> SafeString:
        return rows_html(self, self.completed(self.page))

    @cached_property
    def footer(self) -> tuple[int, list[str]] | None:
        """Return how many columns the footer's label spans, and the cells after it."""
        cells = []
        for each in self.columns:
            value = self.totals.get(each.name)
            if value is None and each.column.total:
                value = total(self.records, each.column)
            cells.append("" if value is None else each.column.show(value))
        span = next((at for at, cell in enumerate(cells) if cell), None)
        return (span, cells[span:]) if span else None

    def before_render(self, request: HttpRequest) -> None:
        # Only a list that its page draws can be exported, so a template's conditions hold too.
        is_asked = self.query.get(f"{self.prefix}export") == "csv"
        if is_asked and self.has_controls and not self.is_refused:
            vars(self.request)["exported_list"] = self

    def as_csv(self) -> Document:
        """Return the filtered, sorted rows of every page."""
        header = [str(each.header) for each in self.columns.iterall() if each.column in self.listed]
        records = self.records
        unheld = records.iterator(2000) if isinstance(records, QuerySet) else records
        rows = (
            [column.exported(record) for column in self.listed] for record in self.completed(unheld)
        )
        return csv_document(f"{slugify(self.caption) or 'list'}.csv", csv_text(header, rows))
