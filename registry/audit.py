"""The hash-chained audit log, and the transaction in which every operation runs."""

import json
from collections.abc import Callable, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager, nullcontext
from contextvars import ContextVar
from datetime import UTC, date, datetime
from hashlib import sha256
from threading import RLock
from typing import TypeVar

from django.db import connection, transaction
from django.utils import timezone

from registry import sql
from registry.models import AuditEntry, User

T = TypeVar("T")
_ADVISORY_LOCK = 0x66636D
# SQLite makes a waiting writer poll. Queueing this process's threads first keeps them in order.
_SQLITE_WRITER = RLock()
_JOIN: ContextVar[Callable[[], AbstractContextManager[None]] | None] = ContextVar(
    "join", default=None
)
_LAST = f"SELECT number, hash FROM {AuditEntry._meta.db_table} ORDER BY number DESC LIMIT 1"


@contextmanager
def operation() -> Iterator[datetime]:
    """Open a transaction under the writers' lock, and yield the time at which it got the lock.

    The chain needs that order, so every writer waits: parse, validate and solve beforehand, and
    check here only that nothing has changed. For a deadline, see `registry.arrivals`.
    """
    join = _JOIN.get()
    with join() if join else _alone():
        yield now()


def now() -> datetime:
    """The clock by which operations and deadlines go."""
    return timezone.now()


@contextmanager
def prepared(
    prepare: Callable[[], T], version: Callable[[], object]
) -> Iterator[tuple[datetime, T]]:
    """Run `prepare` outside the lock, then open an operation and yield its time and the result.

    `version` is quick, and changes when what `prepare` reads does. If it changes meanwhile,
    `prepare` runs again under the lock, so that the operation cannot be starved.
    """
    with snapshot():
        seen, found = version(), prepare()
    with operation() as at:
        yield at, found if version() == seen else prepare()


def last_change() -> int | None:
    """Return the number of the last audit entry that is not a routine submission.

    It serves as a `version` of the capacity market's records.
    """
    busy = ("bids.submitted", "day_ahead.submitted", "readings.submitted", "submission.refused")
    return AuditEntry.objects.exclude(action__in=busy).values_list("number", flat=True).last()


@contextmanager
def joined(first: Callable[[], None]) -> Iterator[Callable[[], bool]]:
    """Make one transaction of a block's operations, and of whatever follows them in the block.

    The lock is not taken until an operation starts, so slow work before then holds up nobody.
    `first` runs as soon as it is taken, and may raise. If that operation fails, the lock is let go.
    Gives a function that says whether it is held.
    """
    depth, locked = len(connection.atomic_blocks), False

    @contextmanager
    def join() -> Iterator[None]:
        nonlocal locked
        if locked:
            with transaction.atomic():
                yield
            return
        assert len(connection.atomic_blocks) == depth, "it would outlive its outer transaction"
        with ExitStack() as taken:
            taken.enter_context(_alone())
            first()
            locked = True
            try:
                # A savepoint, so that a preview can undo itself and leave the transaction usable.
                with transaction.atomic():
                    yield
            except BaseException:
                locked = False
                raise
            stack.push(taken.pop_all())

    # What runs on commit is outside the block, so the variable is put back before then.
    with ExitStack() as stack:
        token = _JOIN.set(join)
        try:
            yield lambda: locked
        finally:
            _JOIN.reset(token)


@contextmanager
def _alone() -> Iterator[None]:
    sqlite = connection.vendor == "sqlite"
    with _SQLITE_WRITER if sqlite else nullcontext(), transaction.atomic():
        if not sqlite:
            with connection.cursor() as cursor:
                cursor.execute("SELECT pg_advisory_xact_lock(%s)", [_ADVISORY_LOCK])
        yield


@contextmanager
def snapshot() -> Iterator[None]:
    """Read one moment of the database, without holding up any writer."""
    if connection.in_atomic_block:
        yield
        return
    isolation = (
        "" if connection.vendor == "sqlite" else " ISOLATION LEVEL REPEATABLE READ READ ONLY"
    )
    with connection.cursor() as cursor:
        cursor.execute(f"BEGIN{isolation}")
        try:
            yield
        finally:
            cursor.execute("ROLLBACK")


def record(
    at: datetime, actor: User | None, action: str, subject: str, **details: object
) -> AuditEntry:
    """Append to the log. Call it inside `operation`."""
    [last] = sql.rows(_LAST) or [(0, "")]
    entry = AuditEntry(
        number=last[0] + 1,
        at=at,
        actor=actor.username if actor else "",
        action=action,
        subject=subject,
        details=canonical(details),
    )
    entry.hash = _hash(entry, last[1])
    entry.save(force_insert=True)
    return entry


def canonical(value: object) -> str:
    return json.dumps(value, sort_keys=True, separators=(",", ":"), default=_text)


def digest(value: object) -> str:
    """SHA-256 of a value's canonical JSON."""
    return sha256(canonical(value).encode()).hexdigest()


def chain_faults() -> Iterator[str]:
    number, previous = 0, ""
    for entry in _entries():
        if entry.number != number + 1:
            yield f"audit entry {number + 1} is missing"
        elif entry.hash != _hash(entry, previous):
            yield f"{entry} ({entry.action}) does not match its hash"
        number, previous = entry.number, entry.hash


def _entries() -> Iterator[AuditEntry]:
    after = 0
    while batch := list(AuditEntry.objects.filter(number__gt=after)[:5_000]):
        yield from batch
        after = batch[-1].number


def _hash(entry: AuditEntry, previous: str) -> str:
    fields = [entry.number, entry.at, entry.actor, entry.action, entry.subject, entry.details]
    return digest([previous, *fields])


def _text(value: object) -> str:
    if isinstance(value, datetime):
        return value.astimezone(UTC).isoformat(timespec="microseconds")
    if isinstance(value, date):
        return value.isoformat()
    raise TypeError(f"{type(value).__name__} has no canonical form")
