"""Demand resources' penalties, incentives and energy (III.13.7.2.7.5, III.13.7.2.5.3 and 5.4)."""

from collections import defaultdict
from datetime import date
from fractions import Fraction

from market.calendar import show_hour
from market.parameters.settlement import SITE_BASELINE_CAPS_ENERGY
from market.resources import ResourceType
from market.units import MW_PLACES, Kilowatts, round_half_away, show_money
from settlement.rules import codes
from settlement.rules.demand_values import (
    DISPATCHED,
    RULE,
    SEASONAL,
    NotPublished,
    Reductions,
    counted_figure,
)
from settlement.rules.inputs import Basis, Supplier
from settlement.rules.month import Exact, Month, cents, dollars, megawatts, percent, rate
from settlement.rules.payments import price_of
from settlement.rules.pools import SHARE_PAID
from settlement.rules.readings import DemandHour
from settlement.rules.rent import MissingInput

Claims = dict[tuple[str, str], tuple[Fraction, dict[str, str]]]
_PERFORMANCE = (codes.DEMAND_PENALTY, codes.DEMAND_INCENTIVE)


def settle_demand(month: Month, reductions: Reductions) -> None:
    """Post demand resources' penalties, incentives and energy payments (III.13.7.2.7.5)."""
    claims: dict[str, Claims] = defaultdict(dict)
    for name, held in month.held.items():
        resource = month.case.resources[name]
        kind = resource.type
        if held <= 0 or not kind.is_demand or kind is ResourceType.DEMAND_RESPONSE_CAPACITY:
            continue
        try:
            value = reductions.value(resource, month.start)
        except MissingInput as missing:
            month.faults.append(missing.args[0])
            continue
        except NotPublished:
            month.leave_out(name, *_PERFORMANCE)
            continue
        given = (name, month.start) in month.case.demand_reductions
        if given and value.source.startswith(SEASONAL):
            month.warn(f"{name}'s own reduction is not used: it has {value.source}", RULE)
        factor, price = reductions.factor(resource, month.start), _price(month, resource)
        worth = (value.mw - value.net_supply) * factor + value.net_supply
        inputs = {
            "Demand Reduction Value": f"{megawatts(value.mw)}, {value.source}",
            **({"Of which net supply": megawatts(value.net_supply)} if value.net_supply else {}),
            "With avoided losses": percent(factor),
            "Capacity Value": megawatts(worth),
            "Capacity Supply Obligation": megawatts(held),
            "Price": rate(price),
        }
        amount = cents((worth - held) * price)
        if amount < 0:
            month.credit(codes.DEMAND_PENALTY, name, amount, inputs)
        elif amount:
            claims[month.zone_of(name)][resource.participant, name] = amount, inputs
    penalties = month.by_zone(codes.DEMAND_PENALTY)
    for zone, claimed in sorted(claims.items()):
        if month.case.books:
            _take_incentives(month, zone, claimed)
        else:
            _pay_incentives(month, zone, claimed, -penalties[zone])
    for (zone, hour), over in sorted(reductions.over.items()):
        if over and hour < month.bounds[1] and not month.case.books:
            share = reductions.counted(zone, hour)
            month.publish(codes.DEMAND_PENALTY, zone, counted_figure(hour), share)
    _pay_energy(month, reductions)


def _price(month: Month, resource: Supplier) -> Exact:
    """Return a demand resource's price for penalties and incentives.

    A locked price already has any emergency generation ratio in it.
    """
    for row in month.obligations[resource.name]:
        if row.basis is Basis.PRICE_LOCK:
            return price_of(month, resource, row)[0]
    price = month.case.zones[resource.zone].adjusted_price
    if resource.type is ResourceType.EMERGENCY_GENERATION:
        return price * month.emergency_ratio(resource.name, *_PERFORMANCE)
    return price


def _take_incentives(month: Month, zone: str, claims: Claims) -> None:
    """Pay one participant's incentives, prorated as the whole zone's were."""
    if (paid := month.figure(codes.DEMAND_INCENTIVE, zone, SHARE_PAID)) is None:
        month.lack(codes.DEMAND_INCENTIVE, zone)
        return
    for key, (amount, inputs) in claims.items():
        prorated = {"Before proration": dollars(amount), "The part that is paid": percent(paid, 8)}
        month.post(codes.DEMAND_INCENTIVE, *key, amount * paid, inputs | prorated)


def _pay_incentives(month: Month, zone: str, claims: Claims, penalties: int) -> None:
    in_full = sum(round_half_away(amount) for amount, _ in claims.values()) <= penalties
    paid = 1 if in_full else Fraction(penalties, sum(amount for amount, _ in claims.values()))
    month.publish(codes.DEMAND_INCENTIVE, zone, SHARE_PAID, paid)
    if in_full:
        for key, (amount, inputs) in claims.items():
            month.post(codes.DEMAND_INCENTIVE, *key, amount, inputs)
        return
    month.share(
        codes.DEMAND_INCENTIVE,
        penalties,
        {key: amount for key, (amount, _) in claims.items()},
        lambda key, whole: {
            **claims[key][1],
            "Before proration": dollars(claims[key][0]),
            f"The part that penalties in {zone} pay for (III.13.7.2.7.5.4)": percent(
                Fraction(penalties, whole), 8
            ),
        },
    )


def _above_site_baseline(row: DemandHour, month: date) -> Kilowatts:
    if row.site_baseline_mw is None or not SITE_BASELINE_CAPS_ENERGY.on(month):
        return 0
    return max(0, row.mw - row.site_baseline_mw)


def _pay_energy(month: Month, reductions: Reductions) -> None:
    losses = month.case.distribution_loss_factor
    for (name, start), rows in reductions.hours.items():
        if start != month.start or month.case.resources[name].type not in DISPATCHED:
            continue
        total, inputs = Fraction(0), {}
        for hour, row in sorted(rows.items()):
            if row.energy_price is None:
                continue
            if losses is None:
                message = "energy prices in demand_hours need the distribution_loss_factor"
                month.report_missing("settings", message, codes.DEMAND_ENERGY.rule)
                return
            cut = _above_site_baseline(row, start)
            supply = max(0, row.net_supply_mw - cut)
            energy = (row.mw - cut - supply) * losses + supply - row.already_paid_mw
            total += energy * row.energy_price / 10**MW_PLACES
            inputs[show_hour(hour)] = f"{megawatts(energy)}h at {show_money(row.energy_price)}"
            if cut:
                inputs[show_hour(hour)] += (
                    f", without {megawatts(cut)} above its site's baseline (III.13.7.2.5.4.1)"
                )
        if paid := month.credit(codes.DEMAND_ENERGY, name, total, inputs):
            month.settlement.funds["demand_energy"] -= paid
