"""A row's times, as five-minute intervals."""

from collections.abc import Sequence
from datetime import datetime

from dasi.rules.real_time.inputs import STEP, STEP_SECONDS
from market.tables import Case, Row


def on_the_step(case: Case, row: Row, column: str) -> bool:
    """Return whether a time is blank or starts an interval. If not, add a fault."""
    if row[column] is not None and row[column].timestamp() % STEP_SECONDS:
        case.faults.append(row.fault(column, "this must be the start of a five-minute interval"))
        return False
    return True


def has_span(case: Case, row: Row) -> bool:
    """Return whether a row's `start` and `end` are sound. If not, add their faults."""
    sound = [on_the_step(case, row, column) for column in ("start", "end")]
    if row["end"] is not None and row["end"] <= row["start"]:
        case.faults.append(row.fault("end", "this must be after the start"))
        return False
    return all(sound)


def span(intervals: Sequence[datetime], start: datetime, end: datetime | None) -> slice:
    """Return those of the intervals that lie from `start` to `end`."""
    last = None if end is None else max(0, (end - intervals[0]) // STEP)
    return slice(max(0, (start - intervals[0]) // STEP), last)
