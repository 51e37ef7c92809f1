"""The locks that keep writers apart. Each lasts until its transaction or savepoint is over.

On PostgreSQL they are always taken in this order, so no two writers wait for each other:

1. a request's key, if it may be repeated;
2. a scope, such as one auction;
3. the market's lock: shared by a writer with a scope, and exclusive for one with none;
4. the audit chain's, from the first entry until the commit.

SQLite has one writer at a time, and needs none of them.
"""

import time
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext
from contextvars import ContextVar
from threading import RLock
from zlib import crc32

from django.db import OperationalError, connection, transaction

from registry import sql

WHOLE_MARKET = "the whole market"
"""The scope of an operation that no other may run beside."""
_KEYS, _SCOPES, _MARKET = 1, 2, "3, 0"
_CHAIN = 0x66636D
_TIMED_OUT = "55P03"
_WAIT_MILLISECONDS, _PAUSE_SECONDS, _BRIEF_WAITS = 50, 0.15, 150
# SQLite makes a waiting writer poll. Queueing this process's threads first keeps them in order.
_SQLITE_WRITER = RLock()
_HELD: ContextVar[str | None] = ContextVar("scope", default=None)


@contextmanager
def locked(scope: str, key: str = "") -> Iterator[None]:
    """Open a transaction with a scope's lock, and a key's. Inside another, open a savepoint."""
    if held := _HELD.get():
        # Taking a second scope, perhaps with the chain's lock in hand, could deadlock.
        assert held in (scope, WHOLE_MARKET), f"a writer of {held} cannot go on to {scope}"
        with transaction.atomic():
            yield
        return
    sqlite = connection.vendor == "sqlite"
    with _SQLITE_WRITER if sqlite else nullcontext(), transaction.atomic():
        if not sqlite:
            _take(scope, key)
        # What runs on commit is outside the scope, so the variable is put back before then.
        token = _HELD.set(scope)
        try:
            yield
        finally:
            _HELD.reset(token)


def chain_statement() -> str:
    """Return the SQL that takes the chain's lock, to go before a read of the last entry."""
    return "" if connection.vendor == "sqlite" else f"SELECT pg_advisory_xact_lock({_CHAIN}); "


def _take(scope: str, key: str) -> None:
    # One round trip, since the scope's next writer waits for each.
    first = (_statement(_KEYS, key) if key else "") + _statement(_SCOPES, scope)
    if scope != WHOLE_MARKET:
        sql.rows(f"{first}SELECT pg_advisory_xact_lock_shared({_MARKET})")
    elif sql.rows(f"{first}SELECT pg_try_advisory_xact_lock({_MARKET})") != [(True,)]:
        _wait_for_the_market()


def _statement(kind: int, name: str) -> str:
    # Two names with one hash only share a queue.
    return f"SELECT pg_advisory_xact_lock({kind}, {crc32(name.encode()) >> 1}); "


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
