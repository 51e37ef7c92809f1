"""An outlook as JSON and as tables."""

from collections.abc import Iterator
from typing import Any

from market.rulebook import Provenance
from market.tables import csv_text
from market.units import money_text, mw_text, round_half_away
from settlement.rules.outlook import Amounts, Outlook
from settlement.rules.pay_for_performance.workings import ratio_text

AMOUNTS = (*Amounts._fields, "net")
LEFT_OUT = (
    "Left out: your share of the pool's surplus or deficit (III.13.7.4), which depends on how "
    "every other resource performs."
)


def record(outlook: Outlook, rules: str) -> dict[str, Any]:
    return {
        **Provenance(rules).record(),
        **_summary(outlook, None),
        "resources": {name: _summary(outlook, name) for name in outlook.portfolio.resources},
        "left_out": LEFT_OUT,
    }


def result_files(outlook: Outlook) -> dict[str, str]:
    portfolio = outlook.portfolio
    payments = (
        [scenario, name, str(period), *_texts(amounts)]
        for (scenario, name, period), amounts in outlook.amounts.items()
    )
    totals = (
        [name, ratio_text(each.probability), *_texts(outlook.total(name))]
        for name, each in portfolio.scenarios.items()
    )
    base = (
        [name, f"{month:%Y-%m}", mw_text(each.obligation), money_text(each.payment)]
        for name, months in outlook.base.items()
        for month, each in months.items()
    )
    month_columns = ["scenario", "resource", "month", "obligation_mw", "rate", *AMOUNTS[1:-1]]
    return {
        "summary.csv": csv_text(["outcome", "scenario", *AMOUNTS], _outcome_rows(outlook)),
        "totals.csv": csv_text(["scenario", "probability", *AMOUNTS], totals),
        "payments.csv": csv_text(["scenario", "resource", "period", *AMOUNTS], payments),
        "base_payments.csv": csv_text(["resource", "month", "obligation_mw", "base"], base),
        "scarce_months.csv": csv_text(
            [*month_columns, "monthly_floor", "annual_floor"], _month_rows(outlook)
        ),
    }


def _texts(amounts: Amounts) -> list[str]:
    return [money_text(cents) for cents in (*amounts, amounts.net)]


def _named(amounts: Amounts) -> dict[str, str]:
    return dict(zip(AMOUNTS, _texts(amounts), strict=True))


def _summary(outlook: Outlook, resource: str | None) -> dict[str, Any]:
    periods = outlook.portfolio.starting_prices
    best, worst = outlook.extremes(resource)
    expected = {str(each): _named(outlook.expected(resource, each)) for each in periods}
    return {
        "expected": {**_named(outlook.expected(resource)), "periods": expected},
        "best": {"scenario": best, **_named(outlook.total(best, resource))},
        "worst": {"scenario": worst, **_named(outlook.total(worst, resource))},
        "scenarios": {
            name: {
                "probability": ratio_text(scenario.probability),
                **_named(outlook.total(name, resource)),
                "periods": {str(p): _named(outlook.total(name, resource, p)) for p in periods},
            }
            for name, scenario in outlook.portfolio.scenarios.items()
        },
    }


def _outcome_rows(outlook: Outlook) -> Iterator[list[str]]:
    yield ["expected", "", *_texts(outlook.expected())]
    for outcome, name in zip(("best", "worst"), outlook.extremes(), strict=True):
        yield [outcome, name, *_texts(outlook.total(name))]


def _month_rows(outlook: Outlook) -> Iterator[list[str]]:
    for (scenario, name, _), months in outlook.scored.items():
        for each in months:
            own = each.result
            floors = map(round_half_away, (own.monthly_floor, own.annual_floor))
            money = map(money_text, (each.rate, *each.amounts[1:], *floors))
            yield [scenario, name, f"{each.month:%Y-%m}", mw_text(own.obligation), *money]
