"""What the registry supplies to cost allocation and to transactions. Unscoped."""

from collections import Counter
from datetime import date

from billing.loaders.inputs import Rows
from market.calendar import Season, period_of, period_start, season_of
from market.faults import Fault, Refusal
from market.positions.holders import PRORATION, RELEASE, Source
from market.resources import ResourceType
from registry.models import AnnualAuction, Obligation, ReconfigurationTransaction
from settlement.rules.codes import RECONFIGURATION_TRANSACTION


def cost_rows(month: date) -> dict[str, Rows]:
    """Return the annual auctions' prices and transactions, and intermittent resources' summers."""
    period = period_of(month)
    transactions = ReconfigurationTransaction.objects.filter(auction__period=period)
    transactions = transactions.select_related("auction", "transferring", "acquiring")
    return {
        "reconfiguration_prices": [
            {"auction": auction.basis, "zone": zone, "price": price}
            for auction in AnnualAuction.objects.filter(period=period)
            for zone, price in sorted(auction.prices.items())
        ],
        "reconfiguration_transactions": [
            {
                "transaction": f"trade {each.bilateral}",
                "auction": each.auction.basis,
                "transferring": each.transferring.code,
                "acquiring": each.acquiring.code,
                "mw": each.mw,
                "price": each.price,
            }
            for each in transactions.order_by("bilateral")
        ],
        "summer_awards": _summer_awards(month) if season_of(month) is Season.WINTER else [],
    }


def require_final_auctions(month: date) -> None:
    """Refuse to settle a month while an auction that has transactions has no prices."""
    traded = AnnualAuction.objects.filter(period=period_of(month), transactions__isnull=False)
    for auction in traded.distinct():
        if not auction.prices:
            message = f"{auction} must be final first, since its transactions settle at its prices"
            raise Refusal([Fault(message, rule=RECONFIGURATION_TRANSACTION.rule)])


def _summer_awards(month: date) -> Rows:
    """Return June's award for each intermittent resource whose own award has changed since."""
    june = period_start(period_of(month))
    lines = Obligation.objects.filter(
        source=Source.FCA, resource__type=ResourceType.INTERMITTENT, month__in=(june, month)
    ).exclude(basis__in=(RELEASE, PRORATION))
    summer, now = Counter[str](), Counter[str]()
    for name, when, mw, lent in lines.values_list(
        "resource__code", "month", "mw", "summer_resource"
    ):
        # MW held for another's composite offer are that offer's, and no seasonal change.
        summer[name] += mw if when == june or lent else 0
        now[name] += mw if when == month else 0
    return [{"resource": n, "mw": mw} for n, mw in sorted(summer.items()) if mw != now[n]]
