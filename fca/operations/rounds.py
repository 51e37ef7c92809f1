"""Announcing a round, and moving its times (III.13.2.3.1, III.13.2.3.2(g))."""

from collections.abc import Iterator
from contextlib import contextmanager
from datetime import datetime, timedelta

from fca.loaders.live import LiveAuction
from fca.models import Announcement, Auction, Round
from fca.operations.guards import cache_clock, require_phase, require_running, require_status
from market.auction_inputs.inputs import DEFAULT_DECREMENT
from market.faults import Conflict, Fault, Refusal
from market.units import show_price
from market.windows import Phase
from registry import arrivals, audit, events
from registry.access import require
from registry.guards import written
from registry.models import Role, User

FURTHEST = timedelta(days=366)
_RUNNING = (Phase.ANNOUNCED, Phase.OPEN)


def suggested_end_price(live: LiveAuction) -> int:
    """The next planned price, or else the usual step. A sealed round spans every price."""
    clock = live.clock
    if live.case.settings.is_prompt:
        return live.case.settings.lowest_price
    planned = (price for price in live.case.end_prices if price < clock.price)
    return max(next(planned, clock.price - DEFAULT_DECREMENT), live.case.settings.lowest_price)


def announce_round(
    *,
    actor: User | None,
    auction: Auction,
    number: int,
    end_price: int | None = None,
    opens_at: datetime | None = None,
    closes_at: datetime | None = None,
) -> Round:
    """Announce the next round: by default at the suggested price, now, for the usual length.

    A round that has yet to open can be announced again, with other terms.
    """
    require(actor, Role.AUCTIONEER)
    cache_clock(auction)
    with audit.operation(auction.subject) as now:
        live = require_running(auction)
        if number != len(live.published) + 1:
            raise Conflict(f"The next round is round {len(live.published) + 1}.")
        found = (
            require_phase(live, number, now, Phase.ANNOUNCED)
            if live.current
            else Round(auction=live.auction, number=number)
        )
        start, lowest = live.clock.price, live.case.settings.lowest_price
        found.start_price = start
        found.end_price = suggested_end_price(live) if end_price is None else end_price
        found.opens_at = max(opens_at or now, now)
        if found.opens_at > now + FURTHEST:
            raise Refusal([Fault("must be within a year", column="opens_at")])
        found.closes_at = closes_at or found.opens_at + timedelta(
            minutes=live.auction.round_minutes
        )
        if live.case.settings.is_prompt and found.end_price != lowest:
            message = "the prompt auction's one sealed round spans every price, so leave this out"
            raise Refusal([Fault(message, column="end_price", rule="III.15")])
        if not lowest <= found.end_price < start:
            message = f"must be below {show_price(start)} and at least {show_price(lowest)}"
            raise Refusal([Fault(message, column="end_price", rule="III.13.2.3.1")])
        _check_close(found.closes_at, found.opens_at, "the round opens")
        return _save(now, actor, "round.announced", found)


def open_round(*, actor: User | None, auction: Auction, number: int) -> Round:
    """Open an announced round now. Its close does not move."""
    with _changing(actor, auction, number, "round.opened", Phase.ANNOUNCED) as (found, now):
        found.opens_at = now
    return found


def extend_round(
    *, actor: User | None, auction: Auction, number: int, closes_at: datetime
) -> Round:
    """Move a round's close later. A closed round stays closed, since staff have seen its bids."""
    with _changing(actor, auction, number, "round.extended", *_RUNNING, Phase.PAUSED) as (found, _):
        if closes_at != found.closes_at:
            _check_close(closes_at, found.closes_at, "the present close")
        found.closes_at = closes_at
    return found


def pause_round(*, actor: User | None, auction: Auction, number: int) -> Round:
    """Pause an announced or open round. It takes no bids until it is resumed."""
    with _changing(actor, auction, number, "round.paused", *_RUNNING) as (found, now):
        found.paused_at = now
    return found


def resume_round(*, actor: User | None, auction: Auction, number: int) -> Round:
    """Resume a paused round, moving its times later by the length of the pause."""
    with _changing(actor, auction, number, "round.resumed", Phase.PAUSED) as (found, now):
        assert found.paused_at is not None
        if found.paused_at < found.opens_at:
            found.opens_at += now - found.paused_at
        found.closes_at, found.paused_at = found.closes_at + (now - found.paused_at), None
    return found


def close_round(*, actor: User | None, auction: Auction, number: int) -> Round:
    """Close an open round now."""
    with _changing(actor, auction, number, "round.closed", Phase.OPEN) as (found, now):
        found.closes_at = now
    return found


def post_announcement(*, actor: User, auction: Auction, text: str) -> Announcement:
    """Post a message to everyone in the auction. A repeat within a minute is not posted."""
    require(actor, Role.AUCTIONEER)
    text = written(text, "text")
    with audit.operation(auction.subject) as now:
        auction = require_status(
            auction, Auction.Status.RUNNING, Auction.Status.CONCLUDED, Auction.Status.FINAL
        )
        if same := auction.announcements.filter(
            text=text, posted_at__gt=now - timedelta(minutes=1)
        ).first():
            return same
        audit.record(now, actor, "auction.announcement", auction.subject, text=text)
        events.add_public(now, "auction.announcement", auction_id=auction.pk)
        return auction.announcements.create(text=text, posted_by=actor, posted_at=now)


@contextmanager
def _changing(
    actor: User | None, auction: Auction, number: int, action: str, *phases: Phase
) -> Iterator[tuple[Round, datetime]]:
    """Give a round that is in one of the phases, with the time of the change, and then save it."""
    require(actor, Role.AUCTIONEER)
    with arrivals.submission() as arrived_at, audit.operation(auction.subject) as now:
        # A pause or extension that came before the close counts. A close cannot be backdated,
        # since later bids may have been taken.
        at = arrived_at if action in ("round.paused", "round.extended") else now
        found = require_phase(require_running(auction), number, at, *phases)
        yield found, at
        _save(now, actor, action, found)


def _save(now: datetime, actor: User | None, action: str, found: Round) -> Round:
    before = Round.objects.filter(pk=found.pk).first()
    if before is None or before.terms() != found.terms():
        found.save()
        audit.record(now, actor, action, str(found), **found.terms())
        events.add_window_change(now, action, found.timing, found.ids)
    return found


def _check_close(closes_at: datetime, earliest: datetime, what: str) -> None:
    if not earliest < closes_at <= earliest + FURTHEST:
        raise Refusal([Fault(f"must be after {what}, and within a year of it", column="closes_at")])
