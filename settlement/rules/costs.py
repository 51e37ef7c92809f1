"""What the month's capacity cost, divided among the items that load pays (III.13.7.5.1.1)."""

from collections import Counter, defaultdict
from collections.abc import Mapping
from fractions import Fraction
from typing import NamedTuple

from market import rulebook
from market.allocation import apportion
from market.positions.holders import Source
from market.units import Cents, Price, round_half_away
from settlement.rules import codes
from settlement.rules.inputs import Obligation
from settlement.rules.month import Month, cents

_MONTHLY, _UNNAMED = "", "The annual auction"


class AuctionCost(NamedTuple):
    """An auction whose cost is shared in proportion to its zones' prices."""

    name: str
    paid: Cents
    prices: Mapping[str, Price]
    forgone: Fraction = Fraction(0)
    """What self-supply would have been paid, in cents. It counts in the cost."""


class ForwardCosts(NamedTuple):
    """The forward auction's payments, in three items."""

    auction: AuctionCost
    intermittent: Cents
    multi_year: Cents


def forward_costs(month: Month) -> ForwardCosts:
    """Divide the forward auction's payments among their items.

    Recalled: the auction's cost is its obligations at its prices. Our reading: those include
    self-supply, an intermittent resource's change since summer is the intermittent item, and
    whatever is paid above or below the price is the multi-year item.
    """
    case = month.case
    at_price = seasonal = forgone = 0
    for name in month.obligations:
        price, mw = case.zones[case.resources[name].zone].price, month.mw_from(name, Source.FCA)
        at_price += round_half_away(cents(mw * price))
        if name in case.summer_awards:
            seasonal += round_half_away(cents((mw - case.summer_awards[name]) * price))
        forgone += month.mw_from(name, Source.SELF_SUPPLY) * price
    auction = AuctionCost(
        "The forward auction", at_price - seasonal, _forward_prices(month), cents(forgone)
    )
    return ForwardCosts(auction, seasonal, month.posted[codes.FCA_PAYMENT.name].total() - at_price)


def reconfiguration_costs(month: Month) -> tuple[list[AuctionCost], Cents]:
    """Return each annual reconfiguration auction's net cost, and that of the monthly ones."""
    paid: Counter[str] = Counter()
    awards = defaultdict(list)
    for name, rows in month.obligations.items():
        exact: dict[str, Fraction] = defaultdict(Fraction)
        for row in rows:
            if row.source is Source.RECONFIGURATION:
                auction = _auction_of(month, row)
                exact[auction] += cents(row.mw * row.price)
                awards[auction].append(row)
        paid.update(apportion(month.posted[codes.RECONFIGURATION_PAYMENT.name][name], exact))
    monthly = paid.pop(_MONTHLY, 0)
    annual = [
        AuctionCost(name, cost, _annual_prices(month, name, awards[name]))
        for name, cost in sorted(paid.items())
        if cost
    ]
    return annual, monthly


def _auction_of(month: Month, row: Obligation) -> str:
    """Name a row's annual auction: the one that it refers to, or else one if it has no month."""
    if row.reference in month.case.reconfiguration_prices:
        return row.reference
    # Annual auctions end when their transactions do.
    if row.month is None and rulebook.RECONFIGURATION_TRANSACTIONS in month.case.edition.parts:
        return row.reference or _UNNAMED
    return _MONTHLY


def _forward_prices(month: Month) -> dict[str, Price]:
    return {name: month.case.zones[name].price for name in month.capacity_zone.values()}


def _annual_prices(month: Month, auction: str, awards: list[Obligation]) -> Mapping[str, Price]:
    """Return an annual auction's prices: those given, or else those that its awards show."""
    if auction in month.case.reconfiguration_prices:
        return month.case.reconfiguration_prices[auction]
    forward = _forward_prices(month)
    shown: dict[str, set[Price]] = {name: set() for name in forward}
    for row in awards:
        if (area := month.case.resources[row.resource].zone) in shown:
            shown[area].add(row.price)
    if all(len(prices) == 1 for prices in shown.values()):
        return {name: price for name, (price,) in shown.items()}
    if len(forward) > 1:
        message = (
            "an annual reconfiguration auction's awards do not show one price for each zone, so "
            "its cost is shared at the forward auction's. Give its own in reconfiguration_prices"
        )
        month.warn(message, codes.ANNUAL_RECONFIGURATION_CHARGE.rule)
    return forward
