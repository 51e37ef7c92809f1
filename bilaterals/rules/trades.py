"""Capacity Supply Obligation Bilaterals, and each one's own limits (III.13.5.1)."""

from bisect import bisect_left
from collections import Counter
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from typing import NamedTuple

from market.calendar import operating_day, period_label, show_time
from market.parameters import bilaterals as parameters
from market.positions.holders import Holder, Positions
from market.positions.limits import Breach, Room
from market.resources import ResourceType
from market.units import Kilowatts, Price

TIMING = "III.13.5.1.1.1"
RELIABILITY = "III.13.5.1.1.3(b)"


class Bilateral(NamedTuple):
    """A transfer of Capacity Supply Obligation from one resource to another (III.13.5.1)."""

    name: str
    transferring: str
    acquiring: str
    month: date | None
    """None for an annual trade."""
    mw: Kilowatts
    confirmed_at: datetime | None = None
    price: Price = 0
    local_need: str = ""
    """Why the ISO must reject it for local reliability, if it must."""


@dataclass(frozen=True)
class Window:
    """The trades of one submittal window: all annual, or all monthly."""

    positions: Positions
    bilaterals: Sequence[Bilateral]
    closes_at: datetime | None = None
    description: str = ""


class Book:
    """Positions as trades are applied. A term's trades move all its months alike."""

    def __init__(self, positions: Positions) -> None:
        self.positions = positions
        self.gained: Counter[tuple[str, date | None]] = Counter()
        self._rooms: dict[tuple[str, date | None, int], Room] = {}

    def breaches(
        self, source: str, sink: str, month: date | None, mw: Kilowatts, at: datetime | None
    ) -> list[Breach]:
        """Return the limits that a transfer would break, given both resources' positions.

        Other windows' trades hold their MW if they were confirmed before `at`, or if it is None.
        """
        return [
            *self._room(source, month, at).shedding(mw, self.gained[source, month]),
            *self._room(sink, month, at).acquiring(mw, self.gained[sink, month]),
        ]

    def apply(self, source: str, sink: str, month: date | None, mw: Kilowatts) -> None:
        """Move `mw` of obligation from `source` to `sink`."""
        self.gained[source, month] -= mw
        self.gained[sink, month] += mw

    def _room(self, name: str, month: date | None, at: datetime | None) -> Room:
        trades = self.positions.trades_of(name)
        if trades and at:
            trades = trades[: bisect_left(trades, at, key=lambda trade: trade.confirmed_at)]
        key = name, month, len(trades)
        if (room := self._rooms.get(key)) is None:
            room = self._rooms[key] = Room.of(self.positions, name, month, trades)
        return room


def timing_breach(trade: Bilateral, closes_at: datetime | None) -> Breach | None:
    """Return a breach if the trade was not confirmed before the window closed (III.13.5.1.1.1)."""
    if trade.confirmed_at is None:
        return Breach(TIMING, "It was never confirmed", trade.mw)
    if closes_at and trade.confirmed_at >= closes_at:
        text = f"It was confirmed after the window closed, at {show_time(closes_at)}"
        return Breach(TIMING, text, trade.mw)
    return None


def own_breaches(trade: Bilateral, book: Book, at: datetime) -> list[Breach]:
    """Return a trade's breaches of limits (a) to (j), then of financial assurance (III.13.5.1).

    `at` is when it is confirmed.
    """
    positions = book.positions
    if trade.month and trade.month not in positions.months:
        text = f"Its month is not in {period_label(positions.period)}"
        return [Breach("III.13.5.1(a)", text, trade.mw)]
    source, sink = positions.holders[trade.transferring], positions.holders[trade.acquiring]
    found = book.breaches(source.name, sink.name, trade.month, trade.mw, trade.confirmed_at)
    if sink.type in (ResourceType.EMERGENCY_GENERATION, ResourceType.IMPORT):
        found = sorted([*found, *_pairing(source, sink, trade.mw, at)], key=lambda each: each.rule)
    for holder in (source, sink):
        if holder.participant in positions.in_default:
            text = f"{holder.participant} does not comply with the Financial Assurance Policy"
            found.append(Breach("III.13.5.1.1.3(c)", text, trade.mw, holder.name))
    return found


def _pairing(source: Holder, sink: Holder, mw: Kilowatts, at: datetime) -> Iterator[Breach]:
    if sink.type is ResourceType.EMERGENCY_GENERATION and source.type is not sink.type:
        text = "Emergency generation may acquire only from emergency generation"
        yield Breach("III.13.5.1(d)", text, mw)
    limit = parameters.IMPORTS_TRADE_ONLY_WITH_IMPORTS
    if (
        sink.type is ResourceType.IMPORT
        and source.zone != sink.zone
        and limit.on(operating_day(at))
    ):
        text = "At that date an import may acquire only from an import on the same interface"
        yield Breach(limit.section, text, mw)
