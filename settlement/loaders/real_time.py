"""What capacity settlement takes from real time, which is a layer above it."""

from collections.abc import Callable, Collection
from datetime import date, datetime
from typing import NamedTuple

from billing.loaders.inputs import Held, Rows
from market.faults import Fault

Given = Callable[[], Collection[tuple[str, datetime]]]
"""Returns the resources and intervals, in UTC, that have an uploaded row."""


class RealTime(NamedTuple):
    performance: Callable[[date, Collection[datetime], Given], Rows]
    """The rows that were not uploaded, for a month and its scarce intervals."""
    version: Callable[[], object]
    """A value that changes whenever that may have."""
    with_published: Callable[[str, Held, dict[date, Rows]], tuple[dict[date, Rows], list[Fault]]]
    """An upload's rows with the published ones that it leaves out, and a warning of those."""


SOURCE: RealTime
"""Set as Django starts."""
