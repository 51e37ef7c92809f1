"""Adds forward reserve to a settlement of real-time reserve. Each hour adds up to zero."""

from collections import Counter, defaultdict
from collections.abc import Callable, Mapping
from fractions import Fraction

from energy.rules.forward import codes
from energy.rules.forward.charges import split_costs
from energy.rules.forward.inputs import ZERO, Forward, Period
from energy.rules.forward.periods import delivery_hours, delivery_hours_in_month, procurement_start
from energy.rules.forward.postings import Postings, show_dollars, show_mw
from energy.rules.forward.resources import CENTS, Resources
from energy.rules.forward.suppliers import SupplierHour
from energy.rules.forward.terms import SYSTEM, enclosing
from energy.rules.reserves import codes as real_time
from energy.rules.reserves.inputs import PRODUCTS
from energy.rules.reserves.loads import Loads, paying_load
from energy.rules.reserves.sheet import Sheet
from market.allocation import apportion, largest_remainder
from market.calendar import show_start
from market.faults import Fault, Refusal
from market.grid.terms import MWH, LocationKind
from market.lines import Code, by_name
from market.parameters.forward_reserve import ENDED, MARKET_ENDS
from market.shadow.books import SYSTEM as WHOLE_POOL
from market.shadow.books import Pool, pool_figures, share_of
from market.sheets import Settled, settle_days
from market.units import round_half_away, show_money

CODES = real_time.CODES | codes.CODES
SHARED = by_name([real_time.RT_RESERVE_CHARGE, codes.CHARGE, codes.OBLIGATION_REFUND])
"""The codes that need the whole pool's totals."""
_DELIVERED = (
    codes.CREDIT,
    codes.RESERVE_PENALTY,
    codes.ACTIVATION_PENALTY,
    codes.OBLIGATION_CHARGE,
)
_OFFERS = ("unit_offers", "energy_offers", "forward_demand_bids")
_Load = Mapping[tuple[str, str], Fraction]
"""An hour's MW, by participant and Load Zone."""


def settle_forward(
    settled: Settled[Sheet], forward: Forward, progress: Callable[[int, int], None] | None = None
) -> Settled[Sheet]:
    """Add the forward lines to each day's sheet, or raise `Refusal` with what they lack."""
    sheets = {each.day: each for each in settled.sheets}
    if min(sheets) >= MARKET_ENDS:
        message = f"{ENDED}, before the first day to be settled"
        raise Refusal([Fault(message, "forward_prices", rule="III.9.1")])
    return settle_days(list(sheets), lambda day: add_forward(sheets[day], forward), CODES, progress)


def add_forward(sheet: Sheet, forward: Forward) -> Sheet:
    """Return a day's sheet with its forward lines added, or raise `Refusal`."""
    delivering, start = delivery_hours(sheet.day), procurement_start(sheet.day)
    hours = [n for n, at in enumerate(sheet.hours) if at in delivering and sheet.settled[n]]
    if not hours:
        return sheet
    if start not in forward.periods:
        message = f"there are no prices for the period from {start}"
        raise Refusal([Fault(message, "forward_prices", rule="III.9.8")])
    resources, loads = Resources(sheet, forward), paying_load(sheet)
    postings, load_zones = Postings(len(sheet.hours)), _load_zones(sheet, forward.periods[start])
    for hour in hours:
        suppliers = SupplierHour(sheet, forward, hour, postings)
        _settle_suppliers(suppliers, resources)
        load = _load(sheet, loads, hour)
        if sheet.books:
            own = {key: mw for key, mw in load.items() if key[0] == sheet.books.participant}
            _charge_own_load(suppliers, own, load_zones)
            _take_refund(suppliers, sheet.books.participant)
        else:
            _charge_load(suppliers, load, load_zones)
            _refund(suppliers)
    if sheet.faults:
        raise Refusal(dict.fromkeys(sheet.faults))
    sheet.blocks += postings.blocks()
    sheet.keep_own()
    return sheet


def _settle_suppliers(suppliers: SupplierHour, resources: Resources) -> None:
    """Post an hour's supplier lines. A co-owner's books lack the lead's offers, and so these."""
    sheet, known = suppliers.sheet, len(suppliers.sheet.faults)
    assigned, lacking = list(resources.in_hour(suppliers.hour)), sheet.faults[known:]
    if sheet.books and lacking and all(fault.table in _OFFERS for fault in lacking):
        del sheet.faults[known:]
        sheet.missing |= {_pool(suppliers, code) for code in _DELIVERED}
    else:
        suppliers.settle(assigned)


def _load_zones(sheet: Sheet, period: Period) -> dict[str, set[str]]:
    """Return the Load Zones that each Reserve Zone covers, in whole or in part.

    One whose locations name no Load Zone takes those of the zone that it lies in.
    """
    found: dict[str, set[str]] = defaultdict(set)
    for name, location in sheet.energy.case.locations.items():
        if location.reliability_region and location.kind is not LocationKind.EXTERNAL:
            for zone in enclosing(period.zones, sheet.reserves.zones[name])[:-1]:
                found[zone].add(location.reliability_region)
    return {
        zone: next((found[e] for e in enclosing(period.zones, zone) if found[e]), set())
        for zone in {*period.zones, *sheet.zones}
    }


def _load(sheet: Sheet, loads: Loads, hour: int) -> _Load:
    names = sheet.energy.network.participants
    rows = zip(loads.participant, loads.zone, loads.mwh[:, hour].tolist(), strict=True)
    return {(names[who], loads.zones[at]): Fraction(mwh, MWH) for who, at, mwh in rows if mwh}


def _pool(suppliers: SupplierHour, code: Code, zone: str = SYSTEM) -> Pool:
    return suppliers.sheet.pool(code, WHOLE_POOL if zone == SYSTEM else zone, suppliers.hour)


def _cost_working(zone: str, cost: Fraction, mw: Fraction, whole: Fraction) -> dict[str, str]:
    text = f"{show_dollars(cost)}, for {show_mw(mw)} of {show_mw(whole)} of load"
    return {f"Net cost for {'the system' if zone == SYSTEM else zone}": text}


def _charge_load(suppliers: SupplierHour, load: _Load, load_zones: Mapping[str, set[str]]) -> None:
    sheet = suppliers.sheet
    credits, penalties = (
        {zone: Fraction(cents, CENTS) for zone, cents in each.items()}
        for each in (suppliers.credits, suppliers.penalties)
    )
    hours = delivery_hours_in_month(sheet.day)
    costs = split_costs(suppliers.period, hours, credits, penalties, load_zones)
    exact: dict[tuple[str, str], Fraction] = defaultdict(Fraction)
    inputs: dict[tuple[str, str], dict[str, str]] = defaultdict(dict)
    for zone in sorted(load_zones):
        sheet.pool_totals[_pool(suppliers, codes.CHARGE, zone)] = pool_figures(0, 0)
    for zone, cost in {SYSTEM: costs.system, **costs.local}.items():
        whose = "the system" if zone == SYSTEM else zone
        payers = {
            key: mw for key, mw in load.items() if zone == SYSTEM or key[1] in load_zones[zone]
        }
        if cost and not payers:
            when = show_start(sheet.hours[suppliers.hour])
            message = f"there is no load in {whose} to pay for the hour from {when}"
            sheet.faults.append(Fault(message, "meters", rule=codes.CHARGE.rule))
        whole = sum(payers.values(), ZERO)
        sheet.pool_totals[_pool(suppliers, codes.CHARGE, zone)] = pool_figures(-cost * CENTS, whole)
        for key, mw in payers.items():
            exact[key] -= cost * CENTS * mw / whole
            inputs[key] |= _cost_working(zone, cost, mw, whole)
    credited, penalized = suppliers.credits.total(), suppliers.penalties.total()
    sums = {"All credits": show_money(credited), "All penalties": show_money(penalized)}
    for key, cents in apportion(penalized - credited, exact).items():
        suppliers.postings.post(codes.CHARGE, *key, suppliers.hour, cents, sums | inputs[key])


def _charge_own_load(suppliers: SupplierHour, load: _Load, zones: Mapping[str, set[str]]) -> None:
    """Post one participant's charges, from the pool's totals."""
    for (who, load_zone), mw in load.items():
        around = [
            SYSTEM,
            *sorted(z for z, own in zones.items() if z != SYSTEM and load_zone in own),
        ]
        pools = {z: suppliers.sheet.pro_rata(_pool(suppliers, codes.CHARGE, z)) for z in around}
        if None in pools.values():
            continue
        exact, inputs = ZERO, dict[str, str]()
        for zone, found in pools.items():
            if found and found[0]:
                exact += found[0] * mw / max(found[1], mw)
                inputs |= _cost_working(zone, -found[0] / CENTS, mw, found[1])
        cents = round_half_away(exact)
        suppliers.postings.post(codes.CHARGE, who, load_zone, suppliers.hour, cents, inputs)


def _reserve_charges(suppliers: SupplierHour) -> Counter[str]:
    """Return what each participant pays for the hour's real-time reserve, in positive cents."""
    paid = Counter[str]()
    for block in suppliers.sheet.blocks:
        if block.code is real_time.RT_RESERVE_CHARGE:
            for (who, _), cents in zip(block.rows, block.cents[:, suppliers.hour], strict=True):
                paid[who] -= int(cents)
    return paid


def _take_refund(suppliers: SupplierHour, who: str) -> None:
    """Post one participant's refund, from the pool's totals."""
    sheet, pool = suppliers.sheet, _pool(suppliers, codes.OBLIGATION_REFUND)
    charges = {sheet.pool(real_time.RT_RESERVE_CHARGE, each, suppliers.hour) for each in PRODUCTS}
    paid, unknown = _reserve_charges(suppliers)[who], charges & sheet.missing
    amount, dollars = ((paid or unknown) and sheet.pro_rata(pool)) or (0, 0)
    if amount and unknown:
        sheet.missing.add(pool)
    elif amount:
        whole = round_half_away(dollars * CENTS)
        cents, inputs = (
            share_of(amount, paid, whole),
            _refund_working(round_half_away(amount), paid, whole),
        )
        suppliers.postings.post(codes.OBLIGATION_REFUND, who, SYSTEM, suppliers.hour, cents, inputs)


def _refund_working(pool: int, own: int, whole: int) -> dict[str, str]:
    return {
        "To be shared": show_money(pool),
        "Its real-time reserve charges": show_money(own),
        "All real-time reserve charges": show_money(whole),
    }


def _refund(suppliers: SupplierHour) -> None:
    """Recalled: obligation charges lower what load pays for real-time reserve."""
    pool = suppliers.obligation_charges
    paid = _reserve_charges(suppliers) if pool else Counter()
    figures = pool_figures(pool, Fraction(paid.total(), CENTS))
    suppliers.sheet.pool_totals[_pool(suppliers, codes.OBLIGATION_REFUND)] = figures
    if not pool:
        return
    if not paid.total():
        when = show_start(suppliers.sheet.hours[suppliers.hour])
        message = f"a slower product is priced above a faster one in the hour from {when}"
        suppliers.sheet.faults.append(Fault(message, "reserve_prices", rule="III.2.7A"))
        return
    for who, cents in largest_remainder(pool, paid).items():
        inputs = _refund_working(pool, paid[who], paid.total())
        suppliers.postings.post(codes.OBLIGATION_REFUND, who, SYSTEM, suppliers.hour, cents, inputs)
