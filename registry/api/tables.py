"""Serializers made from a table's declaration, so that the API never retypes a column."""

import re
from collections.abc import Iterable, Mapping
from datetime import date
from typing import Any, ClassVar

from drf_spectacular.utils import extend_schema_field
from rest_framework import serializers

from market.positions.tables import ANNUAL, Term
from market.tables import (
    BadCell,
    Choice,
    Column,
    Date,
    Fixed,
    Instant,
    Kind,
    Month,
    Name,
    Table,
    Text,
    YesNo,
)
from market.tables.limits import FIRST_YEAR, LAST_YEAR
from market.tables.style import Style
from registry.api import limits
from registry.api.errors import invalid
from registry.api.fields import (
    Answer,
    Body,
    BoundedInteger,
    BoundedText,
    Exact,
    Flag,
    Keyword,
    Time,
    decimal_schema,
)
from registry.guards import LONGEST_TEXT

_DAY, _MONTH = "[0-9]{4}-[0-9]{2}-[0-9]{2}", "[0-9]{4}-[0-9]{2}"


@extend_schema_field({"type": "string", "format": "date"})
class Day(serializers.Field[date, Any, str, Any]):
    pattern, example, suffix = _DAY, "a date, such as 2018-07-25", ""

    def to_internal_value(self, data: Any) -> date:
        if not isinstance(data, str) or not re.fullmatch(self.pattern, data):
            raise invalid(f"This must be {self.example}.")
        if not FIRST_YEAR <= int(data[:4]) <= LAST_YEAR:
            raise invalid(f"The year must be from {FIRST_YEAR} to {LAST_YEAR}.")
        try:
            return date.fromisoformat(data + self.suffix)
        except ValueError:
            raise invalid("The calendar has no such date.") from None

    def to_representation(self, value: date) -> str:
        return value.isoformat()


@extend_schema_field({"type": "string", "pattern": f"^{_MONTH}$", "examples": ["2018-07"]})
class CalendarMonth(Day):
    pattern, example, suffix = _MONTH, "a month, such as 2018-07", "-01"

    def to_representation(self, value: date) -> str:
        return f"{value:%Y-%m}"


@extend_schema_field({"type": "string", "pattern": f"^({ANNUAL}|{_MONTH})$", "examples": [ANNUAL]})
class AnnualOrMonth(CalendarMonth):
    example = f"{ANNUAL}, or a month such as 2018-07"

    def to_internal_value(self, data: Any) -> Any:
        return ANNUAL if data == ANNUAL else super().to_internal_value(data)

    def to_representation(self, value: date | str) -> str:
        return value if isinstance(value, str) else super().to_representation(value)


class Row(Body):
    """It validates to the text of each cell that is given, which is what `read_cells` takes."""

    columns: ClassVar[Mapping[str, Column]]

    def to_internal_value(self, data: Any) -> dict[str, str]:
        given = super().to_internal_value(data).items()
        return {name: self.columns[name].write(each) for name, each in given if each is not None}


def row_body(name: str, table: Table, *, partial: bool = False) -> type[Row]:
    """A row in a request. `name` must be unique in the API. A `partial` one needs no column."""
    fields = {}
    for column in table.columns:
        spare = partial or column.may_be_blank
        fields[column.name] = _field(column, required=not spare, allow_null=spare)
    columns = {column.name: column for column in table.columns}
    return type(name, (Row,), {**fields, "columns": columns, "__doc__": table.doc})


def row_answer(name: str, table: Table) -> type[Answer]:
    """A row of typed values in a response."""
    fields = {each.name: _field(each, allow_null=each.may_be_blank) for each in table.columns}
    return type(name, (Answer,), {**fields, "__doc__": table.doc})


def any_of(doc: str, tables: Iterable[Table]) -> Table:
    """The columns of several tables, for a request whose table depends on what its path names."""
    columns = {column.name: column for table in tables for column in table.columns}
    return Table("", doc, list(columns.values()))


def cells_record(table: Table, cells: Mapping[str, str]) -> dict[str, Any]:
    """Cells as a request would send them. Text that is unreadable or doubtful stays as typed."""
    return {each.name: _value(each.kind, cells.get(each.name, "")) for each in table.columns}


def _value(kind: Kind, text: str) -> Any:
    if not text.strip():
        return None
    try:
        value = kind.read(text.strip(), Style(""))
    except BadCell:
        return text
    if isinstance(kind, YesNo) or (isinstance(kind, Fixed) and not kind.places):
        return value
    return Time().to_representation(value) if isinstance(kind, Instant) else kind.write(value)


def _field(column: Column, **options: Any) -> Any:
    default = column.write(column.default)
    if isinstance(column.default, bool):
        default = str(column.default).lower()
    options["help_text"] = f"{column.doc} By default, `{default}`." if default else column.doc
    match kind := column.kind:
        case Fixed(places=0):
            least = -limits.LARGEST_INTEGER if kind.minimum is None else kind.minimum
            most = limits.LARGEST_INTEGER if kind.maximum is None else kind.maximum
            return BoundedInteger(least, most, **options)
        case Fixed():
            schema = extend_schema_field(decimal_schema(kind.write(kind.minimum or 0)))
            return schema(type("Decimal", (Exact,), {"kind": kind}))(**options)
        case Term():
            return AnnualOrMonth(**options)
        case Choice():
            return Keyword(kind.options, **options)
        case Name():
            return BoundedText(allow_blank=column.may_be_blank, **options)
        case Text():
            return BoundedText(LONGEST_TEXT, allow_blank=column.may_be_blank, **options)
    plain: dict[type[Kind], Any] = {YesNo: Flag, Date: Day, Month: CalendarMonth, Instant: Time}
    return plain[type(kind)](**options)
