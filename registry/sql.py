"""Plain SQL, for the few statements that every bid or confirmation runs.

Building one with the ORM takes several times as long as running it, and other writers may wait.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import count, islice
from typing import Any

from django.db import DEFAULT_DB_ALIAS, connection, connections
from django.db.models import Model

_ROWS_AT_ONCE = 100
_REPLAN_EVERY = 1_000
"""Statements on one connection."""


def rows(statement: str, *values: Any) -> list[tuple[Any, ...]]:
    """Return a query's rows. Select only integers and text, which both databases give alike.

    PostgreSQL takes several statements at once, and then the rows are those of the last. It keeps
    the plan of a single statement that is often run, since planning takes longer than running.
    """
    database: Any = connections[DEFAULT_DB_ALIAS]
    adapt, several = database.ops.adapt_datetimefield_value, ";" in statement
    prepared = database.vendor == "postgresql" and not several
    with _binding_cursor(database) if prepared else database.cursor() as cursor:
        cursor.execute(statement, [adapt(v) if isinstance(v, datetime) else v for v in values])
        while several and cursor.nextset():
            pass
        return list(cursor.fetchall())


def _binding_cursor(database: Any) -> Any:
    """Return a cursor that sends values apart. Django's own writes them into the statement."""
    database.close_if_health_check_failed()
    database.ensure_connection()
    with database.wrap_database_errors:
        # A plan that was made for a small table reads all of it, however fast it then grows.
        if next(vars(database).setdefault("statements_bound", count(1))) % _REPLAN_EVERY == 0:
            database.connection.execute("DISCARD PLANS")
        return database._prepare_cursor(database.Database.Cursor(database.connection))


def create(instance: Model) -> None:
    """Store a new instance, and give it its key. Unlike `save`, this sends no signal."""
    [(instance.pk,)] = create_all([instance])
    instance._state.adding, instance._state.db = False, DEFAULT_DB_ALIAS


def create_all(
    instances: Iterable[Model], *returning: str, ignore_conflicts: bool = False
) -> list[tuple[Any, ...]]:
    """Store new instances of one model. Return the key and some columns of each that is stored."""
    database, remaining, stored = connections[DEFAULT_DB_ALIAS], iter(instances), []
    while batch := list(islice(remaining, _ROWS_AT_ONCE)):
        meta = batch[0]._meta
        fields = [each for each in meta.concrete_fields if each is not meta.auto_field]
        columns = ", ".join(f'"{each.column}"' for each in fields)
        places = ", ".join([f"({', '.join(['%s'] * len(fields))})"] * len(batch))
        stored += rows(
            f"INSERT INTO {meta.db_table} ({columns}) VALUES {places} "
            f"{'ON CONFLICT DO NOTHING ' * ignore_conflicts}"
            f"RETURNING {', '.join([str(meta.pk.column), *returning])}",
            *(
                field.get_db_prep_save(field.pre_save(each, add=True), database)
                for each in batch
                for field in fields
            ),
        )
    return sorted(stored)


def insert(table: str, columns: Sequence[str], values: Iterable[Sequence[Any]]) -> None:
    """Store many rows. Model instances would take ten times as long as the database does."""
    into = f"{table} ({', '.join(map(connection.ops.quote_name, columns))})"
    with connection.cursor() as cursor:
        if connection.vendor == "postgresql":
            with connection.wrap_database_errors, cursor.copy(f"COPY {into} FROM STDIN") as to:
                for row in values:
                    to.write_row(row)
        else:
            places, remaining = ", ".join("%s" for _ in columns), iter(values)
            # Django's cursor keeps all that it is given until it has finished.
            while batch := list(islice(remaining, 20_000)):
                cursor.executemany(f"INSERT INTO {into} VALUES ({places})", batch)


def next_id(table: str) -> int:
    """Return an id for a row that an operation stores after those that refer to it."""
    if connection.vendor == "sqlite":
        [(number,)] = rows(f"SELECT COALESCE(MAX(id), 0) + 1 FROM {table}")
    else:
        [(number,)] = rows("SELECT nextval(pg_get_serial_sequence(%s, 'id'))", table)
    return int(number)
