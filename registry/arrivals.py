"""A submission is on time if it arrived on time, however long it then waited.

An operation with a deadline takes its time from `submission`. One that uses what was submitted
first calls `wait_for`.
"""

import time
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from dataclasses import dataclass
from datetime import datetime
from typing import NamedTuple

from django.db import connection
from django.urls import Resolver404, resolve

from market.faults import Conflict, Refusal
from registry import audit, in_flight
from registry.models import User

MARKETS = ("qualification", "fca", "bilaterals", "dasi", "energy", "billing")
"""The apps that have deadlines."""
LONGEST_WAIT = 120
"""Seconds."""
_UNKNOWN, _STAFF, _SENDERS = 0, 1, 2**18


class Pending(NamedTuple):
    """A request that is not yet answered. It fits in the 63 bits of a lock's number."""

    millisecond: int
    market: int
    sender: int

    @property
    def number(self) -> int:
        return (self.millisecond * len(MARKETS) + self.market) * _SENDERS + self.sender

    @classmethod
    def of(cls, number: int) -> "Pending":
        rest, sender = divmod(number, _SENDERS)
        return cls(*divmod(rest, len(MARKETS)), sender)


@dataclass
class Arrival:
    """A request to change something in one of the `MARKETS`, from when its last byte came."""

    at: datetime
    market: str
    register: in_flight.Files | in_flight.AdvisoryLocks | None = None
    """Where other processes see it. `fcm serve` gives one."""
    queued_at: datetime | None = None
    """When the server noticed it, if that was later. Requests wait for each other in this order."""
    user: User | None = None
    refusal: Refusal | None = None

    @property
    def pending(self) -> Pending:
        sender = _UNKNOWN
        if self.user:
            participant = self.user.participant_id
            sender = 2 + participant % (_SENDERS - 2) if participant else _STAFF
        return Pending(_millisecond(self.queued_at or self.at), MARKETS.index(self.market), sender)

    def begin(self) -> None:
        if self.register:
            self.register.add(self.pending.number, id(self))

    def identify(self, user: User) -> None:
        unknown, self.user = self.pending, user
        if self.register:
            self.register.replace(unknown.number, self.pending.number, id(self))

    def end(self) -> None:
        if self.register:
            self.register.remove(self.pending.number, id(self))


CURRENT: ContextVar[Arrival | None] = ContextVar("arrival", default=None)


def market_of(method: str, path: str) -> str | None:
    """Return the market that a request may change, which is the app of its view."""
    if method not in ("POST", "PUT"):
        return None
    try:
        app = resolve(path).func.__module__.partition(".")[0]
    except Resolver404:
        return None
    return app if app in MARKETS else None


def identify(user: User) -> None:
    """Say who sent the current request, so that other participants need not wait for it."""
    if (arrival := CURRENT.get()) and arrival.user is None:
        arrival.identify(user)


def arrived_at() -> datetime:
    """Return when the current request arrived. Outside a request, that is now."""
    arrival = CURRENT.get()
    return arrival.at if arrival else audit.now()


@contextmanager
def submission(*, in_order: bool = False) -> Iterator[datetime]:
    """Give the time by which to judge a submission, and have its refusal logged. It takes no lock.

    With `in_order`, it first waits for the same participant's earlier requests to that market.
    """
    arrival = CURRENT.get()
    try:
        if arrival and in_order:
            own = arrival.pending
            _wait(lambda each: each.market == own.market and each.sender in (_UNKNOWN, own.sender))
        yield arrived_at()
    except Refusal as refusal:
        if arrival:
            arrival.refusal = refusal
        raise


def wait_for(*markets: str) -> datetime:
    """Wait until some markets have answered what arrived before this request, and return its time.

    Only a deadline that had passed by that time can have nothing more to come.
    """
    wanted = {MARKETS.index(each) for each in markets}
    return _wait(lambda each: each.market in wanted)


def _wait(matters: Callable[[Pending], bool]) -> datetime:
    at, give_up = arrived_at(), time.monotonic() + LONGEST_WAIT
    own = arrival.pending.millisecond if (arrival := CURRENT.get()) else _millisecond(at)

    def is_waiting() -> bool:
        pending = map(Pending.of, in_flight.numbers())
        # Only for what is strictly earlier, so no two requests wait for each other.
        return any(each.millisecond < own and matters(each) for each in pending)

    # Inside an operation this holds the lock that the others need. That operation waits first.
    # A list can miss a request just as it is identified, but two lists running cannot.
    while not connection.in_atomic_block and (is_waiting() or is_waiting()):
        if time.monotonic() > give_up:
            raise Conflict("Submissions that arrived earlier are still being stored. Try again.")
        time.sleep(0.02)
    return at


def _millisecond(moment: datetime) -> int:
    return int(moment.timestamp() * 1000)
