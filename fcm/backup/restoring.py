"""Loading a backup in one transaction, so that a running server sees all of it or none."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager, nullcontext
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from django.conf import settings
from django.contrib.sessions.models import Session
from django.db import DataError, IntegrityError, connection
from django.db.migrations.executor import MigrationExecutor

from fcm.backup.archive import Archive, Manifest, opened
from fcm.backup.schema import StoredTable, tables_after
from fcm.backup.taking import take_backup
from fcm.database import migrating, place, prepare_database
from market.faults import Refusal
from registry import audit
from registry.append_only import lifted
from registry.models import AuditEntry

_BATCH_BYTES = 2**21


class Restored(NamedTuple):
    manifest: Manifest
    replaced: Path | None
    """A backup of what the database held before."""


def restore(path: Path, *, replace: bool = False) -> Restored:
    """Load a backup into the database.

    An older release's backup is loaded into that release's tables, and then migrated.
    """
    with opened(path) as archive:
        tables = _make_tables(archive)
        with audit.operation() as now:
            occupied = any(table.model._base_manager.exists() for table in tables)
            kept = _set_aside(archive, now, replace=replace) if occupied else None
            with lifted() if occupied else nullcontext():
                if occupied:
                    _empty(tables)
                _load(archive, tables)
            if kept:
                hashes = {"last_hash": kept.manifest.last_hash}
                hashes["taken_at"] = archive.manifest.taken_at
                audit.record(now, None, "backup.restored", "the market", **hashes)
    prepare_database(may_migrate=True)
    return Restored(archive.manifest, kept.replaced if kept else None)


def _make_tables(archive: Archive) -> list[StoredTable]:
    wanted = archive.manifest.migrations
    with migrating():
        executor = MigrationExecutor(connection)
        loader = executor.loader
        if set(wanted) - loader.graph.nodes.keys():
            raise Refusal(f"{archive.path} was written by a later fcm, {archive.manifest.version}.")
        tables = tables_after(loader, wanted)
        if not tables or {t.name: t.columns for t in tables} != archive.manifest.columns:
            raise Refusal(f"{archive.path} is damaged: its tables are not its migrations'.")
        if loader.applied_migrations.keys() - set(wanted):
            raise Refusal(
                f"The database {place()} has later tables than {archive.path}. "
                "Restore into a new one, on which no fcm command has run."
            )
        if loader.applied_migrations.keys() != set(wanted):
            if any(
                table.model._base_manager.exists()
                for table in tables_after(loader, loader.applied_migrations)
            ):
                raise Refusal(f"The database {place()} is out of date. Run fcm migrate first.")
            steps = executor.migration_plan(loader.graph.leaf_nodes())
            executor.migrate(wanted, [s for s in steps if (s[0].app_label, s[0].name) in wanted])
    return tables


def _set_aside(archive: Archive, now: datetime, *, replace: bool) -> Restored:
    if not replace:
        raise Refusal(
            f"The database {place()} already holds a market. Restore into a new one, or use "
            "--replace to take this one back to the backup."
        )
    first = AuditEntry.objects.values_list("hash", flat=True).first()
    if first and first != archive.manifest.first_hash:
        raise Refusal(f"{archive.path} is of another market than the database {place()}.")
    path = settings.FCM_HOME / f"replaced-{now:%Y%m%dT%H%M%S.%fZ}.zip"
    return Restored(take_backup(path), path)


def _empty(tables: Sequence[StoredTable]) -> None:
    with connection.cursor() as cursor:
        for name in (Session._meta.db_table, *(table.name for table in tables)):
            cursor.execute(f"DELETE FROM {connection.ops.quote_name(name)}")


def _load(archive: Archive, tables: Sequence[StoredTable]) -> None:
    quote = connection.ops.quote_name
    with connection.cursor() as cursor:
        for table in tables:
            columns, marks = map(quote, table.columns), ["%s"] * len(table.columns)
            insert = (
                f"INSERT INTO {quote(table.name)} ({', '.join(columns)}) "
                f"VALUES ({', '.join(marks)})"
            )
            with _naming(archive, f"the table {table.name}"):
                for batch in _batches(table, archive.lines(table.name)):
                    cursor.executemany(insert, batch)
            _number_after_the_last(table)
    with _naming(archive, "the links between its tables"):
        connection.check_constraints()


def _batches(table: StoredTable, lines: Iterator[bytes]) -> Iterator[list[list[Any]]]:
    batch, size = [], 0
    for line in lines:
        batch.append(table.values(line))
        if (size := size + len(line)) > _BATCH_BYTES:
            yield batch
            batch, size = [], 0
    yield batch


def _number_after_the_last(table: StoredTable) -> None:
    """Advance a table's PostgreSQL id sequence past its last row. SQLite does this itself.

    Neither goes back, so a task in flight cannot meet a reused id.
    """
    if connection.vendor == "postgresql" and (key := table.model._meta.auto_field):
        with connection.cursor() as cursor:
            cursor.execute(
                "SELECT setval(sequence, GREATEST(pg_sequence_last_value(sequence), last)) FROM ("
                "SELECT pg_get_serial_sequence(%s, %s)::regclass AS sequence, "
                f'MAX("{key.column}") AS last FROM "{table.name}") AS found',
                [f'"{table.name}"', key.column],
            )


@contextmanager
def _naming(archive: Archive, part: str) -> Iterator[None]:
    try:
        yield
    except (DataError, IntegrityError, TypeError, ValueError, OverflowError) as error:
        cause = str(error).partition("\n")[0]
        raise Refusal(f"{archive.path} cannot be restored, because of {part}: {cause}") from None
