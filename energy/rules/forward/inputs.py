"""What the settlement of forward reserve starts from. Figures are exact MW and dollars."""

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from datetime import date, datetime
from fractions import Fraction
from typing import Any, NamedTuple

from energy.rules.forward.terms import Product, Zone
from market.grid.leads import Lead
from market.grid.unit_data import UnitData

ZERO = Fraction(0)
ByProduct = Mapping[Product, Fraction]
Holding = tuple[str, str, Product]
"""A participant, a Reserve Zone and a product."""


class Period(NamedTuple):
    """The result of one auction. Prices are in $/MW-month."""

    zones: Mapping[str, Zone]
    prices: Mapping[str, ByProduct]
    proxy_prices: ByProduct
    obligations: Mapping[Holding, Fraction]


class Bilateral(NamedTuple):
    """An internal bilateral that moves a Forward Reserve Obligation (III.9.4.1)."""

    from_participant: str
    to_participant: str
    reserve_zone: str
    product: Product
    start: datetime
    end: datetime
    mw: Fraction


class Assignment(NamedTuple):
    """Forward Reserve Assigned Megawatts (III.9.5.1)."""

    asset: str
    start: datetime
    end: datetime
    tmnsr_mw: Fraction
    tmor_mw: Fraction
    online: bool | None = None
    committed_for_reliability: bool = False
    reducible_mw: Fraction | None = None
    net_supply_mw: Fraction = ZERO
    assigned_by: str | None = None
    assigned_at: datetime | None = None
    ineligible_mw: Fraction = ZERO
    start_minutes: int = 0


class Sale(NamedTuple):
    """What a resource was offered to support of an hour's External Transaction sales."""

    asset: str
    hour_start: datetime
    mw: Fraction
    cso_mw: Fraction


class DemandBid(NamedTuple):
    """The real-time Demand Bid of a Dispatchable Asset Related Demand."""

    asset: str
    start: datetime
    end: datetime
    min_mw: Fraction
    max_mw: Fraction
    price: Fraction
    ramp_mw_per_min: Fraction | None = None


class Activation(NamedTuple):
    """A Dispatch Instruction to activate a product, and what came of it (III.9.7.2)."""

    asset: str
    hour_start: datetime
    product: Product
    initial_mw: Fraction
    dispatch_mw: Fraction
    reached_mw: Fraction
    lmp: Fraction
    claim_mw: Fraction | None = None
    response_mw_per_min: Fraction | None = None
    net_supply_mw: Fraction = ZERO
    became_unavailable: bool = False
    failed_to_start: bool = False
    restored: datetime | None = None


@dataclass(frozen=True)
class Forward:
    periods: Mapping[date, Period]
    """By first day."""
    threshold_prices: Mapping[date, Fraction]
    bilaterals: Sequence[Bilateral]
    assignments: Sequence[Assignment]
    demand_bids: Sequence[DemandBid]
    activations: Sequence[Activation]
    unit_offers: UnitData
    energy_offers: UnitData
    loss_factor: Fraction
    claims_on: Callable[[date], Mapping[str, Mapping[str, Any]]]
    """Gives each asset's row of `audited_claims` for a day."""
    leads: Sequence[Lead] = ()
    sales: Sequence[Sale] = ()
