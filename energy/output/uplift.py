"""A unit's day, and uplift over time, as charts and rows."""

from datetime import date
from typing import Any

from energy.output.charts import TimeChart, time_chart
from energy.queries.unit_day import MarketDay, UnitsDay
from energy.queries.uplift import By, History
from market.grid.terms import MWH, EnergyMarket
from market.units import round_half_away
from registry.pages.charts import COLOURS, BarChart

_MARKETS = {EnergyMarket.DAY_AHEAD: "Day-ahead", EnergyMarket.REAL_TIME: "Real time"}


def history_shown(found: History) -> dict[str, Any]:
    def label(name: str) -> str:
        if found.by is By.MARKET:
            return _MARKETS[EnergyMarket(name)]
        worded = found.by in (By.CATEGORY, By.KIND)
        return name.replace("_", " ").capitalize() if worded else name or "No region"

    shape = "%b %y" if len(found.periods) <= 12 else "%m/%y"
    columns = [str(p.day) if found.step == "day" else f"{p:{shape}}" for p in found.periods]
    series = [(label(each.name), each.amounts) for each in found.groups]
    # The chart draws a bar for each series and period, and a month may have hundreds of units.
    series.sort(key=lambda each: -sum(each[1]))
    if len(series) > COLOURS:
        rest = [amounts for _, amounts in series[COLOURS - 1 :]]
        series[COLOURS - 1 :] = [("Others", list(map(sum, zip(*rest, strict=True))))]
    rows = []
    for group in found.groups:
        peak, when = max(zip(group.amounts, found.periods, strict=True))
        rows.append(
            group._asdict() | {"label": label(group.name), "peak": peak, "peak_period": when}
        )
    return {
        "chart": BarChart(f"Credits by {found.by} and {found.step}", columns, series),
        "rows": rows,
    }


def output_chart(found: UnitsDay) -> TimeChart:
    def thousandths(column: str) -> list[int | None]:
        values = (getattr(hour, column) for hour in found.markets[0].hours)
        return [each and round_half_away(each * 1000, MWH) for each in values]

    lines = [
        ("demand", "Output", thousandths("output")),
        ("dispatch", "Dispatch", thousandths("dispatch")),
        ("supply", "Day-ahead schedule", thousandths("schedule")),
    ]
    return time_chart("Schedule, dispatch and output", "MWh", [found.day], lines, 1040)


def market_shown(own: MarketDay, day: date) -> dict[str, Any]:
    label = _MARKETS[own.market]
    lines = [
        ("demand", "Revenue", [10 * hour.revenue for hour in own.hours]),
        ("supply", "Offer cost", [10 * hour.cost for hour in own.hours]),
    ]
    chart = time_chart(f"{label}: offer cost against revenue", "$", [day], lines, 1040)
    return {"label": label, "day": own, "chart": chart}
