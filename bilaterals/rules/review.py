"""The ISO's review of one window's trades (III.13.5.1.1.3)."""

from collections import defaultdict
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from enum import StrEnum
from typing import NamedTuple

from bilaterals.rules.adequacy import Headroom, Step
from bilaterals.rules.trades import (
    RELIABILITY,
    Bilateral,
    Book,
    Window,
    own_breaches,
    timing_breach,
)
from market.positions.holders import Positions
from market.positions.limits import Breach
from market.units import Kilowatts


class Method(StrEnum):
    """How a window's trades were judged: on their net effect, or in order of confirmation."""

    NETTED = "netted"
    IN_ORDER = "in_order"


class ReviewPass(NamedTuple):
    """The outcome of one method of review, for the trades that kept their own limits."""

    steps: Sequence[Step]
    rejected: Mapping[str, Sequence[Breach]]


@dataclass(frozen=True)
class Review:
    """Which of a window's trades are approved or rejected, and why."""

    window: Window
    method: Method
    rejected: Mapping[str, Sequence[Breach]]
    """Every breach of each rejected trade. The first is the one that it is rejected under."""
    approved: Sequence[Bilateral]
    """In order of confirmation."""
    net_breaches: Sequence[Breach]
    """Why the net effect was not accepted."""
    netted: ReviewPass | None
    in_order: ReviewPass
    saved: Kilowatts
    """What netting approved and a review by order would not have."""

    def held(self) -> dict[str, list[Kilowatts]]:
        """Return each resource's obligation by month, after the approved trades."""
        positions, book = self.window.positions, Book(self.window.positions)
        for trade in self.approved:
            book.apply(trade.transferring, trade.acquiring, trade.month, trade.mw)
        held = {name: list(holder.held) for name, holder in positions.holders.items()}
        for (name, month), gained in book.gained.items():
            for place in positions.places(month):
                held[name][place] += gained
        return held


def review_bilaterals(window: Window) -> Review:
    """Approve or reject each trade of a window (III.13.5.1.1.3).

    Each trade must first keep its own limits. Annual trades are then judged on their net effect. If
    that fails, or the trades are monthly, they are judged in order of confirmation.
    """
    passing, rejected = _own_limits(window)
    in_order = _in_order(window.positions, passing)
    netted = None
    net_breaches: list[Breach] = []
    if all(trade.month is None for trade in window.bilaterals):
        netted, net_breaches = _net(window.positions, passing)
    if netted is not None and not net_breaches:
        saved = sum(trade.mw for trade in passing if trade.name in in_order.rejected)
        return Review(window, Method.NETTED, rejected, passing, (), netted, in_order, saved)
    approved = [trade for trade in passing if trade.name not in in_order.rejected]
    rejected |= in_order.rejected
    return Review(window, Method.IN_ORDER, rejected, approved, net_breaches, netted, in_order, 0)


def _own_limits(window: Window) -> tuple[list[Bilateral], dict[str, Sequence[Breach]]]:
    """Return the trades that keep their own limits, and the breaches of the others.

    Each is tested after those confirmed before it, so that no capacity is sold twice.
    """
    rejected: dict[str, Sequence[Breach]] = {}
    confirmed = []
    for trade in window.bilaterals:
        if late := timing_breach(trade, window.closes_at):
            rejected[trade.name] = [late]
        elif trade.confirmed_at:
            confirmed.append((trade.confirmed_at, trade.name, trade))
    book, passing = Book(window.positions), []
    for at, name, trade in sorted(confirmed):
        breaches = own_breaches(trade, book, at)
        if trade.local_need:
            text = f"It is rejected for local reliability: {trade.local_need.rstrip('.')}"
            breaches.append(Breach(RELIABILITY, text, trade.mw))
        if breaches:
            rejected[name] = breaches
        else:
            book.apply(trade.transferring, trade.acquiring, trade.month, trade.mw)
            passing.append(trade)
    return passing, rejected


def _net(positions: Positions, trades: Sequence[Bilateral]) -> tuple[ReviewPass, list[Breach]]:
    headroom, steps = Headroom(positions), []
    for trade in trades:
        after = headroom.after(trade.transferring, trade.acquiring, None, trade.mw)
        headroom.apply(None, after)
        steps.append(Step((trade.name,), True, after))
    return ReviewPass(steps, {}), list(headroom.breaches(headroom.of(None)))


def _in_order(positions: Positions, trades: Sequence[Bilateral]) -> ReviewPass:
    book, headroom = Book(positions), Headroom(positions)
    steps = []
    rejected: dict[str, Sequence[Breach]] = {}
    for group in _groups(trades):
        source, sink, month = group[0].transferring, group[0].acquiring, group[0].month
        mw = sum(each.mw if each.transferring == source else -each.mw for each in group)
        if mw < 0:
            source, sink, mw = sink, source, -mw
        after = headroom.after(source, sink, month, mw)
        breaches = []
        if mw:
            breaches += book.breaches(source, sink, month, mw, group[-1].confirmed_at)
            breaches += headroom.breaches(after)
        names = tuple(each.name for each in group)
        steps.append(Step(names, not breaches, after))
        if not breaches:
            book.apply(source, sink, month, mw)
            headroom.apply(month, after)
            continue
        if len(group) > 1:
            note = f", with the {len(group):,} trades between these resources taken as one"
            breaches = [each._replace(text=each.text + note) for each in breaches]
        rejected |= dict.fromkeys(names, breaches)
    return ReviewPass(steps, rejected)


def _groups(trades: Sequence[Bilateral]) -> list[list[Bilateral]]:
    """Group the trades between the same two resources, in the order of each group's latest."""
    groups: dict[tuple[frozenset[str], date | None], list[Bilateral]] = defaultdict(list)
    for trade in trades:
        key = frozenset((trade.transferring, trade.acquiring)), trade.month
        group = groups.pop(key, [])
        group.append(trade)
        groups[key] = group
    return list(groups.values())
