"""Making sure that a command meets a database it can use."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager

from django.conf import settings
from django.core.management import call_command
from django.db import DatabaseError, connection, transaction
from django.db.migrations.loader import MigrationLoader

from market.faults import Refusal

_MIGRATING = 0x66636D01


def place() -> str:
    return f"in {settings.FCM_HOME}" if connection.vendor == "sqlite" else "at DATABASE_URL"


def open_database() -> MigrationLoader:
    try:
        loader = MigrationLoader(connection)
    except DatabaseError as error:
        # SQLite calls a full disk an I/O error, if it cannot make its shared index.
        is_full = connection.vendor == "sqlite" and not shutil.disk_usage(settings.FCM_HOME).free
        cause = f"the disk that holds {settings.FCM_HOME} is full" if is_full else error
        raise Refusal(f"The database cannot be opened: {cause}") from None
    refuse_later_release(loader)
    return loader


def refuse_later_release(loader: MigrationLoader) -> None:
    if unknown := loader.applied_migrations.keys() - loader.graph.nodes.keys():
        raise Refusal(
            f"The database {place()} was migrated by a later fcm ({'.'.join(max(unknown))}). "
            "Install that release."
        )


def prepare_database(*, may_migrate: bool) -> None:
    loader = open_database()
    if loader.graph.nodes.keys() - loader.applied_migrations.keys():
        if not may_migrate:
            raise Refusal(f"The database {place()} is new or out of date. Run fcm migrate first.")
        with migrating():
            call_command("migrate", verbosity=0)


@contextmanager
def migrating() -> Iterator[None]:
    """Hold the migration lock, so that of several servers only one migrates at a time."""
    if connection.vendor == "sqlite":
        # Django may record a migration apart from making it, and a kill can fall between the two.
        with connection.constraint_checks_disabled(), transaction.atomic():
            yield
        return
    with connection.cursor() as cursor:
        cursor.execute("SELECT pg_advisory_lock(%s)", [_MIGRATING])
        try:
            yield
        finally:
            cursor.execute("SELECT pg_advisory_unlock(%s)", [_MIGRATING])
