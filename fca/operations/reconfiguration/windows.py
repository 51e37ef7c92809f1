"""Announcing a reconfiguration auction, moving its bidding window, and cancelling it."""

from datetime import date, datetime

from django.db.models import QuerySet

from fca.loaders.reconfiguration import in_stage
from fca.models import Auction, ReconfigurationAuction, Stage
from fca.models.reconfiguration import ORDINALS
from market.auction_inputs.inputs import Settings
from market.calendar import day_bounds, period_label, period_of, period_start, show_time
from market.faults import Conflict, Fault, Refusal
from market.units import Price, show_price
from registry import audit
from registry.access import require
from registry.guards import written
from registry.loaders.positions import load_positions
from registry.models import AuditEntry, Participant, Role, User
from registry.notices import Draft, notify


def announce(
    *,
    actor: User | None,
    period: int,
    closes_at: datetime,
    month: date | None = None,
    opens_at: datetime | None = None,
    price_cap: Price | None = None,
) -> ReconfigurationAuction:
    """Announce a month's auction or, with no month, the period's next annual one.

    By default its window opens now.
    """
    require(actor, Role.AUCTIONEER)
    if month and (month.day != 1 or period_of(month) != period):
        raise _refusal("month", f"this is not a month of {period_label(period)}")
    if price_cap is not None and price_cap <= 0:
        raise _refusal("price_cap", "this must be above zero")
    with audit.operation() as now:
        load_positions(period, period_start(period))
        held = _uncancelled(period).filter(month=month).count()
        if month and held:
            raise Conflict(f"{month:%B %Y} already has its reconfiguration auction.")
        if held == len(ORDINALS):
            raise Conflict(f"{period_label(period)} already has its three annual auctions.")
        auction = ReconfigurationAuction(
            period_id=period,
            month=month,
            number=None if month else held + 1,
            opens_at=max(opens_at or now, now),
            closes_at=closes_at,
            price_cap=price_cap or _starting_price(period),
        )
        return _schedule(now, actor, auction, "reconfiguration.announced")


def move_window(
    *,
    actor: User | None,
    auction: ReconfigurationAuction,
    closes_at: datetime,
    opens_at: datetime | None = None,
) -> ReconfigurationAuction:
    """Move a window's times. A closed one stays closed, since staff have seen its bids."""
    require(actor, Role.AUCTIONEER)
    with audit.operation() as now:
        auction = in_stage(auction, now, Stage.ANNOUNCED, Stage.OPEN)
        if opens_at and opens_at != auction.opens_at:
            if auction.stage(now) is Stage.OPEN:
                raise Conflict("The window has opened, so only its close can move.")
            auction.opens_at = max(opens_at, now)
        if closes_at <= now:
            raise _refusal("closes_at", "this must be in the future")
        auction.closes_at = closes_at
        return _schedule(now, actor, auction, "reconfiguration.moved")


def close_window(*, actor: User | None, auction: ReconfigurationAuction) -> ReconfigurationAuction:
    """Close an open window now."""
    require(actor, Role.AUCTIONEER)
    with audit.operation() as now:
        auction = in_stage(auction, now, Stage.OPEN)
        auction.closes_at = now
        return _schedule(now, actor, auction, "reconfiguration.closed")


def cancel(
    *, actor: User | None, auction: ReconfigurationAuction, reason: str
) -> ReconfigurationAuction:
    """Cancel an auction in which no participant has bid, so that another can take its place."""
    require(actor, Role.AUCTIONEER)
    reason = written(reason, "reason")
    with audit.operation() as now:
        auction = in_stage(auction, now, Stage.ANNOUNCED, Stage.OPEN, Stage.CLOSED)
        if auction.submissions.exclude(participant=None).exists():
            raise Conflict("A participant has bid, so the auction cannot be cancelled.")
        if auction.number and _uncancelled(auction.period_id).filter(number__gt=auction.number):
            raise Conflict("The period's later annual auctions must be cancelled first.")
        auction.cancelled_at = now
        auction.save()
        action = "reconfiguration.cancelled"
        entry = audit.record(now, actor, action, auction.subject, reason=reason)
        _tell_owners(entry, auction, reason)
        return auction


def _uncancelled(period: int) -> QuerySet[ReconfigurationAuction]:
    return ReconfigurationAuction.objects.filter(period=period, cancelled_at=None)


def _starting_price(period: int) -> Price:
    final = Auction.objects.filter(period=period, is_mock=False, status=Auction.Status.FINAL)
    cone, net_cone = final.values_list("cone", "net_cone").first() or (None, None)
    if cone is None or net_cone is None:
        raise _refusal("price_cap", "give one, since the period's starting price is not stored")
    return Settings(period, cone, net_cone, 0).starting_price


def _schedule(
    now: datetime, actor: User | None, auction: ReconfigurationAuction, action: str
) -> ReconfigurationAuction:
    start = day_bounds(auction.month or period_start(auction.period_id))[0]
    if not auction.opens_at < auction.closes_at <= start:
        raise _refusal(
            "closes_at",
            f"this must be in the future, after the window opens, and by the start of the term, "
            f"{show_time(start)}",
        )
    if auction.number:
        annual = _uncancelled(auction.period_id)
        if annual.filter(number__lt=auction.number, closes_at__gt=auction.opens_at).exists():
            raise _refusal("opens_at", "this must be after the previous annual auction closes")
        if annual.filter(number__gt=auction.number, opens_at__lt=auction.closes_at).exists():
            raise _refusal("closes_at", "this must be before the next annual auction opens")
    auction.save()
    entry = audit.record(now, actor, action, auction.subject, **auction.terms())
    body = (
        f"The bidding window is from {show_time(auction.opens_at)} to "
        f"{show_time(auction.closes_at)}. The price cap is {show_price(auction.price_cap)}."
    )
    _tell_owners(entry, auction, body)
    return auction


def _tell_owners(entry: AuditEntry, auction: ReconfigurationAuction, body: str) -> None:
    subject = f"{auction}: {entry.action.partition('.')[2]}"
    owners = Participant.objects.filter(resources__qualified__period=auction.period_id).distinct()
    notify(entry.at, (Draft(each.pk, f"entry {entry.pk}", subject, body) for each in owners))


def _refusal(field: str, message: str) -> Refusal:
    return Refusal([Fault(message, column=field)])
