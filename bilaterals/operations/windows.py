"""Announcing and cancelling submittal windows, and recording what lapses when they close."""

from datetime import date, datetime

from django.db.models import Max, QuerySet
from django.utils import timezone

from bilaterals.loaders.validation.supply import check_term_is_traded
from bilaterals.models import Status, Trade, Window
from bilaterals.operations import SCOPE
from bilaterals.operations.events import publish, tell
from market.calendar import show_time
from market.faults import Conflict
from market.windows import Phase
from registry import arrivals, audit, events, windows
from registry.access import require
from registry.models import Role, User


def announce_window(
    *, actor: User | None, period: int, month: date | None, opens_at: datetime, closes_at: datetime
) -> Window:
    require(actor, Role.REVIEWER)
    with audit.operation(SCOPE) as now:
        windows.check_term(period, month, "term")
        check_term_is_traded(period, month)
        windows.check_future(closes_at, now)
        window = Window(period_id=period, month=month, opens_at=opens_at, closes_at=closes_at)
        return _schedule(now, actor, window, "window.announced")


def move_close(*, actor: User | None, window: Window, closes_at: datetime | None = None) -> Window:
    """Extend a window or cut it short. None closes it now. Once closed, it stays closed."""
    require(actor, Role.REVIEWER)
    with audit.operation(SCOPE) as now:
        if closes_at:
            window = windows.moved(window, now, closes_at)
        else:
            window = windows.in_phase(window, now, Phase.ANNOUNCED, Phase.OPEN)
            # A confirmation's stamp can be a moment ahead of the clock, and must stay in time.
            last = window.trades.aggregate(last=Max("confirmed_at"))["last"]
            window.closes_at = max(now, last + datetime.resolution) if last else now
        _schedule(now, actor, window, "window.moved")
        window.trades.update(deadline=window.closes_at)
        return window


def cancel_window(*, actor: User | None, window: Window, reason: str) -> Window:
    """Cancel a window that holds no confirmed trade. Its unconfirmed trades expire."""
    require(actor, Role.REVIEWER)
    arrivals.wait_for("bilaterals")
    with audit.operation(SCOPE) as now:
        window = windows.cancel(window, now, actor, "window.cancelled", reason)
        if window.trades.filter(status=Status.CONFIRMED).exists():
            raise Conflict("A trade has been confirmed, so the window cannot be cancelled.")
        expire(now, window.trades.filter(status=Status.PENDING))
        return window


def _schedule(now: datetime, actor: User | None, window: Window, action: str) -> Window:
    windows.check_times(window, "III.13.5.1.1.1")
    alike = Window.objects.filter(period=window.period_id, month=window.month).exclude(pk=window.pk)
    alike = alike.filter(cancelled_at=None)
    if alike.filter(opens_at__lt=window.closes_at, closes_at__gt=window.opens_at).exists():
        raise Conflict("It would overlap another window for the same term.")
    window.save()
    times = {"opens_at": window.opens_at, "closes_at": window.closes_at}
    entry = audit.record(now, actor, action, window.subject, term=str(window), **times)
    events.add_window_change(now, action, window.timing, window.ids)
    body = f"The window runs from {show_time(window.opens_at)} to {show_time(window.closes_at)}."
    windows.tell_owners(entry, window, str(window), body)
    return window


def expire_trades() -> None:
    """Mark unconfirmed trades past their deadline as expired, and tell the parties.

    Queries count them as expired even before this runs.
    """
    waiting = Trade.objects.filter(status=Status.PENDING)
    if not waiting.filter(deadline__lte=timezone.now()).exists():
        return
    until = arrivals.wait_for("bilaterals")
    with audit.operation(SCOPE) as now:
        expire(now, waiting.filter(deadline__lte=until))


def expire(now: datetime, waiting: QuerySet[Trade]) -> None:
    """Mark some trades as expired, and tell the parties. Call it inside an operation."""
    if trades := list(waiting.order_by("pk")):
        numbers = [trade.pk for trade in trades]
        entry = audit.record(now, None, "trade.expired", "unconfirmed trades", trades=numbers)
        waiting.update(status=Status.EXPIRED)
        for trade in trades:
            trade.status = Status.EXPIRED
        publish(entry, ((trade, "expired") for trade in trades))
        tell(entry, trades, Status.EXPIRED)
