"""Querysets that are turned into SQL once, for those that every bid or confirmation runs."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import lru_cache, wraps
from typing import Any, ParamSpec, TypeVar

from django.db import DEFAULT_DB_ALIAS, connections
from django.db.models import Model, QuerySet
from django.db.models.expressions import RawSQL
from django.db.models.query import get_related_populators

from registry import sql

M = TypeVar("M", bound=Model)
P = ParamSpec("P")


@dataclass(frozen=True)
class _Place:
    """Stands for one of a call's values, by its position."""

    number: int


def compiled(build: Callable[P, QuerySet[M]]) -> Callable[P, list[M]]:
    """Make a function that builds a queryset return its instances, without building it each time.

    It is called with stand-ins for its arguments, so it may only pass them to filters. Each is an
    integer, text or a time, or for `__in` a list of them that is not empty. `select_related` and
    `only` work, and annotations do not.
    """

    @lru_cache(maxsize=16)
    def reader(*lengths: int) -> Callable[[list[Any]], list[M]]:
        places = map(_Place, range(sum(lengths)))
        given = [RawSQL(", ".join(["%s"] * n), [next(places) for _ in range(n)]) for n in lengths]
        return _reader(build(*given))  # type: ignore[arg-type, call-arg]

    @wraps(build)
    def run(*arguments: Any) -> list[M]:
        lists = [each if isinstance(each, list) else [each] for each in arguments]
        values = [value for each in lists for value in each]
        # No database holds such an id, and SQLite fails if it is asked for one.
        if any(isinstance(each, int) and abs(each) >= 2**63 for each in values):
            return []
        return reader(*map(len, lists))(values)

    return run  # type: ignore[return-value]


def _reader(queryset: QuerySet[M]) -> Callable[[list[Any]], list[M]]:
    """Split Django's `ModelIterable` into what is done once and what is done for each call."""
    assert not queryset.query.annotation_select, "only fields are read"
    compiler: Any = queryset.query.get_compiler(DEFAULT_DB_ALIAS)
    statement, parameters = compiler.as_sql()
    columns = [each[0] for each in compiler.select]
    converters, own = compiler.get_converters(columns), compiler.klass_info["select_fields"]
    names = [columns[place].target.attname for place in own]
    # The stubs are those of a later Django.
    related = get_related_populators(compiler.klass_info, compiler.select, DEFAULT_DB_ALIAS)  # type: ignore[call-arg]

    def read(values: list[Any]) -> list[M]:
        given = (values[p.number] if isinstance(p, _Place) else p for p in parameters)
        found, connection = [], connections[DEFAULT_DB_ALIAS]
        for row in map(list, sql.rows(statement, *given)):
            for place, (functions, column) in converters.items():
                for convert in functions:
                    row[place] = convert(row[place], column, connection)
            instance = queryset.model.from_db(DEFAULT_DB_ALIAS, names, [row[n] for n in own])
            for each in related:
                each.populate(row, instance)
            found.append(instance)
        return found

    return read
