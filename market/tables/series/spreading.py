"""A frame of names, times and numbers, laid out as a `Series`."""

from collections.abc import Iterator
from datetime import timedelta
from typing import Any

import numpy as np
from numpy.typing import NDArray

from market.faults import MOST_FAULTS
from market.frames import Batch, Frame, line_array
from market.series import EPOCH, MISSING, Series
from market.tables import limits
from market.tables.schema import SeriesTable, header_names
from market.tables.series.arrays import Integers
from market.tables.series.gathering import Gathered

_Placed = Iterator[tuple[Batch, Integers, slice | NDArray[np.bool_]]]
"""Each batch, the places of those of its rows that have one, and which rows they are."""


def refuse_off_step(times: list[Any], step: timedelta) -> dict[int, tuple[str, str]]:
    """Set to None each time that starts no interval, and give those faults by code."""
    minutes = step // timedelta(minutes=1)
    what = "an hour" if minutes == 60 else f"a {minutes}-minute interval"
    bad = {}
    for code, time in enumerate(times):
        if time is not None and (time - EPOCH) % step:
            times[code], bad[code] = None, (f"this must be the start of {what}", "")
    return bad


def spread(frame: Frame, table: SeriesTable, gathered: Gathered) -> Series | None:
    """Lay a frame's rows out as a series, by name and interval.

    A name or time of None is passed over. Faults go to the findings of `gathered`.
    """
    (name, time, number), step = header_names(table), table.step
    names, times = frame.vocabularies[name], frame.vocabularies[time]
    slots = np.array([MISSING if t is None else (t - EPOCH) // step for t in times], np.int64)
    ordered, timed = sorted({each for each in names if each is not None}), slots != MISSING
    if not ordered or not timed.any():
        return None
    first = int(slots[timed].min())
    width = int(slots.max()) - first + 1
    size = len(ordered) * width
    most = min(limits.SERIES_VALUES, max(limits.SPARSE_VALUES, limits.SPARSE_RATIO * gathered.rows))
    if size > most:
        _report_span(gathered, slots, f"{len(ordered):,} names by {width:,} intervals", most)
        return None
    # A cell's place is the sum of these two, and is negative if either is at fault.
    rank = {each: place * width for place, each in enumerate(ordered)}
    down = np.array([rank.get(each, -size) for each in names], np.int64)
    across = np.where(timed, slots, first - size) - first
    whole = down.min() >= 0 and across.min() >= 0

    def placed() -> _Placed:
        for batch in frame.batches:
            places = down.take(batch.cells[name])
            places += across.take(batch.cells[time])
            rows = slice(None) if whole else places >= 0
            yield batch, places[rows], rows

    values = np.full(size, MISSING, np.int64)
    count = 0
    for batch, places, rows in placed():
        values[places] = batch.cells[number][rows]
        count += len(places)
    if np.count_nonzero(values != MISSING) < count:
        _report_repeats(gathered, placed(), values)
        return None
    return Series(tuple(ordered), EPOCH + first * step, step, values.reshape(-1, width))


def _report_repeats(gathered: Gathered, placed: _Placed, spare: Integers) -> None:
    """Record a fault for each row that repeats an earlier row's key.

    `spare` has room for every place, and is overwritten with the first line of each.
    """
    spare.fill(np.iinfo(np.int64).max)
    room, key = MOST_FAULTS, gathered.table.key
    for batch, places, rows in placed:
        lines, codes = line_array(batch.lines)[rows], batch.cells[key[0]][rows]
        np.minimum.at(spare, places, lines)
        repeats = np.flatnonzero(spare[places] != lines)
        for row in repeats[:room]:
            message = f"line {spare[places[row]]} has the same {' and '.join(key)}"
            gathered.findings.faults.append(gathered.fault(key[0], codes[row], lines[row], message))
        gathered.findings.unlisted += len(repeats[room:])
        room -= len(repeats[:room])


def _report_span(gathered: Gathered, slots: Integers, size: str, most: int) -> None:
    time, codes = gathered.table.key[1], np.flatnonzero(slots != MISSING)
    middle = np.sort(slots[codes])[len(codes) // 2]
    farthest = int(codes[np.abs(slots[codes] - middle).argmax()])
    lines, _ = next(gathered.places(time, [farthest]))
    message = (
        f"the table spans {size}, and may span at most {most:,} values: "
        "this is the time farthest from the others"
    )
    gathered.findings.faults.append(gathered.fault(time, farthest, lines[0], message))
