"""An outlook's chart."""

from typing import TYPE_CHECKING

from market.calendar import period_label
from settlement.rules.outlook import Outlook

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot(outlook: Outlook, axes: "Axes") -> None:
    """Draw each period's base payments as a bar, and its expected, best and worst net as marks."""
    periods = outlook.portfolio.starting_prices
    labels = [period_label(period) for period in periods]
    expected = [outlook.expected(period=period) for period in periods]
    axes.bar(labels, [each.base / 100 for each in expected], color="0.85", label="Base payments")
    axes.plot(labels, [each.net / 100 for each in expected], "o-", label="Expected net")
    for word, mark, name in zip(("Best", "Worst"), "^v", outlook.extremes(), strict=True):
        nets = [outlook.total(name, period=period).net / 100 for period in periods]
        # Matplotlib would read what lies between two dollar signs as mathematics.
        axes.plot(labels, nets, f"{mark}--", label=f"{word}: {name}".replace("$", r"\$"))
    axes.set(title="Capacity revenue", xlabel="Commitment period", ylabel="Dollars")
    axes.yaxis.set_major_formatter("{x:,.0f}")
    axes.legend()
