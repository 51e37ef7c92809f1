"""The conduct and impact tests of ancillary offers (III.A.8)."""

from collections.abc import Collection, Mapping, Sequence
from dataclasses import replace
from fractions import Fraction
from statistics import median
from typing import NamedTuple

from dasi.rules.inputs import AncillaryOffer, DayAhead, Strike
from dasi.rules.products import Product
from dasi.rules.results import Clearing
from market.calendar import operating_day
from market.grid.terms import WHOLE, Fuel, LocationKind, number_of
from market.parameters import dasi as parameters
from market.parameters.mitigation import CHARGING_HOURS, CHARGING_WINDOW
from market.units import round_half_away

HEAT_RATE_PLACES = 3


class Conduct(NamedTuple):
    """The conduct test of one offer: its threshold, and the products priced above it."""

    offer: AncillaryOffer
    expected_close_out: int
    avoidable_input_cost: int
    threshold: Fraction
    failed: tuple[Product, ...]

    @property
    def benchmark(self) -> int:
        """Return the price that replaces one that fails: expected close-out plus input cost."""
        return self.expected_close_out + self.avoidable_input_cost


class Impact(NamedTuple):
    """The impact test of one hour."""

    threshold: Fraction
    prices: Mapping[str, tuple[int, int]]
    """As offered, and with the failing prices at their benchmarks."""

    @property
    def failed(self) -> bool:
        """Return whether the offers raised any price by more than the threshold."""
        return any(first - second > self.threshold for first, second in self.prices.values())


def conduct_tests(case: DayAhead) -> list[Conduct]:
    """Return the conduct test of each ancillary offer (III.A.8), or none without strikes."""
    found, day = [], case.day
    for offer in case.ancillary_offers if case.strikes else ():
        strike = case.strikes[offer.hour]
        close_out, cost = strike.expected_close_out or 0, _input_cost(case, offer, strike)
        least = parameters.LEAST_CONDUCT_THRESHOLD.on(day)
        threshold = max(Fraction(least), parameters.CLOSE_OUT_MULTIPLE.on(day) * close_out)
        threshold += parameters.INPUT_COST_MULTIPLE.on(day) * cost
        prices = zip(Product, offer.prices, strict=True)
        failed = tuple(product for product, price in prices if (price or 0) > threshold)
        found.append(Conduct(offer, close_out, cost, threshold, failed))
    return found


def _input_cost(case: DayAhead, offer: AncillaryOffer, strike: Strike) -> int:
    """Return the Avoidable Input Cost: by consultation, as given, or that of gas or of charging."""
    if offer.consulted_benchmark is not None:
        return max(0, offer.consulted_benchmark - (strike.expected_close_out or 0))
    if offer.avoidable_input_cost is not None:
        return offer.avoidable_input_cost
    if offer.heat_rate and offer.gas_price and not _on_oil(case, offer):
        gas = round_half_away(offer.heat_rate * offer.gas_price, 10**HEAT_RATE_PLACES)
        return max(0, gas - _expected_price(case, strike))
    if offer.round_trip_efficiency:
        return _charging_cost(case, offer.hour, offer.round_trip_efficiency)
    return 0


def _on_oil(case: DayAhead, offer: AncillaryOffer) -> bool:
    """Return whether the hour's Supply Offer names oil, so no gas is at stake (III.A.8.2.2)."""
    names, fuels = case.fleet.names, case.fleet.terms["fuel_type"]
    oil = number_of(Fuel.OIL)
    return offer.asset in names and bool(fuels[names.index(offer.asset), offer.hour] == oil)


def _expected_price(case: DayAhead, strike: Strike) -> int:
    if strike.expected_price is None:
        return strike.strike - parameters.STRIKE_ADDER.on(case.day)
    return strike.expected_price


def _charging_cost(case: DayAhead, hour: int, efficiency: int) -> int:
    """Return a store's cost of a MWh, less the most that it expects for it (III.A.8.2.2(b))."""
    day = operating_day(case.hours[hour])
    own = [n for n, start in enumerate(case.hours) if operating_day(start) == day]
    prices = {n: _expected_price(case, case.strikes[n]) for n in own}
    early = sorted(prices[n] for n in own[: CHARGING_WINDOW.on(day)])[: CHARGING_HOURS.on(day)]
    cost = round_half_away(sum(early) * WHOLE, len(early) * efficiency)
    return max(0, cost - max(prices[n] for n in own if n >= hour))


def at_benchmarks(case: DayAhead, tests: Sequence[Conduct], hours: Collection[int]) -> DayAhead:
    """Return the case with each price that failed in those hours replaced by its benchmark."""

    def offer_of(test: Conduct) -> AncillaryOffer:
        if test.offer.hour not in hours:
            return test.offer
        prices = zip(Product, test.offer.prices, strict=True)
        replaced = (test.benchmark if product in test.failed else p for product, p in prices)
        return test.offer._replace(prices=tuple(replaced))

    return replace(case, ancillary_offers=[*map(offer_of, tests)])


def impact_tests(
    case: DayAhead, tests: Sequence[Conduct], offered: Clearing, benchmarked: Clearing
) -> dict[int, Impact]:
    """Return the impact test of each hour in which a price failed the conduct test (III.A.8)."""
    found = {}
    for hour in sorted({test.offer.hour for test in tests if test.failed}):
        first, second = (
            {name: prices[hour].price for name, prices in run.named_prices().items()}
            | {"hub": hub_price(case, run, hour)}
            for run in (offered, benchmarked)
        )
        threshold = impact_threshold(case, tests, hour)
        found[hour] = Impact(threshold, {name: (first[name], second[name]) for name in first})
    return found


def impact_threshold(case: DayAhead, tests: Sequence[Conduct], hour: int) -> Fraction:
    """Return the most that a price may rise, in an hour that has offers (III.A.8.1.2)."""
    margins = [test.threshold - test.benchmark for test in tests if test.offer.hour == hour]
    return parameters.IMPACT_MULTIPLE.on(case.day) * median(margins)


def hub_price(case: DayAhead, run: Clearing, hour: int) -> int:
    """Return the Hub Price. Where there is not just one Hub it is a mean, so no name decides it."""
    hubs = [name for name in run.lmps if case.locations[name].kind is LocationKind.HUB]
    prices = [run.lmps[name][hour].lmp for name in hubs]
    prices = prices or [own[hour].price for own in run.bus_prices]
    return round_half_away(sum(prices), len(prices))
