"""The steps that every `TermWindow` shares. Call those that write inside an operation."""

from datetime import date, datetime
from typing import TypeVar

from market.calendar import period_label, period_of, period_start, show_time
from market.faults import Conflict, Fault, Refusal
from market.windows import Phase
from registry import audit, events
from registry.guards import written
from registry.loaders.owners import owners_in
from registry.loaders.positions import load_positions
from registry.models import AuditEntry, User
from registry.models.windows import TermWindow
from registry.notices import Draft, notify

W = TypeVar("W", bound=TermWindow)


def in_phase(window: W, now: datetime, *phases: Phase) -> W:
    """Reload a window and return it. Raise `Conflict` unless it is in one of the phases."""
    window = type(window)._default_manager.get(pk=window.pk)
    window.timing.require(now, *phases)
    return window


def check_term(period: int, month: date | None, field: str) -> None:
    """Refuse a month outside its period, or a period that has no obligations to trade."""
    if month and (month.day != 1 or period_of(month) != period):
        raise Refusal([Fault(f"this is not a month of {period_label(period)}", column=field)])
    load_positions(period, period_start(period))


def check_future(closes_at: datetime, now: datetime) -> None:
    """Refuse a close that has already come."""
    if closes_at <= now:
        raise Refusal([Fault("this must be in the future", column="closes_at")])


def check_times(window: TermWindow, rule: str = "") -> None:
    """Refuse a window that does not close between its opening and the start of its term."""
    start = window.term_starts_at
    if not window.opens_at < window.closes_at <= start:
        message = f"this must be after it opens, and by the start of the term, {show_time(start)}"
        raise Refusal([Fault(message, column="closes_at", rule=rule)])


def moved(window: W, now: datetime, closes_at: datetime, opens_at: datetime | None = None) -> W:
    """Return a window with new times, unsaved. Once closed it stays so: staff have seen inside."""
    window = in_phase(window, now, Phase.ANNOUNCED, Phase.OPEN)
    if opens_at and opens_at != window.opens_at:
        if window.phase(now) is Phase.OPEN:
            raise Conflict("The window has opened, so only its close can move.")
        window.opens_at = max(opens_at, now)
    check_future(closes_at, now)
    window.closes_at = closes_at
    return window


def cancel(window: W, now: datetime, actor: User | None, action: str, reason: str) -> W:
    """Cancel a window that has no result, log why, and tell the period's participants."""
    reason = written(reason, "reason")
    window = in_phase(window, now, Phase.ANNOUNCED, Phase.OPEN, Phase.CLOSED)
    window.cancelled_at = now
    window.save()
    entry = audit.record(now, actor, action, window.subject, reason=reason)
    events.add_window_change(now, action, window.timing, window.ids)
    tell_owners(entry, window, f"{window}: cancelled", reason)
    return window


def tell_owners(entry: AuditEntry, window: TermWindow, subject: str, body: str) -> None:
    """Notify each participant that has a resource in the window's term."""
    owners = owners_in(window.period_id, window.month)
    notify(entry.at, (Draft(each.pk, f"entry {entry.pk}", subject, body) for each in owners))
