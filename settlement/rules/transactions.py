"""Annual Reconfiguration Transactions, which fix a price and move no obligation (III.13.5.4)."""

from collections import Counter, defaultdict
from collections.abc import Mapping

from market.units import Cents, Kilowatts, Price, round_half_away, show_mw, show_price
from settlement.rules import codes
from settlement.rules.month import Month, cents, dollars


def settle_transactions(month: Month) -> None:
    """Post each resource's transactions. Each is rounded alone, so that its two sides cancel."""
    amounts: Counter[str] = Counter()
    workings: dict[str, dict[str, str]] = defaultdict(dict)
    for each in month.case.transactions:
        acquiring = month.case.resources[each.acquiring]
        zone, price = auction_price(acquiring.zone, month.case.reconfiguration_prices[each.auction])
        amount = transaction_payment(each.mw, each.price, price)
        sides = (
            (each.transferring, f"to {each.acquiring}", amount),
            (each.acquiring, f"from {each.transferring}", -amount),
        )
        for resource, other, own in sides:
            amounts[resource] += own
            workings[resource][f"Transaction {each.transaction}"] = (
                f"{show_mw(each.mw)} {other}, agreed at {show_price(each.price)} against "
                f"{show_price(price)} in {zone} in {each.auction}: {dollars(own)}"
            )
    for resource, amount in amounts.items():
        month.credit(codes.RECONFIGURATION_TRANSACTION, resource, amount, workings[resource])


def auction_price(acquiring_zone: str, prices: Mapping[str, Price]) -> tuple[str, Price]:
    """Return the area whose price settles a transaction, and that price.

    Recalled, and doubtful: it is the acquiring resource's.
    """
    return acquiring_zone, prices[acquiring_zone]


def transaction_payment(mw: Kilowatts, agreed: Price, price: Price) -> Cents:
    """Return what the acquiring party pays the transferring party each month.

    Recalled: MW × (the auction's price − the agreed price), whatever cleared.
    """
    return round_half_away(cents(mw * (price - agreed)))
