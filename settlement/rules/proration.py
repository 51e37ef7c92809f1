"""A supplier's choice to prorate its MW, not its rate, at the price floor (III.13.2.7.3(b))."""

from market.positions.holders import Source
from market.units import Kilowatts, Price, round_half_away, show_mw
from settlement.rules.inputs import Basis, Capacity, Obligation

RULE = "III.13.2.7.3(b)"


def prorated_mw(row: Obligation, price: Price) -> Kilowatts:
    """Return the MW that earn, at the full price, what an award earns at its prorated one."""
    return round_half_away(row.mw * row.price, price)


def as_elected(case: Capacity, row: Obligation) -> Obligation:
    """Return an obligation as its supplier's election leaves it.

    It has fewer MW at the full price or, if reliability rejects that, all of them at the full
    price. Regional Network Load then pays the difference, as for any retained resource.
    """
    if row.resource not in case.proration_rejected:
        return row
    if floor := case.lock_floors.get(row.resource):
        if row.basis is not Basis.PRICE_LOCK:
            return row
        reference = f"prorated from {show_mw(row.mw)} ({RULE}(v))"
        return row._replace(mw=prorated_mw(row, floor), price=floor, reference=reference)
    zone = case.zones[case.resources[row.resource].zone]
    if (row.source, row.basis, row.price) != (Source.FCA, Basis.AUCTION, zone.prorated_price):
        return row
    if case.proration_rejected[row.resource]:
        reference = f"whose proration was rejected ({RULE}(iv))"
        return row._replace(price=zone.price, basis=Basis.RELIABILITY, reference=reference)
    return row._replace(
        mw=prorated_mw(row, zone.price),
        price=zone.price,
        reference=f"prorated from {show_mw(row.mw)} ({RULE}(iii))",
    )
