"""Telling both parties what has happened to a trade. Call these inside an operation."""

from collections import defaultdict
from collections.abc import Iterable
from datetime import datetime

from bilaterals.models import Event, Status, Trade
from registry import audit, events, sql
from registry.models import AuditEntry, User
from registry.notices import Draft, notify

_TYPES = {"submitted": "proposed"}
_NEWS: dict[str, str] = {
    Status.CONFIRMED: "was confirmed, and awaits the ISO's review",
    Status.EXPIRED: "expired unconfirmed",
}


def log(now: datetime, actor: User | None, trade: Trade, action: str) -> AuditEntry:
    facts = {"version": trade.version, "status": trade.status, "terms": trade.terms}
    if trade.confirmed_at:
        facts["confirmed_at"] = trade.confirmed_at
    entry = audit.record(now, actor, f"trade.{action}", trade.subject, **facts)
    publish(entry, [(trade, action)])
    # A trade without a window is approved as it is confirmed, and that is the news.
    if trade.status != Status.PENDING and (trade.window_id or action != "confirmed"):
        tell(entry, [trade], "revised" if action == "revised" else trade.status)
    return entry


def tell(entry: AuditEntry, trades: Iterable[Trade], outcome: str) -> None:
    """Send each party one notice of what has become of its trades."""
    news, own = _NEWS.get(outcome, f"was {outcome}"), defaultdict(list)
    for trade in trades:
        for party in trade.parties:
            own[party].append(trade)
    drafts = []
    for party, (first, *more) in sorted(own.items()):
        subject = f"{first} and {len(more):,} more {news}" if more else f"{first} {news}"
        names = ", ".join(map(str, (first, *more)))
        body = f"For the terms and any reasons, look under Bilaterals: {names}."
        drafts.append(Draft(party, f"entry {entry.pk}", subject, body))
    notify(entry.at, drafts)


def publish(entry: AuditEntry, happenings: Iterable[tuple[Trade, str]]) -> None:
    """Add to the trades' own feed, which holds their terms, and to the market's."""
    happenings = list(happenings)
    sql.create_all(
        Event(
            participant_id=party,
            trade_id=trade.pk,
            action=action,
            status=trade.status,
            version=trade.version,
            terms=trade.terms,
            entry=entry,
        )
        for trade, action in happenings
        for party in trade.parties
    )
    events.add(
        events.News(f"trade.{_TYPES.get(action, action)}", entry.at, {"trade_id": trade.pk}, party)
        for trade, action in happenings
        for party in trade.parties
    )
