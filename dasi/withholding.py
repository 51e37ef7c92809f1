"""Clearing a day again without its unexplained withholding, from files or on the server."""

from collections.abc import Callable, Sequence

from dasi.rules.clearing import Bounds
from dasi.rules.inputs import DayAhead
from dasi.rules.market import clear_day_ahead
from dasi.rules.results import Clearing
from dasi.rules.withholding_impact import (
    PriceImpact,
    Unexplained,
    ancillary_impacts,
    price_impacts,
    restored,
)
from dasi.tables.reference_levels import read_reference_levels
from market.tables import Case


def measure(
    case: Case,
    offers: DayAhead,
    withheld: Sequence[Unexplained],
    cleared: Clearing,
    bounds: Bounds,
    progress: Callable[[int, int], None] | None = None,
) -> list[PriceImpact]:
    """Return each price that the withholding raised (III.A.4.3)."""
    whole = restored(offers, withheld)
    levels = read_reference_levels(case, whole.assets, whole.fleet, whole.hours)
    runs = offers, withheld, cleared, clear_day_ahead(whole, bounds, progress, levels).clearing
    return [*price_impacts(*runs), *ancillary_impacts(*runs)]
