"""The chart that every settlement has in Python."""

from collections import Counter
from collections.abc import Mapping
from typing import TYPE_CHECKING

from market.units import Cents

if TYPE_CHECKING:
    from matplotlib.axes import Axes


def plot_totals(totals: Mapping[str, Mapping[str, Cents]], axes: "Axes") -> None:
    """Draw a bar for each charge code's sum over the participants."""
    by_code: Counter[str] = Counter()
    for each in totals.values():
        by_code.update(each)
    codes = sorted(by_code, key=by_code.__getitem__)
    axes.barh(codes, [by_code[code] / 100 for code in codes])
    axes.set(title="Credits and charges", xlabel="Dollars")
    axes.xaxis.set_major_formatter("{x:,.0f}")
    axes.locator_params("x", nbins=4)
