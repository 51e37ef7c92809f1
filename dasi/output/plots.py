"""A day-ahead result's chart in Python."""

from typing import TYPE_CHECKING

from dasi.rules.market import DayAheadResult
from market.grid.terms import LMP_PLACES, LocationKind

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_result(result: DayAheadResult, axes: "Axes") -> None:
    """Draw each hour's price at the Hub, and the prices of the ancillary services."""
    clearing, locations = result.clearing, result.case.locations
    hubs = [name for name in clearing.lmps if locations[name].kind is LocationKind.HUB]
    lines = {n: [each.lmp for each in clearing.lmps[n]] for n in hubs or [*clearing.lmps][:1]}
    lines |= {name.upper(): [each.price for each in own] for name, own in clearing.prices.items()}
    for label, prices in lines.items():
        dollars = [price / 10**LMP_PLACES for price in prices]
        axes.stairs(dollars, range(len(prices) + 1), baseline=None, label=label)
    axes.set(title=f"Day-ahead prices for {result.case.day}", xlabel="Hours", ylabel="$/MWh")
    axes.legend()
