"""Keeping transactions in step with their auction. Call these in a whole-market operation."""

from collections.abc import Mapping
from datetime import datetime

from django.db.models import QuerySet

from bilaterals.models import Status, Trade
from bilaterals.operations.windows import expire
from bilaterals.rules.transactions import RULE, takes_transactions
from bilaterals.tables.terms import Kind
from market.faults import Conflict, Fault
from market.units import Price
from registry.models import AnnualAuction, CommitmentPeriod


def schedule(period: CommitmentPeriod, number: int, basis: str, closes_at: datetime) -> None:
    """Take an annual auction's transactions until it closes, if its edition has them."""
    if takes_transactions(period.rules):
        auction, _ = AnnualAuction.objects.update_or_create(
            basis=basis, defaults={"period": period, "number": number, "closes_at": closes_at}
        )
        _pending(auction).update(deadline=closes_at)


def cancel(now: datetime, basis: str) -> None:
    """Expire an auction's unconfirmed transactions. A confirmed one is a `Conflict`."""
    for auction in AnnualAuction.objects.filter(basis=basis):
        if auction.transactions.exists():
            message = "A transaction has been confirmed, so the auction cannot be cancelled"
            raise Conflict([Fault(message, rule=RULE)])
        expire(now, _pending(auction))
        auction.delete()


def publish_prices(basis: str, prices: Mapping[str, Price]) -> None:
    """Record the final prices at which an auction's transactions settle."""
    AnnualAuction.objects.filter(basis=basis).update(prices=prices)


def _pending(auction: AnnualAuction) -> QuerySet[Trade]:
    waiting = Trade.objects.filter(kind=Kind.RECONFIGURATION, status=Status.PENDING)
    own = str(auction.period_id), str(auction.number)
    ids = [each.pk for each in waiting if (each.terms["period"], each.terms["auction"]) == own]
    return waiting.filter(pk__in=ids)
