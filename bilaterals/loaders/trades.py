"""Stored trades as typed values, and a window as a case."""

from collections.abc import Iterable, Iterator
from typing import Any

from bilaterals.loaders.holds import confirmed_trades, unreviewed_windows
from bilaterals.models import CommittedReview, Status, Trade, Window
from bilaterals.rules import trades
from bilaterals.rules.review import Review, review_bilaterals
from bilaterals.tables import TABLES, window_from
from bilaterals.tables.terms import Kind
from market.calendar import operating_day
from market.positions.holders import LedgerLine, Source
from market.positions.limits import Breach
from market.positions.tables import trade_row
from market.rulebook import AUCTIONS
from market.tables import Case, Records
from market.tables.cells import typed_cells
from market.units import price
from registry.frozen import FrozenCase
from registry.loaders.positions import position_records


def terms_of(trade: Trade) -> dict[str, Any]:
    return typed_cells(Kind(trade.kind).table, trade.terms)


def stored_reasons(breaches: Iterable[Breach]) -> list[dict[str, Any]]:
    return [breach._asdict() for breach in breaches]


class WindowCase(FrozenCase):
    tables, rulebook = TABLES, AUCTIONS


def window_case(window: Window) -> WindowCase:
    """Return a window's case: as it was reviewed, or as it is now."""
    if window.reviewed_at:
        return WindowCase(CommittedReview.objects.get(window=window).files)
    return WindowCase.of(window_records(window))


def window_records(window: Window) -> Records:
    """Return a window's trades and positions as they are now. Call it in a snapshot."""
    confirmed = window.trades.filter(status=Status.CONFIRMED).order_by("confirmed_at")
    fields = ("pk", "source__code", "sink__code", "mw", "confirmed_at", "terms", "local_need")
    found = [
        trades.Bilateral(str(pk), source, sink, window.month, mw, at, price(terms["price"]), need)
        for pk, source, sink, mw, at, terms, need in confirmed.values_list(*fields)
    ]
    # Only earlier trades hold MW against these, so a later one does not outdate a preview.
    others = unreviewed_windows(window.period_id, window.month).exclude(pk=window.pk)
    last = found[-1].confirmed_at if found else None
    earlier = [trade for trade in confirmed_trades(others) if last and trade.confirmed_at < last]
    settings = {
        "period": window.period_id,
        "closes_at": window.closes_at,
        "description": str(window),
        "rules": window.period.rules,
    }
    return {
        "settings": [settings],
        **position_records(window.period_id, operating_day(window.closes_at), window.month),
        "confirmed_trades": list(map(trade_row, earlier)),
        "bilaterals": list(map(trade_row, found)),
    }


def review_of(case: Case) -> Review:
    return review_bilaterals(window_from(case))


def ledger_lines(review: Review) -> Iterator[LedgerLine]:
    """Yield a line for each side and month of each approved trade (III.13.5.1.1.4)."""
    for trade in review.approved:
        for month in [trade.month] if trade.month else review.window.positions.months:
            for name, mw in ((trade.transferring, -trade.mw), (trade.acquiring, trade.mw)):
                yield LedgerLine(
                    name, month, Source.BILATERAL, f"trade {trade.name}", mw, trade.price
                )
