"""Plain SQL, for the few statements run under a lock on every request.

Building one with the ORM takes several times as long as running it, and every writer waits.
"""

from collections.abc import Iterable, Sequence
from datetime import datetime
from itertools import islice
from typing import Any

from django.db import connection


def rows(statement: str, *values: int | str | datetime | None) -> list[tuple[Any, ...]]:
    """Return a query's rows. Select only integers and text, which both databases give alike.

    PostgreSQL takes several statements at once, and then the rows are those of the last.
    """
    adapt = connection.ops.adapt_datetimefield_value
    with connection.cursor() as cursor:
        cursor.execute(statement, [adapt(v) if isinstance(v, datetime) else v for v in values])
        while connection.vendor == "postgresql" and cursor.nextset():
            pass
        return list(cursor.fetchall())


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
