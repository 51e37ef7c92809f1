"""Announcing a reconfiguration auction, moving its bidding window, and cancelling it."""

from datetime import date, datetime

from django.db.models import QuerySet

from bilaterals.operations import transactions
from fca.models import Auction, ReconfigurationAuction
from fca.models.reconfiguration import ORDINALS
from fca.rules.reconfiguration.admission import annual_fault
from market.auction_inputs.inputs import Settings
from market.calendar import period_label, show_time
from market.faults import Conflict, Fault, Refusal
from market.units import Price, show_price
from market.windows import Phase
from registry import audit, events, windows
from registry.access import require
from registry.locks import WHOLE_MARKET
from registry.models import CommitmentPeriod, Role, User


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
    if price_cap is not None and price_cap <= 0:
        raise _refusal("price_cap", "this must be above zero")
    with audit.operation() as now:
        windows.check_term(period, month, "month")
        if not month and (fault := annual_fault(CommitmentPeriod.objects.get(pk=period).rules)):
            raise Refusal([fault])
        held = _uncancelled(period).filter(month=month).count()
        if month and held:
            raise Conflict(f"{month:%B %Y} already has its reconfiguration auction.")
        if held == len(ORDINALS):
            raise Conflict(f"{period_label(period)} already has its three annual auctions.")
        windows.check_future(closes_at, now)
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
        auction = windows.moved(auction, now, closes_at, opens_at)
        return _schedule(now, actor, auction, "reconfiguration.moved")


def close_window(*, actor: User | None, auction: ReconfigurationAuction) -> ReconfigurationAuction:
    """Close an open window now."""
    require(actor, Role.AUCTIONEER)
    # An annual auction's close is also its transactions' deadline.
    with audit.operation(WHOLE_MARKET if auction.number else auction.subject) as now:
        auction = windows.in_phase(auction, now, Phase.OPEN)
        auction.closes_at = now
        return _schedule(now, actor, auction, "reconfiguration.closed")


def cancel(
    *, actor: User | None, auction: ReconfigurationAuction, reason: str
) -> ReconfigurationAuction:
    """Cancel an auction that has no bid and no transaction, so that another can replace it."""
    require(actor, Role.AUCTIONEER)
    with audit.operation() as now:
        if auction.submissions.exclude(participant=None).exists():
            raise Conflict("A participant has bid, so the auction cannot be cancelled.")
        if auction.number and _uncancelled(auction.period_id).filter(number__gt=auction.number):
            raise Conflict("The period's later annual auctions must be cancelled first.")
        auction = windows.cancel(auction, now, actor, "reconfiguration.cancelled", reason)
        transactions.cancel(now, auction.basis)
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
    windows.check_times(auction)
    if auction.number:
        annual = _uncancelled(auction.period_id)
        if annual.filter(number__lt=auction.number, closes_at__gt=auction.opens_at).exists():
            raise _refusal("opens_at", "this must be after the previous annual auction closes")
        if annual.filter(number__gt=auction.number, opens_at__lt=auction.closes_at).exists():
            raise _refusal("closes_at", "this must be before the next annual auction opens")
    auction.save()
    if auction.number:
        transactions.schedule(auction.period, auction.number, auction.basis, auction.closes_at)
    entry = audit.record(now, actor, action, auction.subject, **auction.terms())
    events.add_window_change(now, action, auction.timing, auction.ids)
    body = (
        f"The bidding window is from {show_time(auction.opens_at)} to "
        f"{show_time(auction.closes_at)}. The price cap is {show_price(auction.price_cap)}."
    )
    windows.tell_owners(entry, auction, f"{auction}: {action.partition('.')[2]}", body)
    return auction


def _refusal(field: str, message: str) -> Refusal:
    return Refusal([Fault(message, column=field)])
