"""A window opens and closes with no operation, so a sweep adds those events to the feed.

The window's next operation adds any that the sweep has missed, so they always come in order.
"""

from collections.abc import Iterator
from datetime import datetime

from bilaterals.models import Window
from bilaterals.operations import SCOPE
from dasi.models import MarketDay
from fca.models import Auction, ReconfigurationAuction, Round
from registry import audit, events
from registry.models import FeedEvent
from registry.models.windows import TermWindow


def add_passed() -> None:
    for scope, window in _unfinished():
        codes = [each.code for each in _passed(window, audit.now())]
        if FeedEvent.objects.filter(code__in=codes).count() < len(codes):
            with audit.operation(scope) as now:
                window.refresh_from_db()
                if not window.timing.ended:
                    events.add(_passed(window, now))


def _unfinished() -> Iterator[tuple[str, Round | TermWindow | MarketDay]]:
    """Yield each round and window that has no result, with the scope that changes it."""
    rounds = Round.objects.filter(published_at=None, auction__status=Auction.Status.RUNNING)
    for each in rounds.select_related("auction"):
        yield each.auction.subject, each
    for auction in ReconfigurationAuction.objects.filter(cancelled_at=None, finalised_at=None):
        yield auction.subject, auction
    for window in Window.objects.filter(cancelled_at=None, reviewed_at=None):
        yield SCOPE, window
    for day in MarketDay.objects.filter(publication=None).prefetch_related("cancellations"):
        if not day.is_cancelled:
            yield str(day), day


def _passed(window: Round | TermWindow | MarketDay, now: datetime) -> list[events.News]:
    return events.times_passed(now, window.noun, window.timing, window.ids)
