"""The requests that have arrived and are not yet answered, as every process can see them.

Each is a number, held by a lock that ends with its process. So one that is killed holds up nobody.
"""

import fcntl
import os
import shutil
from contextlib import suppress
from pathlib import Path
from tempfile import mkdtemp
from threading import Lock

from django.conf import settings
from django.db import Error, connection

from registry import sql

# The lock that writers share has two keys, and so an `objsubid` of 2.
_SHARED_LOCKS = """
    SELECT classid::bigint << 32 | objid::bigint FROM pg_locks
    WHERE locktype = 'advisory' AND mode = 'ShareLock' AND objsubid = 1
    AND database = (SELECT oid FROM pg_database WHERE datname = current_database())
"""


class Files:
    """For SQLite, on one machine: an empty file for each number, in a folder that is locked."""

    def __init__(self) -> None:
        _home().mkdir(exist_ok=True)
        # It is locked before it has a name that others look at.
        draft = Path(mkdtemp(prefix=".", dir=_home()))
        self.descriptor = os.open(draft, os.O_RDONLY)
        fcntl.flock(self.descriptor, fcntl.LOCK_EX)
        self.folder = draft.rename(draft.with_name(draft.name[1:]))

    def add(self, number: int, owner: int) -> None:
        (self.folder / f"{number}.{owner}").touch()

    def replace(self, old: int, new: int, owner: int) -> None:
        self.add(new, owner)
        self.remove(old, owner)

    def remove(self, number: int, owner: int) -> None:
        (self.folder / f"{number}.{owner}").unlink(missing_ok=True)

    def close(self) -> None:
        os.close(self.descriptor)


class AdvisoryLocks:
    """For PostgreSQL: a shared lock for each number, on one connection for the whole process."""

    def __init__(self) -> None:
        self.connection, self.lock = connection.copy(), Lock()
        self.connection.inc_thread_sharing()
        self.held: set[tuple[int, int]] = set()

    def add(self, number: int, owner: int) -> None:
        self.replace(None, number, owner)

    def replace(self, old: int | None, new: int, owner: int) -> None:
        """Hold a number and then let another go, in one round trip."""
        # If the database is down, the request is about to be told so.
        with self.lock, suppress(Error):
            take = f"SELECT pg_advisory_lock_shared({new:d});"
            try:
                self._run(take + self._release(old, owner))
            except Error:
                # The database may have restarted since the last request.
                self._run(take)
            self.held.add((new, owner))

    def remove(self, number: int, owner: int) -> None:
        with self.lock, suppress(Error):
            if release := self._release(number, owner):
                self._run(release)

    def close(self) -> None:
        self.held.clear()
        self.connection.close()

    def _release(self, number: int | None, owner: int) -> str:
        """Forget a number, and return the statement that lets it go, if it was held."""
        if number is None or (number, owner) not in self.held:
            return ""
        self.held.remove((number, owner))
        return f"SELECT pg_advisory_unlock_shared({number:d});"

    def _run(self, statements: str) -> None:
        try:
            if self.connection.connection is None:
                # An open transaction keeps a pooler from lending out the session and its locks.
                self.connection.set_autocommit(False)
            with self.connection.cursor() as cursor:
                cursor.execute(statements)
        except Error:
            self.close()
            raise


def register() -> Files | AdvisoryLocks:
    """Return a place for one process's numbers. `owner` tells equal numbers apart."""
    return Files() if connection.vendor == "sqlite" else AdvisoryLocks()


def numbers() -> list[int]:
    """Return the numbers that living processes hold."""
    if connection.vendor != "sqlite":
        return [number for (number,) in sql.rows(_SHARED_LOCKS)]
    found = []
    for folder in _home().glob("[!.]*"):
        with suppress(FileNotFoundError):
            if _is_locked(folder):
                found += [int(file.stem) for file in folder.iterdir()]
            else:
                shutil.rmtree(folder, ignore_errors=True)
    return found


def _is_locked(folder: Path) -> bool:
    descriptor = os.open(folder, os.O_RDONLY)
    try:
        fcntl.flock(descriptor, fcntl.LOCK_SH | fcntl.LOCK_NB)
    except BlockingIOError:
        return True
    finally:
        os.close(descriptor)
    return False


def _home() -> Path:
    return Path(settings.FCM_HOME, "in_flight")
