"""Stored trades as typed values, and a window as a case."""

from collections.abc import Iterable, Iterator, Mapping
from typing import Any

from bilaterals import tables
from bilaterals.loaders.holds import confirmed_trades, unreviewed_windows
from bilaterals.models import CommittedReview, Status, Trade, Window
from bilaterals.rules import trades
from bilaterals.rules.review import Review, review_bilaterals
from bilaterals.tables.terms import Kind
from market.calendar import operating_day
from market.positions.holders import LedgerLine, Source
from market.positions.limits import Breach
from market.positions.tables import confirmed_files
from market.rulebook import AUCTIONS
from market.tables import read_stored, table_text
from market.tables.cells import typed_cells
from market.tables.editions import with_rules
from market.units import price
from registry.loaders.positions import position_files


def terms_of(trade: Trade) -> dict[str, Any]:
    return typed_cells(Kind(trade.kind).table, trade.terms)


def stored_reasons(breaches: Iterable[Breach]) -> list[dict[str, Any]]:
    return [breach._asdict() for breach in breaches]


def window_files(window: Window) -> dict[str, str]:
    """Return a window's trades and positions as a case: as reviewed, or as they are now.

    Call it in a snapshot or an operation.
    """
    if window.reviewed_at:
        return with_rules(CommittedReview.objects.get(window=window).files, AUCTIONS)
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
        "settings.csv": table_text(tables.SETTINGS, [settings]),
        **position_files(window.period_id, operating_day(window.closes_at), window.month),
        **confirmed_files(earlier),
        "bilaterals.csv": tables.bilaterals_text(found),
    }


def review_of(files: Mapping[str, str]) -> Review:
    case = read_stored(with_rules(files, AUCTIONS), tables.TABLES)
    return review_bilaterals(tables.window_from(case))


def ledger_lines(review: Review) -> Iterator[LedgerLine]:
    """Yield a line for each side and month of each approved trade (III.13.5.1.1.4)."""
    for trade in review.approved:
        for month in [trade.month] if trade.month else review.window.positions.months:
            for name, mw in ((trade.transferring, -trade.mw), (trade.acquiring, trade.mw)):
                yield LedgerLine(
                    name, month, Source.BILATERAL, f"trade {trade.name}", mw, trade.price
                )
