"""What happens with nobody at the console. Each step can safely be missed, late or repeated."""

import logging
from collections import defaultdict
from datetime import datetime, timedelta

from django.utils import timezone

from fca.loaders.attendance import attendance_of
from fca.loaders.live import LiveAuction, latest_bids
from fca.models import Auction, Round
from fca.operations.guards import cache_clock
from fca.operations.outcomes import publish_round
from fca.operations.preparing import set_schedule
from fca.operations.rounds import announce_round
from fca.rules.bidding import leaving_mw
from market.calendar import show_time
from market.faults import CheckFailed, Conflict, Refusal
from market.resources import by_resource
from market.windows import Phase
from registry import audit
from registry.background import lease
from registry.models import AuditEntry
from registry.notices import Draft, notify

log = logging.getLogger(__name__)

REMINDER = timedelta(minutes=10)
"""How long before the close, or a third of the round if that is less."""


def keep_schedule() -> None:
    """Send the reminders, and publish and announce the automatic rounds, that are due."""
    for auction in Auction.objects.filter(status=Auction.Status.RUNNING):
        try:
            _step(LiveAuction(auction), timezone.now())
        except Conflict:
            # Staff or another worker got there first, or a late correction holds the round back.
            continue
        except (Refusal, CheckFailed) as error:
            # Its message can name bids. The console shows it to those who may see them.
            log.error("%s cannot go on: %s", auction.subject, type(error).__name__)


def _step(live: LiveAuction, now: datetime) -> None:
    auction, current = live.auction, live.current
    half_recess = timedelta(minutes=auction.recess_minutes) / 2
    if current is None:
        # The first round is always announced by a person.
        if auction.automatic and live.published:
            cache_clock(auction)
            with audit.operation(auction.subject):
                if not auction.rounds.filter(published_at=None).exists():
                    number = len(live.published) + 1
                    announce_round(
                        actor=None, auction=auction, number=number, opens_at=now + half_recess
                    )
    elif current.phase(now) is Phase.OPEN:
        if current.closes_at - now <= min(REMINDER, (current.closes_at - current.opens_at) / 3):
            _remind(live, current)
    elif (
        current.phase(now) is Phase.CLOSED
        and auction.automatic
        and now >= current.closes_at + half_recess
    ):
        with lease(f"publishing {current}") as mine:
            if mine:
                _publish(auction, current)


def _publish(auction: Auction, current: Round) -> None:
    """Publish a round or, if it needs a person, switch the schedule off."""
    try:
        publish_round(actor=None, auction=auction, number=current.number)
    except Conflict:
        raise
    except (Refusal, CheckFailed):
        # The same bids would only fail again. Off the schedule, the round is an auctioneer's task.
        auction.refresh_from_db()
        set_schedule(
            actor=None,
            auction=auction,
            automatic=False,
            round_minutes=auction.round_minutes,
            recess_minutes=auction.recess_minutes,
        )
        raise


def _remind(live: LiveAuction, current: Round) -> None:
    sent = AuditEntry.objects.filter(action="round.reminders_sent", subject=str(current))
    if sent.exists():
        return
    late = [row.participant for row in attendance_of(live) if row.awaited]
    name = live.auction.round_name(current.number)
    subject = f"{live.auction}: {name} closes soon"
    closing = (
        f"We have nothing from you for {name}, which closes at {show_time(current.closes_at)}."
    )
    key, leaving = f"{current} reminder", _leaving(live, current)
    drafts = [
        Draft(each.pk, key, subject, f"{closing} {_consequence(live, leaving[each.name])}")
        for each in late
    ]
    with audit.operation(live.auction.subject) as now:
        if not sent.exists():
            audit.record(now, None, "round.reminders_sent", str(current), participants=len(late))
            notify(now, drafts)


def _leaving(live: LiveAuction, current: Round) -> defaultdict[str, list[str]]:
    """Return, by participant, the resources that withdraw capacity as the round stands."""
    due = by_resource(latest_bids(live.auction, current.number).bids(live.clock, current.end_price))
    found = defaultdict(list)
    for name, resource in live.case.resources.items():
        if leaving_mw(live.clock, resource, current.end_price, due.get(name, ())):
            found[resource.participant].append(name)
    return found


def _consequence(live: LiveAuction, leaving: list[str]) -> str:
    """Say what follows from submitting nothing. Mail holds no sealed price or quantity."""
    if live.case.settings.is_prompt:
        return "If you submit nothing, capacity with no proxy curve or offer floor takes any price."
    if not leaving:
        return "If you submit nothing, your resources keep their quantities in this round."
    return (
        "If you submit nothing, a proxy curve, an offer floor or an accepted bid withdraws "
        f"capacity in this round from: {', '.join(leaving)}. The round's page shows how much."
    )
