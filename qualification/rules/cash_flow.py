"""The capacity price at which a project just breaks even (III.A.21.3)."""

from collections.abc import Iterator
from datetime import date
from fractions import Fraction

from market.parameters import qualification as parameters
from market.reasons import Reason
from market.units import MONEY_PLACES, PRICE_PLACES, round_half_away, show_money, show_price
from qualification.rules.inputs import ProjectCosts
from qualification.rules.results import CashFlow, Year


def price_of(annual_cents: Fraction | int, kilowatt_months: int) -> int:
    """The monthly price that pays a year's amount. It is never below zero."""
    ticks = annual_cents * 10 ** (PRICE_PLACES - MONEY_PLACES)
    return max(0, round_half_away(ticks, kilowatt_months))


def break_even(costs: ProjectCosts, kilowatt_months: int, first_day: date) -> CashFlow:
    """Return the capacity price at which a project breaks even, with its workings (III.A.21.3).

    Flows fall at each year's end, in constant dollars. A tax loss is used in its own year.

    >>> costs = ProjectCosts(1_200_000_00, 0, 0, Fraction("0.1"), horizon_years=1)
    >>> break_even(costs, 12 * 10_000, date(2018, 6, 1)).price
    11000
    """
    horizon = costs.horizon_years or parameters.CASH_FLOW_YEARS.on(first_day)
    life = costs.depreciation_years or horizon
    left = max(0, life - costs.years_in_service)
    inflation, tax = 1 + costs.inflation_rate, costs.tax_rate
    capital = costs.capital_cost * Fraction(left, life) * inflation**costs.years_in_service
    revenue = costs.market_revenue + costs.development_incentives + costs.avoided_customer_cost
    if costs.regulated_revenue:
        revenue += costs.estimated_energy_revenue
    margin = revenue - costs.operating_cost

    years = range(1, horizon + 1)
    factors = [1 / (1 + costs.discount_rate) ** year for year in years]
    # Depreciation is fixed in the dollars of the day, so inflation wears it down.
    written_off = [capital / left / inflation**y if y <= left else Fraction(0) for y in years]
    shield = sum(tax * each * factor for each, factor in zip(written_off, factors, strict=True))
    contribution = (capital - shield) / ((1 - tax) * sum(factors)) - margin

    spent = round_half_away(capital)
    workings = [Year(0, 0, 0, spent, 0, 0, -spent, Fraction(1), -spent)]
    for year, factor, depreciation in zip(years, factors, written_off, strict=True):
        taxes = tax * (contribution + margin - depreciation)
        cash = contribution + margin - taxes
        workings.append(
            Year(
                year,
                round_half_away(contribution),
                revenue,
                costs.operating_cost,
                round_half_away(depreciation),
                round_half_away(taxes),
                round_half_away(cash),
                factor,
                round_half_away(cash * factor),
            )
        )
    price = price_of(contribution, kilowatt_months)
    text = (
        f"Over {horizon} years it breaks even on {show_money(round_half_away(contribution))} a "
        f"year from capacity, which on {kilowatt_months:,} kW-months is {show_price(price)}"
    )
    reasons = (*_treatments(costs, spent), Reason(text, "III.A.21.3(a)"))
    return CashFlow(price, round_half_away(contribution), workings, reasons)


def _treatments(costs: ProjectCosts, capital: int) -> Iterator[Reason]:
    if costs.out_of_market_revenue:
        text = f"{show_money(costs.out_of_market_revenue)} a year is out of market, and is left out"
        yield Reason(text, "III.A.21.3(b)(i)")
    if costs.regulated_revenue:
        text = (
            f"{show_money(costs.regulated_revenue)} a year from a regulated rate is replaced by "
            f"an estimated {show_money(costs.estimated_energy_revenue)} from energy"
        )
        yield Reason(text, "III.A.21.3(b)(i)")
    if costs.years_in_service:
        text = f"Its undepreciated capital, adjusted for inflation, is {show_money(capital)}"
        yield Reason(text, "III.A.21.3(b)(iii)")
