"""Holding a participant's virtual bids to the market monitor's limits (III.A.11.3)."""

from typing import TYPE_CHECKING

from dasi.models import Part
from dasi.tables.monitor_findings import VIRTUAL_LIMITS
from dasi.tables.parts import BIDS
from market.faults import Fault, Refusal
from market.tables.cells import typed_cells

if TYPE_CHECKING:
    from dasi.rules.inputs import DayAhead


def check_virtual_limits(offers: "DayAhead") -> None:
    """Refuse bids that pass a limit in the list that staff last loaded, with whichever day."""
    from dasi.tables.monitor_reading import past_limit

    latest, faults = Part.objects.filter(table=VIRTUAL_LIMITS.name).order_by("id").last(), []
    for cells in latest.rows if latest else ():
        limit = typed_cells(VIRTUAL_LIMITS, cells)
        if message := past_limit(limit, offers):
            size = f"{cells.get('mw', 0)} MW at {limit['location']}"
            message = f"the market monitor holds {limit['participant']} to {size}, and {message}"
            faults.append(Fault(message, BIDS, rule="III.A.11.3"))
    if faults:
        raise Refusal(faults)
