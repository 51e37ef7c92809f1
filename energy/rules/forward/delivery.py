"""What one resource qualifies, delivers and fails to activate in an hour (III.9.6, III.9.7.2)."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction

from energy.rules.forward.inputs import ZERO, Activation, Assignment, ByProduct, Sale
from energy.rules.forward.terms import Product
from market.grid.terms import AssetKind

DEMANDS = (AssetKind.LOAD, AssetKind.STORAGE_LOAD)
_MINUTES = {Product.TMNSR: 10, Product.TMOR: 30}


@dataclass(frozen=True)
class Unit:
    """A resource's real-time offer or bid for an hour, and its state."""

    kind: AssetKind
    online: bool
    """For demand response, whether it had been dispatched."""
    min_mw: Fraction
    max_mw: Fraction
    blocks: Sequence[tuple[Fraction, Fraction]]
    """Each one's top and price. The last price holds above the last top."""
    claims: ByProduct
    fees: Fraction = ZERO
    """A cold start and an hour of no-load."""
    ramp: Fraction | None = None
    loss_factor: Fraction = Fraction(1)
    """Above 1 only for demand response that avoids distribution losses."""


def threshold_price(heat_rate: int, fuel_index: Fraction) -> Fraction:
    """Return the Forward Reserve Threshold Price in $/MWh, from Btu/kWh and $/MMBtu (III.9.6.2)."""
    return heat_rate * fuel_index / 1_000


def exported_mw(unit: Unit, sales: Sequence[Sale]) -> Fraction:
    """Return the most MW without a Capacity Supply Obligation that one of a day's sales uses.

    They are not eligible in any hour of the day (III.9.5.2(a)(iv)).
    """
    return max([ZERO, *(min(each.mw, unit.max_mw - each.cso_mw) for each in sales)])


def qualifying_mw(
    unit: Unit, assigned: Assignment, threshold: Fraction, exported: Fraction
) -> Fraction:
    """Return what is offered at or above the threshold price (III.9.6.4).

    What is not eligible (III.9.5.2(a)(iv), III.9.7.3) is taken from the top of the offer.
    """
    barred = assigned.committed_for_reliability if unit.online else unit.kind in DEMANDS
    if barred or not unit.max_mw:
        return ZERO
    floor, fees = (unit.min_mw, ZERO) if unit.online else (ZERO, unit.fees / unit.max_mw)
    # Prices never fall, so all that lies above the first block to qualify does too.
    bottom = ZERO
    for top, price in unit.blocks:
        if price + fees >= threshold:
            return max(unit.max_mw - assigned.ineligible_mw - exported - max(bottom, floor), ZERO)
        bottom = top
    return ZERO


def delivered_mw(unit: Unit, assigned: Assignment, qualifying: Fraction) -> ByProduct:
    """Return the Forward Reserve Delivered Megawatts, with TMNSR counted first (III.9.6.5)."""

    def available(product: Product) -> Fraction:
        reach = _ramped(unit.ramp, product, qualifying) if unit.online else unit.claims[product]
        return min(reach, qualifying)

    def with_losses(mw: Fraction) -> Fraction:
        if unit.kind is not AssetKind.DEMAND_RESPONSE or assigned.reducible_mw is None:
            return mw * unit.loss_factor
        load = min(mw, assigned.reducible_mw)
        return load * unit.loss_factor + min(mw - load, assigned.net_supply_mw)

    ten = min(available(Product.TMNSR), assigned.tmnsr_mw)
    thirty = min(max(available(Product.TMOR) - ten, ZERO), assigned.tmor_mw)
    return {
        Product.TMNSR: with_losses(ten),
        Product.TMOR: with_losses(ten + thirty) - with_losses(ten),
    }


def unactivated_mw(
    unit: Unit, delivered: ByProduct, activations: Mapping[Product, Activation]
) -> ByProduct:
    """Return the Forward Reserve Failure-to-Activate Megawatts (III.9.7.2(a))."""
    found, owed = dict.fromkeys(Product, ZERO), ZERO
    for product in Product:
        owed += delivered[product]
        if activation := activations.get(product):
            lacking = min(owed, target_mw(unit, activation)) - activated_mw(unit, activation)
            found[product] = max(lacking - found[Product.TMNSR], ZERO)
    return found


def target_mw(unit: Unit, activation: Activation) -> Fraction:
    """Return the Target Activation Megawatts."""
    initial, point, product = activation.initial_mw, activation.dispatch_mw, activation.product
    if unit.kind is AssetKind.STORAGE_LOAD:
        return max(initial - point, ZERO)
    if unit.kind is AssetKind.LOAD:
        target = initial - max(point, unit.min_mw)
    elif unit.online:
        target = min(point, unit.max_mw) - initial
    else:
        target = min(max(point, unit.min_mw), unit.claims[product])
        if activation.claim_mw is not None:
            target = min(target, activation.claim_mw)
    if unit.online:
        rate = activation.response_mw_per_min
        target = _ramped(unit.ramp if rate is None else rate, product, target)
    return _with_losses(unit, activation, max(target, ZERO))


def activated_mw(unit: Unit, activation: Activation) -> Fraction:
    """Return the energy delivered at the 10 or 30 minute point, measured as its target is."""
    if activation.became_unavailable or activation.failed_to_start:
        return ZERO
    moved = activation.reached_mw - activation.initial_mw
    return _with_losses(unit, activation, max(-moved if unit.kind in DEMANDS else moved, ZERO))


def _with_losses(unit: Unit, activation: Activation, mw: Fraction) -> Fraction:
    return mw + max(mw - activation.net_supply_mw, ZERO) * (unit.loss_factor - 1)


def _ramped(ramp: Fraction | None, product: Product, mw: Fraction) -> Fraction:
    """Return as much of `mw` as a ramp rate reaches in a product's time."""
    return mw if ramp is None else min(mw, ramp * _MINUTES[product])
