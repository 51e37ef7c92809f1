"""The ten items that load pays from June 2022, which leave no congestion fund (III.13.7.5.1.1)."""

from collections.abc import Mapping, Sequence
from fractions import Fraction
from typing import NamedTuple

from market.allocation import apportion
from market.lines import Code
from market.units import Cents
from settlement.rules import codes
from settlement.rules.costs import AuctionCost, forward_costs, reconfiguration_costs
from settlement.rules.cover import charge_failures_to_cover
from settlement.rules.inputs import RightKind
from settlement.rules.load import ZoneLoad
from settlement.rules.month import TICKS_A_CENT, Exact, Month, cents, dollars, megawatts, rate
from settlement.rules.pools import RATE
from settlement.rules.transfer_rights import pay_allocated_rights

Zones = Mapping[str, ZoneLoad]


class Unpaid(NamedTuple):
    """What load's deductions leave unpaid of some auctions' cost."""

    hqiccs: Cents
    self_supply: Cents
    """Less the payments that self-supply forgoes, so it can be negative."""


def allocate_costs(month: Month, zones: Zones) -> None:
    """Charge load each item, and record its rate in each zone.

    Recalled: the forward and annual auctions have zonal rates, and the monthly auctions have one.
    Our reading: so has each of the other items.
    """
    forward, (annual, monthly) = forward_costs(month), reconfiguration_costs(month)
    unpaid = [
        _charge_by_zone(month, zones, codes.LOAD_CHARGE, [forward.auction]),
        _charge_by_zone(month, zones, codes.ANNUAL_RECONFIGURATION_CHARGE, annual),
    ]
    rights = pay_allocated_rights(month)
    for code, cost in (
        (codes.MONTHLY_RECONFIGURATION_CHARGE, monthly),
        (codes.HQICC_CHARGE, sum(each.hqiccs for each in unpaid)),
        (codes.SELF_SUPPLY_ADJUSTMENT, sum(each.self_supply for each in unpaid)),
        (codes.INTERMITTENT_ADJUSTMENT, forward.intermittent),
        (codes.MULTI_YEAR_ADJUSTMENT, forward.multi_year),
        (codes.CTR_UPGRADE_CHARGE, rights[RightKind.TRANSMISSION_UPGRADE]),
        (codes.CTR_POOL_PLANNED_CHARGE, rights[RightKind.POOL_PLANNED_UNIT]),
        (codes.FAILURE_TO_COVER_ADJUSTMENT, -charge_failures_to_cover(month)),
    ):
        _charge_at_one_rate(month, zones, code, cost)
    # Recalled: load makes bids whole. Our reading: at one rate, with any winter MW left unmatched.
    if substituted := month.posted[codes.SUBSTITUTION_PAYMENT.name].total():
        _charge_at_one_rate(month, zones, codes.SUBSTITUTION_CHARGE, substituted)
    for name, zone in zones.items():
        zone.price = sum(zone.rates.values(), Fraction(0))
        for item, ticks in zone.rates.items():
            month.publish(codes.CODES[item], name, RATE, -cents(ticks))


def zonal_rates(auction: AuctionCost, zones: Zones) -> dict[str, Fraction]:
    """Return each zone's rate for an auction, in ticks. The zones must have some requirement.

    Recalled: cost × the zone's price ÷ Σ (requirement × price). Our reading: where every such
    price is zero, the zones pay alike.
    """
    prices = auction.prices
    if not any(zone.requirement * prices[name] for name, zone in zones.items()):
        prices = dict.fromkeys(zones, 1)
    whole = sum(zone.requirement * prices[name] for name, zone in zones.items())
    cost = (auction.paid + auction.forgone) * TICKS_A_CENT
    return {name: cost * prices[name] / whole for name in zones}


def _charge_by_zone(
    month: Month, zones: Zones, code: Code, auctions: Sequence[AuctionCost]
) -> Unpaid:
    paid = sum(each.paid for each in auctions)
    if sum(zone.requirement for zone in zones.values()) <= 0:
        _hold(month, zones, code, paid)
        return Unpaid(0, 0)
    rated = [(each, zonal_rates(each, zones)) for each in auctions]
    workings = {}
    for name, zone in zones.items():
        zone.rates[code.name] = sum((rates[name] for _, rates in rated), Fraction(0))
        workings[name] = _auction_workings(zones, name, rated)

    def at_rates(mw: Mapping[str, Exact]) -> Fraction:
        return cents(sum(mw[name] * zone.rates[code.name] for name, zone in zones.items()))

    forgone = sum(each.forgone for each in auctions)
    exact = {
        "charged": at_rates({name: zone.total for name, zone in zones.items()}),
        "hqiccs": at_rates({name: zone.hqiccs for name, zone in zones.items()}),
        "self_supply": at_rates({name: zone.self_supply for name, zone in zones.items()}) - forgone,
    }
    parts = apportion(paid, exact)
    _post(month, zones, code, parts["charged"], workings)
    return Unpaid(parts["hqiccs"], parts["self_supply"])


def _auction_workings(
    zones: Zones, name: str, rated: Sequence[tuple[AuctionCost, Mapping[str, Fraction]]]
) -> dict[str, str]:
    workings: dict[str, str] = {}
    for auction, rates in rated:
        whole = sum(zone.requirement * auction.prices[each] for each, zone in zones.items())
        label = auction.name[0].upper() + auction.name[1:]
        workings |= {
            f"{label}: cost": dollars(auction.paid + auction.forgone),
            f"{label}: the zone's price": rate(auction.prices[name]),
            f"{label}: every zone's requirement × its price": dollars(cents(whole)),
        }
        if len(rated) > 1:
            workings[f"{label}: rate"] = rate(rates[name])
    return workings


def _charge_at_one_rate(month: Month, zones: Zones, code: Code, cost: Cents) -> None:
    whole = sum(zone.total for zone in zones.values())
    if whole <= 0:
        _hold(month, zones, code, cost)
        return
    for zone in zones.values():
        zone.rates[code.name] = Fraction(cost * TICKS_A_CENT, whole)
    workings = {"The item's cost": dollars(cost), "All load obligations": megawatts(whole)}
    if code in (codes.FAILURE_TO_COVER_ADJUSTMENT, codes.SUBSTITUTION_CHARGE):
        workings = {}  # The pool may be one competitor's charge, so only its rate is shown.
    _post(month, zones, code, cost, dict.fromkeys(zones, workings))


def _hold(month: Month, zones: Zones, code: Code, cost: Cents) -> None:
    """Hold an item that nobody has an obligation to pay."""
    for zone in zones.values():
        zone.rates[code.name] = Fraction(0)
    month.hold(code, -cost)


def _post(
    month: Month, zones: Zones, code: Code, cost: Cents, workings: Mapping[str, Mapping[str, str]]
) -> None:
    """Charge each load obligation at its zone's rate, in whole cents that add up to `cost`."""
    each = {name: -cents(zone.rates[code.name]) for name, zone in zones.items()}
    exact = {
        (participant, name): each[name] * mw
        for name, zone in zones.items()
        if each[name]
        for participant, mw in zone.obligations.items()
    }
    for (participant, name), amount in apportion(-cost, exact).items():
        zone = zones[name]
        # The forward auction's line shows how the obligation came about, once for all ten.
        inputs = zone.workings[participant] if code is codes.LOAD_CHARGE else {}
        inputs = {
            **inputs,
            "Capacity Load Obligation": megawatts(zone.obligations[participant]),
            **workings[name],
            f"Rate ({codes.ALLOCATION})": rate(zone.rates[code.name]),
            f"Mean accrual on each of {month.days} days": dollars(Fraction(amount, month.days)),
        }
        month.post(code, participant, name, amount, inputs)
