"""A form for one row of a declared table, and how its faults are shown.

It only carries text: the table's reader and the operations judge it.
"""

from collections.abc import Iterable, Iterator, Mapping
from contextlib import contextmanager
from datetime import date
from typing import Any

from django import forms
from django.views.decorators.http import require_http_methods

from market.faults import Fault, Refusal
from market.tables import PRICE, Choice, Column, Date, Table, Text, YesNo
from market.tables.cells import read_cells
from market.tables.columns import MONEY
from registry.guards import LONGEST_TEXT

shows_a_form = require_http_methods(["GET", "HEAD", "POST"])

_WORDS = {"mw": "MW", "eco": "economic", "min": "minimum", "icr": "ICR", "cone": "CONE"}


class _TypedField(forms.Field):
    """Unlike `CharField`, it neither trims nor refuses anything."""

    def to_python(self, value: Any) -> str:
        return "" if value is None else str(value)


class TableForm(forms.Form):
    def cells(self) -> dict[str, str]:
        """The text of each column, as it was typed."""
        return {field.name: field.value() or "" for field in self}


def table_form(
    table: Table,
    *,
    data: Mapping[str, Any] | None = None,
    initial: Mapping[str, str] | None = None,
    prefix: str | None = None,
) -> TableForm:
    form = TableForm(data, initial=dict(initial or {}), prefix=prefix, label_suffix="")
    for column in table.columns:
        shown = (
            form.initial.get(column.name)
            if data is None
            else data.get(form.add_prefix(column.name))
        )
        form.fields[column.name] = _TypedField(
            required=False,
            label=label_of(column),
            help_text=column.doc.replace("`", ""),
            widget=_widget(column, shown or ""),
        )
    return form


def text_area(**options: Any) -> forms.CharField:
    """Return a field for a few lines of text, such as a reason."""
    return forms.CharField(max_length=LONGEST_TEXT, widget=forms.Textarea({"rows": 3}), **options)


def add_faults(form: forms.BaseForm, faults: Iterable[Fault]) -> None:
    """Put each fault beside its column's field, or else at the top. The form must be bound."""
    for fault in faults:
        if fault.column in form.fields:
            form.add_error(fault.column, sentence(fault))
        else:
            place = f"{words(fault.column)}: " if fault.column else ""
            form.add_error(None, place + sentence(fault))


def sentence(fault: Fault) -> str:
    """A fault without its place.

    >>> sentence(Fault("this is too low", "bids", 3, rule="III.13.1"))
    'This is too low (III.13.1).'
    """
    text = f"{fault.message.rstrip('.')} ({fault.rule})" if fault.rule else fault.message
    return text[:1].upper() + text[1:] + ("" if text.endswith((".", "?")) else ".")


def words(name: str) -> str:
    """
    >>> words("site_control")
    'Site control'
    """
    text = " ".join(_WORDS.get(word, word) for word in name.split("_"))
    return text[:1].upper() + text[1:]


def label_of(column: Column) -> str:
    unit = "$/kW-month" if column.kind == PRICE else "$" if column.kind == MONEY else ""
    if column.name.endswith("_mw"):
        return f"{words(column.name.removesuffix('_mw'))} (MW)"
    return f"{words(column.name)} ({unit})" if unit else words(column.name)


def _widget(column: Column, shown: str) -> forms.Widget:
    kind, default = column.kind, column.write(column.default)
    if isinstance(kind, Choice | YesNo):
        values = [*map(str, kind.options)] if isinstance(kind, Choice) else ["yes", "no"]
        choices = [("", f"{words(default)} (by default)" if default else "")]
        choices += [(value, words(value)) for value in values]
        # A draft from a spreadsheet or the API may hold any text, which must not be lost.
        if shown and shown not in values:
            choices.append((shown, shown))
        return forms.Select(choices=choices)
    if isinstance(kind, Date) and _fits_a_date_input(shown):
        return forms.TextInput({"type": "date"})
    if isinstance(kind, Text):
        return forms.Textarea({"rows": 4})
    return forms.TextInput({"autocomplete": "off", **({"placeholder": default} if default else {})})


def _fits_a_date_input(text: str) -> bool:
    try:
        return not text or date.fromisoformat(text).isoformat() == text
    except ValueError:
        return False


def typed_row(table: Table, form: TableForm) -> dict[str, Any]:
    case = read_cells(table, [form.cells()])
    case.raise_faults()
    for row in case.rows(table):
        return {column.name: row[column.name] for column in table.columns}
    raise Refusal("The form is empty.")


@contextmanager
def faults_on(form: TableForm) -> Iterator[None]:
    """Catch a refusal in the block, and show its faults on the form."""
    try:
        yield
    except Refusal as refusal:
        add_faults(form, refusal.faults)


def status_of(*forms: TableForm) -> int:
    return 400 if any(form.errors for form in forms) else 200
