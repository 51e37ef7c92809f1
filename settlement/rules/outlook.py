"""A portfolio's base and performance payments over some periods, in each scenario of scarcity.

The balancing ratios are given, so it needs nobody else's data. For that reason it has no
reallocation (III.13.7.4).
"""

from collections import Counter, defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from datetime import date
from fractions import Fraction
from typing import NamedTuple

from market.calendar import period_label, period_months, period_start
from market.faults import Fault
from market.parameters.performance import EFFICIENCY_LEFT_OUT
from market.positions.holders import Source
from market.rulebook import CAPACITY, PEAK_ENERGY_RENT
from market.units import MW_PLACES, Cents, Kilowatts, Price, monthly_cents, round_half_away
from settlement.rules.pay_for_performance import stop_loss
from settlement.rules.pay_for_performance.events import capped
from settlement.rules.pay_for_performance.payments import payment_rate
from settlement.rules.pay_for_performance.results import ResourcePerformance
from settlement.rules.payments import PAID_SOURCES, indexed
from settlement.rules.scarcity_inputs import ToDate


class Holding(NamedTuple):
    """Some MW of obligation in one period, or in one month of it."""

    source: Source
    mw: Kilowatts
    price: Price | None
    """None for the zone's clearing price."""
    month: date | None = None
    locked_in: int | None = None


class Resource(NamedTuple):
    zone: str
    performance: Fraction
    """The share of its obligation that it provides, where a scenario does not say."""
    energy_efficiency: bool
    holdings: Mapping[int, Sequence[Holding]]
    """By period."""


class Event(NamedTuple):
    name: str
    day: date
    hours: Fraction
    ratio: Fraction
    zone: str | None
    """None for the whole system."""
    provided: Mapping[str, Kilowatts]


class Scenario(NamedTuple):
    probability: Fraction
    events: Sequence[Event]


@dataclass(frozen=True)
class Portfolio:
    starting_prices: Mapping[int, Price]
    """By period, in order."""
    clearing_prices: Mapping[tuple[int, str], Price]
    price_index: Mapping[int, int]
    resources: Mapping[str, Resource]
    scenarios: Mapping[str, Scenario]
    rate: Cents | None = None
    """For a MWh, in place of each date's."""


class BaseMonth(NamedTuple):
    obligation: Kilowatts
    payment: Cents
    parts: Sequence[tuple[Holding, Price, str]]
    """Each paid holding, with its price and a note on that."""


class Score(NamedTuple):
    event: Event
    ratio: Fraction
    """The event's, within any cap."""
    provided: Kilowatts


class Amounts(NamedTuple):
    base: Cents = 0
    before_stop_losses: Cents = 0
    after_monthly_stop_loss: Cents = 0
    performance: Cents = 0
    """After both stop-losses."""

    @property
    def net(self) -> Cents:
        return self.base + self.performance


class ScoredMonth(NamedTuple):
    month: date
    rate: Cents
    scores: Sequence[Score]
    result: ResourcePerformance

    @property
    def amounts(self) -> Amounts:
        """The performance payment, before and after each stop-loss."""
        own = self.result
        monthly = round_half_away(own.above + max(own.rest, own.monthly_floor))
        return Amounts(0, own.payment - own.escaped, monthly, own.payment)


@dataclass(frozen=True)
class Outlook:
    portfolio: Portfolio
    base: Mapping[str, Mapping[date, BaseMonth]]
    scored: Mapping[tuple[str, str, int], Sequence[ScoredMonth]]
    """By scenario, resource and period."""
    amounts: Mapping[tuple[str, str, int], Amounts]
    """Likewise."""
    warnings: Sequence[Fault]

    def total(
        self, scenario: str, resource: str | None = None, period: int | None = None
    ) -> Amounts:
        """Return a scenario's amounts, for the whole portfolio and every period unless told."""
        names = self.portfolio.resources if resource is None else [resource]
        periods = self.portfolio.starting_prices if period is None else [period]
        return _sum(self.amounts[scenario, name, each] for name in names for each in periods)

    def expected(self, resource: str | None = None, period: int | None = None) -> Amounts:
        """Return the mean of `total` over the scenarios, by their probabilities."""
        weighted = (
            [each.probability * cents for cents in self.total(name, resource, period)]
            for name, each in self.portfolio.scenarios.items()
        )
        return Amounts(*(round_half_away(sum(each)) for each in zip(*weighted, strict=True)))

    def extremes(self, resource: str | None = None) -> tuple[str, str]:
        """Return the best and the worst scenario over all the periods. The first wins a tie."""
        nets = {name: self.total(name, resource).net for name in self.portfolio.scenarios}
        return max(nets, key=nets.__getitem__), min(nets, key=nets.__getitem__)


def project_revenue(portfolio: Portfolio) -> Outlook:
    """Work out each resource's payments in each period of each scenario."""
    periods, warnings = portfolio.starting_prices, list(_rent_warnings(portfolio))
    base = {
        name: {m: _base_month(portfolio, own, p, m) for p in periods for m in period_months(p)}
        for name, own in portfolio.resources.items()
    }

    def warn(message: str, rule: str) -> None:
        warnings.append(Fault(message, rule=rule))

    scored, amounts = {}, {}
    for scenario, (_, events) in portfolio.scenarios.items():
        by_month = defaultdict(list)
        for event in events:
            by_month[event.day.replace(day=1)].append(event)
        rates = {month: payment_rate(month, portfolio.rate, warn) for month in by_month}
        for name, own in base.items():
            for period in periods:
                months = list(_scored_months(portfolio, name, period, own, by_month, rates))
                paid = Amounts(sum(own[month].payment for month in period_months(period)))
                scored[scenario, name, period] = months
                amounts[scenario, name, period] = _sum([paid, *(each.amounts for each in months)])
    return Outlook(portfolio, base, scored, amounts, list(dict.fromkeys(warnings)))


def _sum(amounts: Iterable[Amounts]) -> Amounts:
    return Amounts(*map(sum, zip(*amounts, strict=True)))


def _rent_warnings(portfolio: Portfolio) -> Iterator[Fault]:
    for period in portfolio.starting_prices:
        if PEAK_ENERGY_RENT in CAPACITY.on(period_start(period)).parts:
            message = f"the base payments of {period_label(period)} are before Peak Energy Rent"
            yield Fault(message, rule=PEAK_ENERGY_RENT.section)


def _base_month(portfolio: Portfolio, resource: Resource, period: int, month: date) -> BaseMonth:
    """Each source's payment is rounded apart, as on a statement (III.13.7.2.1.1)."""
    held = [each for each in resource.holdings.get(period, ()) if each.month in (None, month)]
    parts, by_source = [], Counter[Source]()
    for each in (each for each in held if each.source in PAID_SOURCES):
        if each.price is None:
            price, note = portfolio.clearing_prices[period, resource.zone], ", the clearing price"
        elif each.locked_in is None:
            price, note = each.price, ""
        else:
            price, note = indexed(each.price, each.locked_in, period, portfolio.price_index)
        parts.append((each, price, note))
        by_source[each.source] += each.mw * price
    payment = sum(map(monthly_cents, by_source.values()))
    return BaseMonth(sum(each.mw for each in held), payment, parts)


def _scored_months(
    portfolio: Portfolio,
    name: str,
    period: int,
    base: Mapping[date, BaseMonth],
    events: Mapping[date, Sequence[Event]],
    rates: Mapping[date, Cents],
) -> Iterator[ScoredMonth]:
    """Yield a resource's months of scarcity in a period, which share one annual stop-loss."""
    resource, to_date = portfolio.resources[name], ToDate()
    prices = portfolio.starting_prices[period], portfolio.clearing_prices[period, resource.zone]
    for month in period_months(period):
        if resource.energy_efficiency and EFFICIENCY_LEFT_OUT.on(month):
            continue
        held = base[month].obligation
        to_date = ToDate(to_date.payments, max(to_date.max_cso_mw, held))
        scores = [
            Score(each, capped(each.ratio, each.day), _provided(name, resource, each, held))
            for each in events.get(month, ())
            if each.zone in (None, resource.zone)
        ]
        if not (scores if held else any(each.provided for each in scores)):
            continue
        worth = Fraction(rates[month], 10**MW_PLACES)
        above = worth * sum(e.event.hours * max(0, e.provided - held) for e in scores)
        rest = worth * sum(e.event.hours * (min(e.provided, held) - e.ratio * held) for e in scores)
        result = stop_loss.limit(above, rest, held, to_date, *prices)
        to_date = ToDate(to_date.payments + result.limited, to_date.max_cso_mw)
        yield ScoredMonth(month, rates[month], scores, result)


def _provided(name: str, resource: Resource, event: Event, held: Kilowatts) -> Kilowatts:
    given = event.provided.get(name)
    return round_half_away(resource.performance * held) if given is None else given
