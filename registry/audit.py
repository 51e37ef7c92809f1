"""The hash-chained audit log, and the transaction in which every operation runs."""

import json
from collections.abc import Callable, Collection, Iterator
from contextlib import AbstractContextManager, ExitStack, contextmanager
from contextvars import ContextVar
from datetime import UTC, date, datetime
from hashlib import sha256
from typing import TypeVar

from django.db import connection
from django.utils import timezone

from registry import locks, sql
from registry.models import AuditEntry, User

T = TypeVar("T")
_JOIN: ContextVar[Callable[[str, Collection[str]], AbstractContextManager[None]] | None] = (
    ContextVar("join", default=None)
)
_ROUTINE = (
    "bids.submitted",
    "day_ahead.submitted",
    "readings.submitted",
    "submission.refused",
    "telemetry.reported",
    "user.signed_in",
    "user.signed_out",
    "user.sign_in_failed",
)
_LAST = f"SELECT number, hash FROM {AuditEntry._meta.db_table} ORDER BY number DESC LIMIT 1"


@contextmanager
def operation(scope: str = locks.WHOLE_MARKET, parts: Collection[str] = ()) -> Iterator[datetime]:
    """Open a transaction under a scope's lock, and yield the time at which it got the lock.

    A scope is a name, such as an auction's subject. Operations in different scopes run side by
    side, so one must not write what the other checks. One that would names none, and runs alone.
    With `parts`, it locks only those parts of the scope, and runs beside any that name others.

    Parse, validate and solve beforehand, and check here only that nothing has changed. For a
    deadline, see `registry.arrivals`.
    """
    with (_JOIN.get() or locks.locked)(scope, parts):
        yield now()


def now() -> datetime:
    """The clock by which operations and deadlines go."""
    return timezone.now()


@contextmanager
def prepared(
    prepare: Callable[[], T], version: Callable[[], object], scope: str = locks.WHOLE_MARKET
) -> Iterator[tuple[datetime, T]]:
    """Run `prepare` outside the lock, then open an operation and yield its time and the result.

    `version` is quick, and changes when what `prepare` reads does. If it changes meanwhile,
    `prepare` runs again under the lock, so that the operation cannot be starved.
    """
    with snapshot():
        seen, found = version(), prepare()
    with operation(scope) as at:
        yield at, found if version() == seen else prepare()


def last_change() -> int | None:
    """Return the number of the last audit entry that is not a routine submission or sign-in.

    It serves as a `version` of the capacity market's records, for an operation with no scope.
    """
    return AuditEntry.objects.exclude(action__in=_ROUTINE).values_list("number", flat=True).last()


@contextmanager
def joined(key: str, first: Callable[[], None]) -> Iterator[Callable[[], bool]]:
    """Make one transaction of a block's operations, and of whatever follows them in the block.

    No lock is taken until an operation starts, so slow work before then holds up nobody. It takes
    the key's with its own, and its scope must cover those that follow. `first` runs as soon as they
    are taken, and may raise. If that operation fails, they are let go.
    Gives a function that says whether they are held.
    """
    depth, locked = len(connection.atomic_blocks), False

    @contextmanager
    def join(scope: str, parts: Collection[str]) -> Iterator[None]:
        nonlocal locked
        if locked:
            with locks.locked(scope, parts):
                yield
            return
        assert len(connection.atomic_blocks) == depth, "it would outlive its outer transaction"
        with ExitStack() as taken:
            taken.enter_context(locks.locked(scope, parts, key))
            first()
            locked = True
            try:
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
    """Append to the log. Call it inside `operation`, as late as it can be.

    The chain needs an order, so from here until the commit no other operation can log anything.
    """
    [last] = sql.rows(locks.chain_statement() + _LAST) or [(0, "")]
    entry = AuditEntry(
        number=last[0] + 1,
        at=at,
        actor=actor.username if actor else "",
        action=action,
        subject=subject,
        details=canonical(details),
    )
    entry.hash = _hash(entry, last[1])
    sql.create(entry)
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
