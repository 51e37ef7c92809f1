"""Cancelling a day that was opened by mistake, and opening it again when its time comes."""

from datetime import datetime

from dasi.models import Cancellation, MarketDay
from dasi.operations.guards import check_unbilled
from market.faults import Conflict
from market.windows import Phase
from registry import arrivals, audit, events
from registry.access import require
from registry.guards import written
from registry.models import Participant, Role, User
from registry.notices import Draft, notify


def cancel_day(*, actor: User | None, day: MarketDay, reason: str) -> MarketDay:
    """Cancel an unpublished day for which no participant has sent anything."""
    require(actor, Role.AUCTIONEER)
    arrivals.wait_for("dasi")
    with audit.operation(str(day)) as now:
        day = MarketDay.objects.get(pk=day.pk)
        day.timing.require(now, Phase.OPEN, Phase.CLOSED)
        if day.receipts.exclude(participant=None).exists():
            raise Conflict("A participant has offered or bid, so the day cannot be cancelled.")
        return _record(now, actor, Cancellation(day=day, reopens=False, reason=reason))


def reopen_day(*, actor: User | None, day: MarketDay, reason: str) -> MarketDay:
    """Open a cancelled day again, with the tables that staff had loaded for it."""
    require(actor, Role.AUCTIONEER)
    with audit.operation(str(day)) as now:
        day = MarketDay.objects.get(pk=day.pk)
        day.timing.require(now, Phase.CANCELLED)
        check_unbilled(day)
        return _record(now, actor, Cancellation(day=day, reopens=True, reason=reason))


def _record(now: datetime, actor: User | None, change: Cancellation) -> MarketDay:
    day, outcome = change.day, "reopened" if change.reopens else "cancelled"
    change.reason = written(change.reason, "reason")
    change.entry = audit.record(now, actor, f"day_ahead.{outcome}", str(day), **change.content())
    change.save()
    events.add_public(now, change.entry.action, day=str(day.day))
    key, subject = f"entry {change.entry.pk}", f"Day-ahead market for {day.day}: {outcome}"
    everyone = Participant.objects.values_list("pk", flat=True)
    notify(now, (Draft(pk, key, subject, change.reason) for pk in everyone))
    return day
