"""Supply against demand, or against its limit, for each area."""

from fca.output.wording import whole_mw
from fca.rules.results import AreaResult, AuctionResult
from market.auction_inputs.demand import DemandCurve
from market.units import show_mw, show_price
from registry.pages.charts import Chart, staircase


def area_chart(result: AuctionResult, name: str) -> Chart:
    outcome = result.areas[name]
    area, start = outcome.area, result.auction.settings.starting_price
    supply = staircase(outcome.steps, result.rounds[outcome.closed_in - 1].end_price)
    curve = result.demand_in(name)
    bounds = [mw for mw, _ in curve.points] if curve else [area.limit]
    quantities = [*(mw for mw, _ in supply), *bounds, outcome.counted]
    size = (520, 290) if area.parent else (1040, 420)
    chart = Chart(_summary(outcome), (min(quantities), max(quantities)), start, *size)

    chart.line("price", "Price", [(mw, outcome.price) for mw in chart.quantities])
    if curve:
        draw_demand(chart, curve, area.parent)
    else:
        label = "Requirement" if area.has_floor else "Limit"
        chart.line("demand", label, [(area.limit, start), (area.limit, 0)])
    chart.line("supply", "Supply offered", supply)
    if not area.parent:
        for each in result.clock_rounds[: outcome.closed_in]:
            chart.mark("round", f"Round {each.number}", (each.supply, each.end_price))
    cleared = f"{whole_mw(outcome.counted)} MW at {show_price(outcome.price)}"
    chart.mark("cleared", cleared, (outcome.counted, outcome.price))
    return chart


def draw_demand(chart: Chart, curve: DemandCurve, parent: str | None = None) -> None:
    """Draw the system's curve, or a zone's that has been `added_to` the price of its `parent`."""
    low, high = chart.quantities
    ends = ((low, curve.points[0][1]), (high, curve.points[-1][1]))
    label = f"Demand curve, on the price of {parent}" if parent else "Demand curve"
    chart.line("demand", label, [ends[0], *curve.points, ends[1]])


def _summary(outcome: AreaResult) -> str:
    return (
        f"Supply and demand in {outcome.area.name}: "
        f"{show_mw(outcome.counted)} cleared at {show_price(outcome.price)}"
    )
