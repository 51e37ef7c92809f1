"""The charge for holding more obligation than a resource has shown it can meet (III.13.3.4)."""

from market.units import Cents, Price
from settlement.rules import codes
from settlement.rules.month import Month, cents, megawatts, rate


def charge_failures_to_cover(month: Month) -> Cents:
    """Charge each resource for its uncovered MW, and return the total collected.

    Recalled: the charge is (obligation − demonstrated output) × the rate.
    """
    for row in month.current(month.case.demonstrated_output):
        held = month.held[row.resource]
        price = default_cover_rate(month, row.resource) if row.rate is None else row.rate
        inputs = {
            "Capacity Supply Obligation": megawatts(held),
            "Demonstrated output": megawatts(row.mw),
            "Rate": rate(price),
        }
        amount = -cents(max(0, held - row.mw) * price)
        month.credit(codes.FAILURE_TO_COVER_CHARGE, row.resource, amount, inputs)
    return -month.posted[codes.FAILURE_TO_COVER_CHARGE.name].total()


def default_cover_rate(month: Month, resource: str) -> Price:
    """Return the highest price of the period's forward and annual auctions in a resource's zone.

    Our reading. The ISO sets its own rate, which a case can give.
    """
    case, zone = month.case, month.zone_of(resource)
    annual = (prices[zone] for prices in case.reconfiguration_prices.values())
    return max([case.zones[zone].price, *annual])
