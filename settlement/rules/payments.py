"""Monthly capacity payments (III.13.7.2.1.1), and what retention for reliability adds.

Every type is paid alike (III.13.7.2.2 to III.13.7.2.5.2), and self-supply is not (III.13.7.2.6).
"""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction

from market.calendar import period_of
from market.positions.holders import Source
from market.resources import ResourceType
from market.units import Price, round_half_away, show_mw, show_price
from settlement.rules import codes, retention
from settlement.rules.inputs import Basis, Obligation, Retention, Supplier
from settlement.rules.month import TICKS_A_CENT, Exact, Month, cents, dollars, megawatts, percent
from settlement.rules.pools import RATE

PAID_SOURCES = {
    Source.FCA: codes.FCA_PAYMENT,
    Source.SUBSTITUTION: codes.SUBSTITUTION_PAYMENT,
    Source.RECONFIGURATION: codes.RECONFIGURATION_PAYMENT,
    Source.BILATERAL: codes.BILATERAL_PAYMENT,
}


def pay_resources(month: Month) -> None:
    """Post each resource's monthly payments (III.13.7.2.1.1), and charge for any retention."""
    premiums: Counter[str] = Counter()
    terms = retention.terms_in(month.case, month.start)
    costs = retention.agreed_costs(month, terms)
    for name, rows in month.obligations.items():
        resource, groups = month.case.resources[name], defaultdict(list)
        for row in rows:
            groups[row.source].append(row)
        for source, code in PAID_SOURCES.items():
            if source not in groups:
                continue
            own = terms.get(name)
            cost = costs.get(name) if source is Source.FCA else None
            amount, premium, inputs = _payment(month, resource, groups[source], own, cost)
            month.credit(code, name, cents(amount), inputs)
            region = resource.reliability_region or month.zone_of(name)
            if premium:
                facts = {**inputs, **(cost[1] if cost else {}), "Reliability Region": region}
                premiums[region] += month.credit(
                    codes.RELIABILITY_PAYMENT, name, cents(premium), facts
                )
            if own and own.capital_cost and source is Source.FCA:
                facts = {"Approved": dollars(own.capital_cost), "Reliability Region": region}
                premiums[region] += month.credit(
                    codes.RELIABILITY_CAPITAL_PAYMENT, name, own.capital_cost, facts
                )
    if not month.case.books and (left := -month.posted[codes.BILATERAL_PAYMENT.name].total()):
        month.settlement.funds["rounding"] += left
    for region in sorted({*premiums, *(e.place for e in month.current(month.case.network_load))}):
        _charge_retention(month, region, premiums.get(region))


def _payment(
    month: Month,
    resource: Supplier,
    rows: list[Obligation],
    terms: Retention | None,
    cost: retention.Cost | None,
) -> tuple[Fraction | int, Fraction | int, dict[str, str]]:
    """One source's payment and any premium for retention, in tick-kilowatts."""
    amount: Exact = 0
    premium: Exact = 0
    inputs = {}
    days = retention.paid_share(month, terms) if terms else 1
    for number, row in enumerate(rows, start=1):
        price, note = price_of(month, resource, row)
        is_held = retention.is_retained(row, terms)
        mw = row.mw * days if is_held else row.mw
        if cost and is_held:
            price, note = min(price, _zone_rate(month, resource)), ", and retained for reliability"
            premium -= mw * price
        elif row.basis is Basis.RELIABILITY and price > (listed := _zone_rate(month, resource)):
            premium += mw * (price - listed)
            price, note = (
                listed,
                f", and retained for reliability at its bid of {show_price(price)}",
            )
        amount += mw * price
        if mw != row.mw:
            note += f", for the {days * month.days} days before its release ({retention.RULE})"
        label = f"Obligation {number}" if len(rows) > 1 else "Obligation"
        inputs[f"{label}, {row.reference}" if row.reference else label] = (
            f"{show_mw(row.mw)} at {show_price(price)}{note}"
        )
    if cost:
        premium += cost[0] * TICKS_A_CENT * days
    if rows[0].source is not Source.FCA or not resource.awaiting_transmission:
        return amount, premium, inputs
    cleared = sum(row.mw for row in rows)
    paid = max(0, min(cleared, month.held[resource.name], resource.audited_mw or 0))
    inputs["Paid while it awaits transmission (III.13.7.1.1.3(h), (i))"] = show_mw(paid)
    share = Fraction(paid, cleared or 1)
    return amount * share, premium * share, inputs


def price_of(month: Month, resource: Supplier, row: Obligation) -> tuple[Price, str]:
    """Return an obligation's price, indexed if locked, and a note on it (III.13.7.2.1.1(a))."""
    if row.basis is Basis.MAKE_WHOLE:
        return row.price, ", its own bid, since load pays the rest of the substitution price"
    if row.basis is not Basis.PRICE_LOCK:
        return row.price, ""
    period, index = period_of(month.start), month.case.price_index
    locked_in = row.locked_in or resource.locked_in
    if locked_in is None:
        return row.price, ", locked and taken as already indexed"
    if missing := missing_index(locked_in, period, index):
        message = f"{resource.name}'s locked price needs the index at December 31, {missing}"
        month.report_missing("price_index", message, codes.FCA_PAYMENT.rule)
        return row.price, ""
    return indexed(row.price, locked_in, period, index)


def missing_index(locked_in: int, period: int, index: Mapping[int, int]) -> int | None:
    """Return a year whose index a locked price needs in a period, and lacks."""
    years = () if locked_in == period else (period - 1, locked_in - 1)
    return next((year for year in years if year not in index), None)


def indexed(
    price: Price, locked_in: int, period: int, index: Mapping[int, int]
) -> tuple[Price, str]:
    """Return what a locked price has become in a period, and a note on it."""
    if locked_in == period:
        return price, ", locked in this period"
    ratio = Fraction(index[period - 1], index[locked_in - 1])
    note = f", which is {show_price(price)} locked in {locked_in} × {percent(ratio)}"
    return round_half_away(price * ratio), note


def _zone_rate(month: Month, resource: Supplier) -> Price:
    zone = month.case.zones[resource.zone]
    listed = zone.adjusted_price if zone.existing_rate is None else zone.existing_rate
    if resource.type is ResourceType.EMERGENCY_GENERATION:
        ratio = month.emergency_ratio(resource.name, codes.FCA_PAYMENT, codes.RELIABILITY_PAYMENT)
        return round_half_away(listed * ratio)
    return listed


def _charge_retention(month: Month, region: str, total: int | None) -> None:
    """Charge a region's load. `total` is None if none of the case's resources is retained there."""
    loads: Counter[tuple[str, str]] = Counter()
    for each in month.current(month.case.network_load):
        if each.place == region:
            loads[each.participant, region] += each.mw
    if month.case.books:
        month.take_share(codes.RELIABILITY_CHARGE, region, loads, "Regional Network Load")
        return
    month.publish(codes.RELIABILITY_CHARGE, region, RATE, 0)
    if total is None:
        return
    if not loads.total():
        message = (
            f"{region} has a retained resource, and no Regional Network Load in {month.start:%Y-%m}"
        )
        month.report_missing("network_load", message, codes.RELIABILITY_CHARGE.rule)
        return
    month.share(
        codes.RELIABILITY_CHARGE,
        -total,
        loads,
        lambda key, whole: {
            "The region's payments for retention": dollars(total),
            "Regional Network Load": megawatts(loads[key]),
            "The region's Regional Network Load": megawatts(whole),
        },
        rate_in=region,
    )
