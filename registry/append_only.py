"""Triggers by which the database itself refuses to change or delete a table's rows."""

from collections.abc import Callable, Iterator
from contextlib import contextmanager

from django.db import connection
from django.db.backends.base.schema import BaseDatabaseSchemaEditor
from django.db.migrations.operations.base import Operation
from django.db.migrations.state import ProjectState


class _WithoutModels(Operation):
    """A step that uses no model. `RunPython` would build every one of them again, which is slow."""

    reversible = reduces_to_sql = False

    def __init__(self, run: Callable[[BaseDatabaseSchemaEditor], None]) -> None:
        self.run = run

    def state_forwards(self, app_label: str, state: ProjectState) -> None:
        pass

    def database_forwards(
        self,
        app_label: str,
        schema_editor: BaseDatabaseSchemaEditor,
        from_state: ProjectState,
        to_state: ProjectState,
    ) -> None:
        self.run(schema_editor)

    def describe(self) -> str:
        return "Add the triggers that keep history"


def append_only(*tables: str) -> Operation:
    """Return a migration step whose triggers refuse to update or delete the tables' rows.

    SQLite drops a table's triggers when a migration rebuilds it, so repeat this after one.
    """

    def add(editor: BaseDatabaseSchemaEditor) -> None:
        for table in tables:
            for statement in _statements(editor.connection.vendor, table):
                editor.execute(statement, None)

    return _WithoutModels(add)


def refuse_truncation() -> Operation:
    """Return a migration step that refuses TRUNCATE of the append-only tables on PostgreSQL.

    TRUNCATE bypasses row triggers. Repeat this after each new `append_only`.
    """

    def add(editor: BaseDatabaseSchemaEditor) -> None:
        if editor.connection.vendor == "postgresql":
            for table in _guarded_tables():
                editor.execute(
                    f"CREATE OR REPLACE TRIGGER no_truncate BEFORE TRUNCATE ON {table} "
                    "FOR EACH STATEMENT EXECUTE FUNCTION refuse_change()"
                )

    return _WithoutModels(add)


def _guarded_tables() -> list[str]:
    with connection.cursor() as cursor:
        cursor.execute(
            "SELECT tgrelid::regclass::text FROM pg_trigger "
            "WHERE tgname = 'append_only' AND pg_table_is_visible(tgrelid)"
        )
        return [table for (table,) in cursor.fetchall()]


@contextmanager
def lifted() -> Iterator[None]:
    """Turn off the append-only triggers inside one transaction, for restoring a backup."""
    assert connection.in_atomic_block
    with connection.cursor() as cursor:
        if connection.vendor == "sqlite":
            cursor.execute("SELECT name, sql FROM sqlite_master WHERE type = 'trigger'")
            steps = [(f"DROP TRIGGER {name}", sql) for name, sql in cursor.fetchall()]
        else:
            switch = "ALTER TABLE {} {} TRIGGER append_only".format
            steps = [(switch(t, "DISABLE"), switch(t, "ENABLE")) for t in _guarded_tables()]
        for off, _ in steps:
            cursor.execute(off)
        yield
        for _, on in steps:
            cursor.execute(on)


def _statements(vendor: str, table: str) -> list[str]:
    message = "history is append-only"
    if vendor == "sqlite":
        return [
            f"CREATE TRIGGER IF NOT EXISTS {table}_no_{verb} BEFORE {verb} ON {table} "
            f"BEGIN SELECT RAISE(ABORT, '{message}'); END"
            for verb in ("update", "delete")
        ]
    return [
        "CREATE OR REPLACE FUNCTION refuse_change() RETURNS trigger LANGUAGE plpgsql AS "
        f"$$ BEGIN RAISE integrity_constraint_violation USING MESSAGE = '{message}'; END $$",
        f"CREATE OR REPLACE TRIGGER append_only BEFORE UPDATE OR DELETE ON {table} "
        "FOR EACH ROW EXECUTE FUNCTION refuse_change()",
    ]
