"""An auction's chart in Python."""

from typing import TYPE_CHECKING

from fca.rules.results import AuctionResult
from market.units import show_mw, show_price

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_result(result: AuctionResult, axes: "Axes") -> None:
    """Draw the system's supply and demand, and where they cleared. Zones with curves go beneath."""
    _plot_area(result, result.auction.areas.root.name, axes)
    axes.set(xlabel="MW", ylabel="$/kW-month")
    axes.legend()
    zones = [name for name, area in result.areas.items() if area.curve]
    if not zones or not (space := axes.get_subplotspec()):
        return
    grid = space.subgridspec(2, len(zones), height_ratios=(2, 1))
    axes.set_subplotspec(grid[0, :])
    for place, name in enumerate(zones):
        beneath = axes.figure.add_subplot(grid[1, place], sharey=axes)
        _plot_area(result, name, beneath)
        beneath.set_title(f"{name}: {show_price(result.areas[name].price)}", fontsize="small")
        beneath.tick_params(labelsize="x-small", labelleft=not place)


def _plot_area(result: AuctionResult, name: str, axes: "Axes") -> None:
    area, curve = result.areas[name], result.demand_in(name)
    assert curve is not None
    last = result.rounds[area.closed_in - 1].end_price
    steps = [(step.supply, step.price) for step in area.steps if step.price >= last]
    steps.append((steps[-1][0], last))
    cleared = f"{show_mw(area.counted)} at {show_price(area.price)}"
    ends = (min(steps[-1][0], curve.points[0][0]), max(steps[0][0], curve.points[-1][0]))
    demand = [(ends[0], curve.points[0][1]), *curve.points, (ends[1], curve.points[-1][1])]
    for label, points, line, drawn in (
        ("Supply offered", steps, "-", "steps-pre"),
        ("Demand curve", demand, "-", "default"),
        (cleared, [(area.counted, area.price)], "o", "default"),
    ):
        quantities, prices = ([each / 1_000 for each in own] for own in zip(*points, strict=True))
        axes.plot(quantities, prices, line, label=label, drawstyle=drawn)
    axes.set_title(name)
