"""An outlook as one web page."""

from decimal import Decimal

from market.calendar import period_label
from market.rulebook import Provenance
from market.units import money_text, show_money
from registry.pages.charts import DotChart
from registry.pages.documents import render_document
from settlement.outlook.records import LEFT_OUT
from settlement.rules.month import percent
from settlement.rules.outlook import Amounts, Outlook

MOST_DOTS = 40


def report(outlook: Outlook, rules: str, case: str) -> str:
    portfolio, expected = outlook.portfolio, outlook.expected()
    totals = {name: outlook.total(name) for name in portfolio.scenarios}
    best, worst = outlook.extremes()
    ranked = sorted(totals, key=lambda name: -totals[name].net)
    if len(ranked) > MOST_DOTS:
        ranked = [ranked[n * (len(ranked) - 1) // (MOST_DOTS - 1)] for n in range(MOST_DOTS)]
    dots = [("Expected", expected), *((name, totals[name]) for name in ranked)]
    scenarios = [
        _row(f"{name} ({percent(each.probability, 2)})", totals[name])
        for name, each in portfolio.scenarios.items()
    ]
    periods = [_row(period_label(p), outlook.expected(period=p)) for p in portfolio.starting_prices]
    resources = [_row(name, outlook.expected(name)) for name in portfolio.resources]
    context = {
        "case": case,
        "provenance": Provenance(rules),
        "expected": show_money(expected.net),
        "best": (best, show_money(totals[best].net)),
        "worst": (worst, show_money(totals[worst].net)),
        "left_out": LEFT_OUT,
        "warnings": outlook.warnings,
        "chart": DotChart(
            "Net revenue over all the periods, in dollars",
            [(name, Decimal(money_text(each.net))) for name, each in dots],
        ),
        "dots": MOST_DOTS if len(totals) > MOST_DOTS else None,
        "tables": [
            ("By scenario", "Scenario", scenarios),
            ("Expected, by period", "Period", periods),
            ("Expected, by resource", "Resource", resources),
        ],
    }
    return render_document("settlement/outlook_report.html", context)


def _row(name: str, amounts: Amounts) -> tuple[str, list[str]]:
    return name, [show_money(cents) for cents in (*amounts, amounts.net)]
