"""A list's columns. Each reads one value from a row, and that is what sorts and is exported."""

from collections.abc import Callable, Mapping, Sequence
from datetime import date, datetime
from decimal import Decimal
from functools import cache
from typing import Any

import django_tables2
from django.db.models import Model
from django.template import Template
from django.template.defaultfilters import floatformat
from django.utils import dateformat, timezone
from django.utils.html import format_html, format_html_join

from market import units
from market.calendar import show_time

_compiled = cache(Template)


class Column(django_tables2.Column):  # type: ignore[misc]
    """Text. It takes django-tables2's options, such as `linkify` and `order_by`, and these:

    - `accessor`: a path such as `resource__name`, or a function of the row. It defaults to the
      column's name.
    - `template`: draws the cell from `record`, `value`, `shown` and the page's context.
    - `under`: the column beneath whose cell this is shown, in small type. It is exported apart.
    - `total`: sum every page's rows in the footer.
    - `css`: the cells' classes.
    - `default`: what is shown, but not exported, where there is no value.
    """

    css = ""

    def __init__(
        self,
        verbose_name: str | None = None,
        accessor: str | Callable[[Any], Any] | None = None,
        *,
        template: str = "",
        under: str = "",
        total: bool = False,
        css: str = "",
        **options: Any,
    ) -> None:
        self.function = accessor if callable(accessor) else None
        self.template, self.under, self.total = template, under, total
        self.css = f"{self.css} {css}".strip()
        if template or self.function:
            options.setdefault("empty_values", ())
        if under:
            options.update(visible=False, orderable=False)
        super().__init__(verbose_name, None if self.function else accessor, **options)

    def read(self, record: Any) -> Any:
        """Return the row's value. For a model's field with choices, that is its label."""
        if self.function:
            return self.function(record)
        if isinstance(record, dict) and self.accessor in record:
            return record[self.accessor]
        owner, name = self.accessor.penultimate(record)
        label = isinstance(owner, Model) and getattr(owner, f"get_{name}_display", None)
        return label() if label else self.accessor.resolve(record, quiet=True)

    def show(self, value: Any) -> str:
        """Write a value for the page."""
        return self.plain(value)

    def plain(self, value: Any) -> str:
        """Write a value for a file."""
        if isinstance(value, bool):
            return "Yes" if value else "No"
        return f"{value:f}" if isinstance(value, Decimal) else str(value)

    def exported(self, record: Any) -> str:
        value = self.read(record)
        return "" if value in (None, "") else self.plain(value)

    def render(self, record: Any, value: Any, table: Any) -> str:
        return self.draw(record, self.function(record) if self.function else value, table)

    def draw(self, record: Any, value: Any, table: Any) -> str:
        """Return a cell's content, given the row's value."""
        shown = (self.default or "") if value in (None, "") else self.show(value)
        if not self.template:
            return shown
        with table.context.push(record=record, value=value, shown=shown):
            return _compiled(self.template).render(table.context)


class Number(Column):
    """An `int` or a `Decimal`, or with `places`, an integer scaled by that many."""

    css = "n"
    places = 0

    def __init__(self, *args: Any, places: int | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        if places is not None:
            self.places = places

    def show(self, value: Any) -> str:
        if isinstance(value, Decimal):
            return f"{value:,f}"
        return units.fixed_text(value, self.places, grouped=True)

    def plain(self, value: Any) -> str:
        return f"{value:f}" if isinstance(value, Decimal) else units.fixed_text(value, self.places)


class DecimalText(Number):
    """A number that stored JSON has as text. `places` rounds it on the page, and not in a file."""

    def read(self, record: Any) -> Decimal | None:
        text = super().read(record)
        return Decimal(text) if text else None

    def show(self, value: Any) -> str:
        return floatformat(value, f"{self.places}g") if self.places else f"{Decimal(value):,f}"


class MW(Number):
    """Kilowatts."""

    places = units.MW_PLACES


class Price(Number):
    """Ticks of a capacity price."""

    places = units.PRICE_PLACES

    def show(self, value: Any) -> str:
        return units.show_price(value)


class Money(Number):
    """Cents."""

    places = units.MONEY_PLACES

    def show(self, value: Any) -> str:
        return units.show_money(value)


class Moment(Column):
    """An instant, in Eastern time."""

    def show(self, value: datetime) -> str:
        return show_time(value)

    def plain(self, value: datetime) -> str:
        return timezone.localtime(value).isoformat(timespec="seconds")


class Day(Column):
    """A date, shown in a format of Django's `date` filter."""

    def __init__(self, *args: Any, format: str = "M j, Y", **options: Any) -> None:
        super().__init__(*args, **options)
        self.format = format

    def show(self, value: date) -> str:
        return dateformat.format(value, self.format)


class Lines(Column):
    """Several texts, each on a line of its own."""

    def __init__(self, *args: Any, **options: Any) -> None:
        super().__init__(*args, orderable=False, **options)

    def show(self, value: Sequence[str]) -> str:
        return format_html_join("", "<div>{}</div>", zip(value)) or self.default or ""

    def plain(self, value: Sequence[str]) -> str:
        return "; ".join(value)


class Tag(Column):
    """A status. `tones` gives `good`, `warn` or `bad` by the text shown."""

    def __init__(self, *args: Any, tones: Mapping[str, str] | None = None, **options: Any) -> None:
        super().__init__(*args, **options)
        self.tones = tones or {}

    def show(self, value: Any) -> str:
        text = self.plain(value)
        classes = f"tag {self.tones.get(text, '')}".strip()
        return format_html('<span class="{}">{}</span>', classes, text)


class Action(Column):
    """A form, button or link, drawn by a template. Only screen readers are given its heading."""

    css = "n"

    def __init__(self, template: str, verbose_name: str = "Action", **options: Any) -> None:
        heading = format_html('<span class="unseen">{}</span>', verbose_name)
        super().__init__(
            heading, template=template, orderable=False, exclude_from_export=True, **options
        )
