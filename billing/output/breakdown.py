"""One total's lines, narrowed and added up in columns. Import this late: it loads pyarrow."""

from datetime import date
from typing import NamedTuple

import pyarrow as pa
import pyarrow.compute as pc

from market.calendar import operating_day
from market.units import Cents

WHOLE_MONTH = "month"
"""The `day` of a line that is for the month as a whole."""


class Subtotal(NamedTuple):
    key: str
    lines: int
    mwh: int | None
    cents: Cents

    @property
    def day(self) -> date | None:
        """The day of a subtotal by day, or None for the month's own lines."""
        return None if self.key == WHOLE_MONTH else date.fromisoformat(self.key)


def with_place_and_day(lines: pa.Table) -> pa.Table:
    """Add two columns to the lines: each one's `place`, from 1, and its `day`."""
    starts = pc.unique(lines["start"])
    labels = pa.array([str(operating_day(each.as_py())) for each in starts], pa.string())
    days = labels.take(pc.index_in(lines["start"], starts))
    days = pc.if_else(pc.is_valid(lines["inputs"]), pa.scalar(WHOLE_MONTH), days)
    places = pa.array(range(1, len(lines) + 1), pa.int64())
    return lines.append_column("day", days).append_column("place", places)


def filter_lines(lines: pa.Table, subject: str, day: str) -> pa.Table:
    """Filter the lines by subject and day.

    A subject's whole name finds it alone, so that 400 does not also find 4001.
    """
    if subject:
        named = lines.filter(pc.field("subject") == subject)
        like = pc.match_substring(pc.field("subject"), subject, ignore_case=True)
        lines = named if len(named) else lines.filter(like)
    return lines.filter(pc.field("day") == day) if day else lines


def subtotals(lines: pa.Table, by: str) -> list[Subtotal]:
    sums = lines.group_by(by).aggregate([("cents", "count"), ("mwh", "sum"), ("cents", "sum")])
    columns = sums.sort_by(by).select([by, "cents_count", "mwh_sum", "cents_sum"]).to_pydict()
    return list(map(Subtotal, *columns.values()))


def total(lines: pa.Table) -> Subtotal:
    mwh, cents = (pc.sum(lines[name]).as_py() for name in ("mwh", "cents"))
    return Subtotal("", len(lines), mwh, cents or 0)
