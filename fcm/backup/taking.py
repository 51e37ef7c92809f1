"""Writing a backup, without holding up the server."""

import json
import os
from collections.abc import Iterator
from contextlib import ExitStack, contextmanager, suppress
from dataclasses import asdict
from pathlib import Path
from tempfile import mkstemp
from typing import IO
from zipfile import ZIP_DEFLATED, ZipFile

from django.db import connection
from django.db.migrations.loader import MigrationLoader
from django.utils import timezone

from fcm.backup.archive import MANIFEST, Manifest, member
from fcm.backup.schema import tables_after
from fcm.database import place, refuse_later_release
from market import VERSION
from market.faults import Refusal
from market.tables.saving import DRAFT, DRAFT_LIFE, DRAFTS, remove_older
from registry import audit
from registry.models import AuditEntry


def take_backup(path: Path, *, force: bool = False) -> Manifest:
    """Write a backup of the whole market, and return its manifest.

    The file is private, whole and on disk before it has its name.
    """
    if os.path.isdir(path):
        raise Refusal(f"{path} is a folder. Name a file, such as {path / 'market.zip'}.")
    if os.path.exists(path) and not force:
        raise Refusal(f"{path} already exists. Use another name, or --force.")
    try:
        with (
            _drafted(path) as draft,
            ZipFile(draft, "w", ZIP_DEFLATED, compresslevel=1) as zipped,
            audit.snapshot(),
        ):
            return _write(zipped)
    except OSError as error:
        raise Refusal(f"{path} cannot be written: {error.strerror}.") from None


@contextmanager
def _drafted(path: Path) -> Iterator[IO[bytes]]:
    """Yield a temporary file, which is synced and renamed to `path` if the block succeeds.

    It makes no hard link, which a share or a removable disk may refuse.
    """
    remove_older(path.parent, DRAFTS, DRAFT_LIFE)
    descriptor, name = mkstemp(dir=path.parent, prefix=DRAFT)
    try:
        with open(descriptor, "wb") as draft:
            yield draft
            draft.flush()
            os.fsync(descriptor)
        os.replace(name, path)
    finally:
        Path(name).unlink(missing_ok=True)
    # The name too must survive a power cut: a restore is about to delete what the file holds.
    with suppress(OSError), ExitStack() as stack:
        stack.callback(os.close, folder := os.open(path.parent, os.O_RDONLY))
        os.fsync(folder)


def _write(zipped: ZipFile) -> Manifest:
    loader = MigrationLoader(connection)
    refuse_later_release(loader)
    taken_at, migrations = timezone.now(), sorted(loader.applied_migrations)
    tables = tables_after(loader, migrations)
    if AuditEntry._meta.db_table not in (table.name for table in tables):
        raise Refusal(f"The database {place()} holds no market.")
    rows = {table.name: 0 for table in tables}
    for table in tables:
        with zipped.open(member(table.name), "w", force_zip64=True) as stream:
            for line in table.lines():
                stream.write(line)
                rows[table.name] += 1
    hashes = AuditEntry.objects.values_list("hash", flat=True)
    manifest = Manifest(
        version=VERSION,
        taken_at=taken_at.isoformat(timespec="seconds"),
        migrations=migrations,
        columns={table.name: table.columns for table in tables},
        rows=rows,
        audit_entries=rows[AuditEntry._meta.db_table],
        first_hash=hashes.first() or "",
        last_hash=hashes.last() or "",
    )
    zipped.writestr(MANIFEST, json.dumps(asdict(manifest), indent=1))
    return manifest
