"""Searching, sorting and summing rows: by the database where it can, and otherwise in Python."""

from collections.abc import Sequence
from datetime import date
from numbers import Number
from typing import Any

from django.core.exceptions import FieldDoesNotExist
from django.db.models import F, QuerySet, Sum
from django_tables2 import A

from registry.pages.lists.columns import Column
from registry.pages.search import containing

Rows = QuerySet[Any, Any] | Sequence[Any]


def matching(rows: Rows, words: str, paths: Sequence[str], columns: Sequence[Column]) -> Rows:
    """Keep the rows that have each word at one of the paths, or with none, in a column."""
    if paths and isinstance(rows, QuerySet):
        return rows.filter(containing(words, *paths))

    def has_words(row: Any) -> bool:
        texts = [str(A(path).resolve(row) or "") for path in paths]
        text = " ".join(texts or [column.exported(row) for column in columns]).casefold()
        return all(word in text for word in words.casefold().split())

    return list(filter(has_words, rows))


def ordered(rows: Rows, column: Column, descending: bool) -> Rows:
    """Sort by a column, with blanks last. Ties keep their order, so pages do not overlap."""
    paths = column.order_by or ([] if column.function else [column.accessor])
    if isinstance(rows, QuerySet) and _are_stored(rows, paths):
        keys = [(F(path).desc if descending else F(path).asc)(nulls_last=True) for path in paths]
        if rows.query.group_by or rows.query.distinct:
            return rows.order_by(*keys, *rows.query.order_by)
        return rows.order_by(*keys, *(rows.query.order_by or rows.model._meta.ordering), "pk")

    def key(row: Any) -> list[tuple[bool, Any]]:
        paths = column.order_by or ()
        values = [A(path).resolve(row, quiet=True) for path in paths] or [column.read(row)]
        return [((value is None) != descending, _comparable(value)) for value in values]

    return sorted(rows, key=key, reverse=descending)


def total(rows: Rows, column: Column) -> Any:
    if isinstance(rows, QuerySet) and not column.function and _are_stored(rows, [column.accessor]):
        # PostgreSQL sums big integers as a decimal.
        return int(rows.aggregate(sum_of_rows=Sum(str(column.accessor)))["sum_of_rows"] or 0)
    return sum(column.read(row) or 0 for row in rows)


def _comparable(value: Any) -> tuple[bool, Any]:
    if isinstance(value, Number | date | tuple):
        return False, value
    return True, str(value).casefold()


def _are_stored(rows: QuerySet[Any, Any], paths: Sequence[str]) -> bool:
    """Return whether each path is an annotation or a plain field, and not a property or a key."""
    return bool(paths) and all(
        path in rows.query.annotations or _is_field(rows.model, path) for path in paths
    )


def _is_field(model: Any, path: str) -> bool:
    for name in path.split("__"):
        if model is None:
            return False
        try:
            field = model._meta.pk if name == "pk" else model._meta.get_field(name)
        except FieldDoesNotExist:
            return False
        model = field.related_model
    return model is None
