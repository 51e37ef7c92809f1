"""One Operating Day's part of a case's series, and the faults found in it."""

from collections.abc import Callable
from datetime import date, datetime

import numpy as np

from energy.rules.inputs import STEPS
from energy.rules.network import Network
from market.calendar import HOUR, day_hours
from market.exact import Flags, Integers
from market.faults import MOST_FAULTS, Fault
from market.grid.series import KEYS
from market.series import MISSING, Series


def filled(values: Integers) -> Integers:
    """Return the values with zero for each gap. The caller reports the gaps that matter."""
    if values.size and values.min() == MISSING:
        return np.where(values == MISSING, 0, values)
    return values


def window(series: Series | None, rows: Integers, first: datetime, count: int) -> Integers:
    """Return `count` intervals of some rows, from `first`. Row -1, like any gap, is `MISSING`."""
    if series is None:
        return np.full((len(rows), count), MISSING, np.int64)
    start, width = series.index(first), series.width
    low, high = min(max(start, 0), width), max(min(start + count, width), 0)
    found = series.take(rows, low, high)
    found[rows < 0] = MISSING
    if high - low == count:
        return found
    whole = np.full((len(rows), count), MISSING, np.int64)
    whole[:, max(0, low - start) :][:, : high - low] = found
    return whole


class DayReader:
    """Reads one Operating Day from a case's series, and collects the day's faults."""

    def __init__(self, network: Network, day: date) -> None:
        self.network, self.case, self.day = network, network.case, day
        self.hours = day_hours(day)
        self.faults: list[Fault] = []

    def read(self, kind: str) -> Integers:
        """Return a series for the day, by row, hour and any interval. A gap is `MISSING`.

        The rows are the locations or the assets, or for a keyed series its own.
        """
        network, series, per_hour = self.network, self.case.series.get(kind), HOUR // STEPS[kind]
        rows = np.arange(network.keyed[kind].size) if kind in KEYS else network.rows(kind)
        count = len(self.hours) * per_hour
        shape = [len(rows), len(self.hours)]
        if per_hour > 1:
            shape.append(per_hour)
        if series is None:
            return np.broadcast_to(np.int64(MISSING), shape)
        return window(series, rows, self.hours[0], count).reshape(shape)

    def report(
        self, wrong: Flags, table: str, rule: str, message: Callable[[int, datetime], str]
    ) -> None:
        """Add a fault for the first flag in each row of `wrong`: by row, hour and any interval."""
        if not wrong.any():
            return
        flat, step = wrong.reshape(len(wrong), -1), HOUR / (wrong.shape[2] if wrong.ndim > 2 else 1)
        for row in np.flatnonzero(flat.any(axis=1))[:MOST_FAULTS].tolist():
            count, when = int(flat[row].sum()), self.hours[0] + int(flat[row].argmax()) * step
            more = f", and {count - 1:,} more that day" if count > 1 else ""
            self.faults.append(Fault(message(row, when) + more, table, rule=rule))
