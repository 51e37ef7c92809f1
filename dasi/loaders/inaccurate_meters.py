"""The inaccurate meters that energy settlement keeps, which dispatch reads too."""

from datetime import date

from billing.loaders.inputs import Held, Rows, held_rows
from dasi.loaders.real_time import as_rows
from market.calendar import day_bounds
from market.grid.inaccurate_meters import INACCURATE_METERS

INACCURACIES = Held(INACCURATE_METERS, by="", lasts="always")


def inaccuracies_in(month: date) -> Rows:
    """Return the rows that a month reads."""
    alone = INACCURACIES._replace(table=as_rows(INACCURATE_METERS))
    return held_rows("energy", [alone], month)[INACCURATE_METERS.name]


def inaccuracies_on(day: date) -> Rows:
    """Return the rows that reach a day."""
    (first, end), rows = day_bounds(day), inaccuracies_in(day.replace(day=1))
    return [row for row in rows if row["start"] < end and (row["end"] or end) > first]
