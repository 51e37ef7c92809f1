"""An auction's chart in Python."""

from typing import TYPE_CHECKING

from fca.rules.results import AuctionResult
from market.units import show_mw, show_price

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_result(result: AuctionResult, axes: "Axes") -> None:
    """Draw the system's supply and demand curves, and where they cleared."""
    system = next(iter(result.areas.values()))
    steps = [(step.supply, step.price) for step in system.steps]
    steps.append((steps[-1][0], result.rounds[system.closed_in - 1].end_price))
    cleared = f"{show_mw(system.counted)} at {show_price(system.price)}"
    for label, points, line, drawn in (
        ("Supply offered", steps, "-", "steps-pre"),
        ("Demand curve", result.auction.curve.points, "-", "default"),
        (cleared, [(system.counted, system.price)], "o", "default"),
    ):
        quantities, prices = ([each / 1_000 for each in own] for own in zip(*points, strict=True))
        axes.plot(quantities, prices, line, label=label, drawstyle=drawn)
    axes.set(title=system.area.name, xlabel="MW", ylabel="$/kW-month")
    axes.legend()
