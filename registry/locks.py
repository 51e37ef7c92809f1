"""The locks that keep writers apart. Each lasts until its transaction or savepoint is over.

On PostgreSQL they are always taken in this order, so no two writers wait for each other:

1. a request's key, if it may be repeated;
2. a scope, such as one auction: shared by a writer of some parts of it, and otherwise exclusive;
3. those parts, such as two resources, in the order of their locks' numbers;
4. the market's lock: shared by a writer with a scope, and exclusive for one with none;
5. the audit chain's, from the first entry until the commit.

SQLite has one writer at a time, and needs none of them.
"""

import time
from collections.abc import Collection, Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from threading import RLock
from zlib import crc32

from django.db import OperationalError, connection, transaction

from registry import sql

WHOLE_MARKET = "the whole market"
"""The scope of an operation that no other may run beside."""
_KEYS, _SCOPES, _MARKET, _PARTS = 1, 2, "3, 0", 4
_CHAIN = 0x66636D
_TIMED_OUT = "55P03"
_WAIT_MILLISECONDS, _PAUSE_SECONDS, _BRIEF_WAITS = 50, 0.15, 150
# SQLite makes a waiting writer poll. Queueing this process's threads first keeps them in order.
_SQLITE_WRITER = RLock()
_HELD: ContextVar[tuple[str, frozenset[str]] | None] = ContextVar("scope", default=None)


@contextmanager
def locked(scope: str, parts: Collection[str] = (), key: str = "") -> Iterator[None]:
    """Open a transaction with a scope's lock, and a key's. Inside another, open a savepoint."""
    if held := _HELD.get():
        # Taking a second scope, perhaps with the chain's lock in hand, could deadlock.
        name, own = held
        assert name in (scope, WHOLE_MARKET), f"a writer of {name} cannot go on to {scope}"
        assert not own or (parts and own.issuperset(parts)), f"it has only part of {scope}"
        with transaction.atomic():
            yield
        return
    sqlite = connection.vendor == "sqlite"
    with _SQLITE_WRITER if sqlite else nullcontext(), transaction.atomic():
        if not sqlite:
            _take(scope, parts, key)
        # What runs on commit is outside the scope, so the variable is put back before then.
        token = _HELD.set((scope, frozenset(parts)))
        try:
            yield
        finally:
            _HELD.reset(token)


def chain_statement() -> str:
    """Return the SQL that takes the chain's lock, to go before a read of the last entry."""
    return "" if connection.vendor == "sqlite" else f"SELECT pg_advisory_xact_lock({_CHAIN}); "


def take_chain() -> None:
    """Take the chain's lock before the first entry, to settle something in the log's order."""
    if connection.vendor != "sqlite":
        sql.rows(f"SELECT pg_advisory_xact_lock({_CHAIN})")


def _take(scope: str, parts: Collection[str], key: str) -> None:
    # One round trip, since the scope's next writer waits for each.
    first = _statements(_KEYS, [key] if key else [])
    first += _statements(_SCOPES, [scope], shared=bool(parts)) + _statements(_PARTS, parts)
    if scope != WHOLE_MARKET:
        sql.rows(f"{first}SELECT pg_advisory_xact_lock_shared({_MARKET})")
    elif sql.rows(f"{first}SELECT pg_try_advisory_xact_lock({_MARKET})") != [(True,)]:
        _wait_for_the_market()


def _statements(kind: int, names: Collection[str], shared: bool = False) -> str:
    # Two names with one hash only share a queue.
    numbers = sorted({crc32(name.encode()) >> 1 for name in names})
    function = "pg_advisory_xact_lock_shared" if shared else "pg_advisory_xact_lock"
    return "".join(f"SELECT {function}({kind}, {number}); " for number in numbers)


def _wait_for_the_market() -> None:
    """Take the market's exclusive lock, in brief waits.

    Every new writer queues behind one that waits for it. So one long wait, behind a long write in
    some scope, would stop them all. Only after half a minute does this wait for as long as needed.
    """
    take = f"SELECT pg_advisory_xact_lock({_MARKET})"
    with connection.cursor() as cursor:
        for _ in range(_BRIEF_WAITS):
            try:
                with transaction.atomic():
                    cursor.execute(f"SET LOCAL lock_timeout = {_WAIT_MILLISECONDS}")
                    cursor.execute(take)
                    cursor.execute("SET LOCAL lock_timeout TO DEFAULT")
                return
            except OperationalError as error:
                if getattr(error.__cause__, "sqlstate", None) != _TIMED_OUT:
                    raise
            time.sleep(_PAUSE_SECONDS)
        cursor.execute(take)
