"""When load weights are published, and which nodes are left out for a customer (III.2.7)."""

from collections.abc import Collection, Iterable, Mapping
from datetime import date
from hashlib import sha256
from typing import NamedTuple

from market.calendar import next_month
from market.grid.terms import WHOLE

_REQUEST_DAY, _PUBLICATION_DAY = 10, 20
_MOST_CUSTOMERS, _SHARE = 2, 3 * WHOLE // 4


class Request(NamedTuple):
    """A customer's request to leave a node out."""

    bus: str
    received: date
    customers: int | None
    share: int | None
    ended: date | None

    @property
    def is_granted(self) -> bool:
        """Return whether the node has at most two customers, or this one has over 75% of it."""
        return (self.customers or _MOST_CUSTOMERS + 1) <= _MOST_CUSTOMERS or (
            self.share or 0
        ) > _SHARE

    @property
    def is_pending(self) -> bool:
        """Return whether the ISO has yet to find the figures that would decide it."""
        return not self.is_granted and None in (self.customers, self.share)


def publication_day(day: date) -> date:
    """Return the day from which an Operating Day's load weights are public."""
    return next_month(day).replace(day=_PUBLICATION_DAY)


def withheld_nodes(
    day: date, requests: Iterable[Request], zones: Mapping[str, Collection[str]], secret: str
) -> set[str]:
    """Return the nodes whose load is not published for a day. `zones` has each Load Zone's.

    A zone with only one such node loses another, drawn by `secret` so that it stays the same.
    """
    due = next_month(day).replace(day=_REQUEST_DAY)
    asked = {
        each.bus
        for each in requests
        if each.received <= due and day < (each.ended or date.max)
        if each.is_granted or each.is_pending
    }
    drawn = {
        min(others, key=lambda bus: sha256(f"{secret} {bus}".encode()).digest())
        for buses in zones.values()
        if len(asked.intersection(buses)) == 1 and (others := set(buses) - asked)
    }
    return asked | drawn
