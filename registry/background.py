"""Work for the workers. The database says what is to be done, so a task is only a prompt.

A sweep prompts again for whatever is unfinished, and a turn keeps that from doubling the work.
"""

import fcntl
import os
from collections.abc import Iterator
from contextlib import closing, contextmanager, suppress
from functools import partial
from hashlib import sha256
from typing import TYPE_CHECKING, Any

from django.conf import settings
from django.db import Error, connection, transaction

from registry.downtime import OptionalRedis
from registry.models import Attempt

if TYPE_CHECKING:
    from celery import Task

MOST_ATTEMPTS = 5
GIVEN_UP = f"It was interrupted {MOST_ATTEMPTS} times without getting further."
BROKER = OptionalRedis("The broker is down, so tasks wait for their sweep")


def queue_on_commit(task: "Task[..., Any]", *arguments: object) -> None:
    """Queue a task once the transaction commits. If the broker is down, the commit still holds."""
    send = partial(task.delay, *arguments)
    transaction.on_commit(lambda: BROKER.attempt(send), robust=True)


@contextmanager
def lease(work: str) -> Iterator[bool]:
    """Whether no one else is at this work. It never waits, and a turn ends with its process."""
    key = int.from_bytes(sha256(work.encode()).digest()[:8], signed=True)
    with _file_lock(key) if connection.vendor == "sqlite" else _advisory_lock(key) as mine:
        yield mine


@contextmanager
def attempt(work: str) -> Iterator[int]:
    """Take a turn, and give its number among those in a row that never ended. 0 is no turn.

    So work that kills its worker can be given up, while work that is slow or queued never is.
    """
    with lease(work) as mine:
        if not mine:
            yield 0
            return
        record = Attempt.objects.filter(work=work).first() or Attempt(work=work)
        record.number += 1
        record.save()
        yield record.number
        record.delete()


@contextmanager
def _advisory_lock(key: int) -> Iterator[bool]:
    # A transaction's lock, on a connection of its own, cannot outlive us in a pooler.
    with closing(connection.copy()) as own:
        own.set_autocommit(False)
        with own.cursor() as cursor:
            cursor.execute("SELECT pg_try_advisory_xact_lock(%s)", [key])
            [mine] = cursor.fetchone()
        try:
            yield mine
        finally:
            with suppress(Error):
                own.rollback()


@contextmanager
def _file_lock(key: int) -> Iterator[bool]:
    path = settings.FCM_HOME / f"turn{key}.lock"
    with path.open("w") as file:
        try:
            fcntl.flock(file, fcntl.LOCK_EX | fcntl.LOCK_NB)
            # The last holder may have removed the file since it was opened.
            mine = path.stat().st_ino == os.fstat(file.fileno()).st_ino
        except (BlockingIOError, FileNotFoundError):
            mine = False
        try:
            yield mine
        finally:
            if mine:
                path.unlink()
