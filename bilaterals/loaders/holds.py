"""Confirmed supply trades that await review. They hold their MW against later sales."""

from collections.abc import Collection
from datetime import date

from django.db.models import Q, QuerySet

from bilaterals.models import Status, Trade, Window
from market.positions.holders import ConfirmedTrade


def unreviewed_windows(period: int, month: date | None) -> QuerySet[Window]:
    """Return the unreviewed windows whose terms include a month. None is the whole period."""
    windows = Window.objects.filter(period=period, reviewed_at=None, cancelled_at=None)
    return windows.filter(Q(month=month) | Q(month=None)) if month else windows


def confirmed_trades(
    windows: QuerySet[Window], resources: Collection[str] | None = None
) -> list[ConfirmedTrade]:
    """Return some windows' confirmed trades, in order: all, or those of some resources."""
    trades = Trade.objects.filter(window__in=windows, status=Status.CONFIRMED)
    if resources is not None:
        trades = trades.filter(Q(source__code__in=resources) | Q(sink__code__in=resources))
    fields = ("pk", "source__code", "sink__code", "window__month", "mw", "confirmed_at")
    return [
        ConfirmedTrade(str(pk), source, sink, month, mw, at)
        for pk, source, sink, month, mw, at in trades.order_by("confirmed_at", "pk").values_list(
            *fields
        )
    ]
