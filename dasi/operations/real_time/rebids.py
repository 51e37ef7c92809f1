"""What a participant may change of its External Transactions and demand bids (III.1.10.9)."""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from datetime import UTC, date, datetime, timedelta

from dasi.loaders.real_time_cases import day_ahead_bids, period_end
from dasi.rules.products import BidKind
from dasi.tables.parts import Rows
from dasi.tables.real_time.parts import bid_hour
from market.calendar import show_start, show_time
from market.faults import Conflict, Fault, Refusal
from market.parameters.dasi import INTERFACE_BID_MINUTES, REOFFER_MINUTES, TRANSACTION_MINUTES
from market.tables import Row

_ByHour = dict[tuple[object, ...], Rows]


def check_rebids(
    day: date, participant: str, rows: Sequence[Row], standing: Rows, now: datetime
) -> None:
    """Name the participant in its rows of `energy_bids`, and refuse what it may not change."""
    _name(participant, rows)
    if late := list(_too_late(day, rows, now)):
        raise Conflict(late)
    sent, before = _by_hour([row.values for row in rows]), _by_hour(standing)
    offered = _by_hour(day_ahead_bids(day)) if now <= period_end(day) else None
    if faults := [fault for row in rows for fault in _faults(row, sent, before, offered)]:
        raise Refusal(faults)


def check_interface_bids(day: date, participant: str, rows: Sequence[Row], now: datetime) -> None:
    """Refuse Interface Bids that are another's, or whose clock hour has closed."""
    _name(participant, rows)
    notice, late = timedelta(minutes=INTERFACE_BID_MINUTES.on(day)), []
    for row in rows:
        hour = row["start"].astimezone(UTC).replace(minute=0)
        if now > (closed := hour - notice):
            message = f"Interface Bids for {show_start(hour)} closed at {show_time(closed)}"
            late.append(row.fault("start", message, "III.1.10.7.A(b)"))
    if late:
        raise Conflict(late)


def _name(participant: str, rows: Sequence[Row]) -> None:
    if other := next((row for row in rows if row["participant"] not in (None, participant)), None):
        raise Refusal([other.fault("participant", f"you can bid only for {participant}")])
    for row in rows:
        row.values["participant"] = participant


def _too_late(day: date, rows: Sequence[Row], now: datetime) -> Iterator[Fault]:
    for row in rows:
        notice = TRANSACTION_MINUTES if row["kind"].is_external else REOFFER_MINUTES
        if now > (closed := row["hour_start"] - timedelta(minutes=notice.on(day))):
            message = f"changes for {show_start(row['hour_start'])} closed at {show_time(closed)}"
            rule = "III.1.10.9(b)" if row["kind"].is_external else "III.1.10.9(c)"
            yield row.fault("hour_start", message, rule)


def _faults(row: Row, sent: _ByHour, before: _ByHour, offered: _ByHour | None) -> Iterator[Fault]:
    """Yield a row's faults. `offered` is the day-ahead bids, until the Re-Offer Period ends."""
    key, price = bid_hour(row.values), row["price"]
    was = before.get(key, [])
    if was and not any(all(row[n] == e[n] for n in ("kind", "location", "asset")) for e in was):
        yield row.fault("bid", "its kind, location and asset cannot change", "III.1.10.9")
    elif not row["kind"].is_external:
        if not (was and row["asset"] and row["kind"] is BidKind.PRICE_SENSITIVE):
            message = "you have no dispatchable demand of this name in real time in this hour"
            yield row.fault("bid", message, "III.1.10.9(a)")
    elif price is not None and offered is not None:
        if _priced_mw(sent[key]) > _priced_mw(offered.get(key, [])):
            message = "no more may have a price than had one in the day-ahead market"
            yield row.fault("mw", message, "III.1.10.7(a)")
    elif price is not None and row["mw"] > sum(e["mw"] for e in was if e["price"] == price):
        message = "after the Re-Offer Period a priced block may only be reduced or Self-Scheduled"
        yield row.fault("price", message, "III.1.10.9(b)")


def _priced_mw(rows: Rows) -> int:
    return sum(row["mw"] for row in rows if row["price"] is not None)


def _by_hour(rows: Rows) -> _ByHour:
    found: _ByHour = defaultdict(list)
    for row in rows:
        found[bid_hour(row)].append(row)
    return found
