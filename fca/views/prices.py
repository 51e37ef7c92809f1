"""Clearing prices over the periods, for anyone."""

from collections import defaultdict
from collections.abc import Sequence

from django.contrib.auth.decorators import login_not_required
from django.http import HttpRequest, HttpResponse
from django.shortcuts import render
from django.views.decorators.http import require_safe

from fca.queries.periods import clearing_prices
from market.areas import AreaKind
from registry.models import ZonePrice
from registry.pages.charts import COLOURS, PeriodChart
from registry.pages.lists import Column, ListTable, Price


class ClearingPriceList(ListTable):
    caption = "Clearing prices"
    empty = "No auction is final yet."

    period = Column("Commitment period", "zone__period")
    zone = Column("Area", "zone__name")
    kind = Column("Kind", "zone__kind", under="zone")
    price = Price("Price")
    existing_rate = Price("Rate for existing")
    condition = Column("Condition")
    rules = Column("Rules", "zone__period__rules")


@login_not_required
@require_safe
def prices(request: HttpRequest) -> HttpResponse:
    found = list(clearing_prices())
    newest_first = sorted(found, key=lambda each: -each.zone.period_id)
    context = {
        "chart": price_chart(found) if found else None,
        "table": ClearingPriceList(request, newest_first),
    }
    return render(request, "fca/public/prices.html", context)


def price_chart(found: Sequence[ZonePrice]) -> PeriodChart:
    """Chart the zones' prices, given oldest first. Zones that never differ share a line."""
    by_zone = defaultdict(list)
    for each in found:
        if each.zone.kind != AreaKind.INTERFACE:
            by_zone[each.zone.name].append((each.zone.period_id, each.price))
    lines = defaultdict(list)
    for name, points in by_zone.items():
        lines[tuple(points)].append(name)
    periods = range(found[0].zone.period_id, found[-1].zone.period_id + 1)
    highest = max(price for line in lines for _, price in line)
    chart = PeriodChart("Each zone's clearing price, by period", periods, highest)
    # Rest-of-Pool is first, and is drawn last so that no zone hides it.
    for number, (line, names) in reversed(list(enumerate(lines.items()))):
        chart.line(f"zone series-{min(number, COLOURS)}", ", ".join(names), line)
    return chart
