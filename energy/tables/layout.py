"""Laying a long table's rows out as series, and finding rows that repeat or are off the grid."""

from collections.abc import Callable, Iterator, Sequence
from datetime import timedelta
from itertools import islice
from math import prod
from typing import NamedTuple

import numpy as np

from market.exact import Flags, Integers
from market.faults import MOST_FAULTS, Fault, Refusal
from market.frames import Batch, Frame
from market.grid.series import JOIN
from market.series import EPOCH, MISSING, Series
from market.threads import in_order

MOST_VALUES = 150_000_000
SPARSE_VALUES, SPARSE_RATIO = 10_000_000, 1_000
"""So that a mistyped year cannot fill the memory. The ratio allows a name one hour of a month."""
_STRETCH = 1_000_000


class Piece(NamedTuple):
    """Some of a batch's rows, each of which fills `span` intervals."""

    batch: Batch
    rows: slice | Integers = slice(None)
    span: int = 1

    def cells(self, column: str) -> Integers:
        return self.batch.cells[column][self.rows]

    def lines(self) -> Integers:
        return np.asarray(self.batch.lines)[self.rows]


def flagged(frame: Frame, column: str, message: str, test: Callable[[Batch], Flags]) -> list[Fault]:
    """Return a fault for each of the first rows that `test` flags."""
    found = (
        f for batch in frame.batches for f in frame.faults(batch, test(batch), column, message)
    )
    return list(islice(found, MOST_FAULTS))


def lay_out(
    frame: Frame,
    key: Sequence[str],
    time: str,
    values: Sequence[str],
    step: timedelta,
    pieces: Sequence[Piece] | None = None,
    *,
    adding: bool = False,
) -> list[Series]:
    """Return a series for each column in `values`, or raise `Refusal`.

    With `adding`, rows for the same key and time are summed, and otherwise they are faults.
    """
    pieces = [Piece(batch) for batch in frame.batches] if pieces is None else pieces
    if not pieces:
        return []
    slots, first, width = _slots(frame, time, step, pieces)
    names, rows_of = _names(frame, key, pieces)
    given = sum(len(piece.cells(time)) * piece.span for piece in pieces)
    most = min(MOST_VALUES, max(SPARSE_VALUES, SPARSE_RATIO * given))
    if (size := len(names) * width) > most:
        ends = (EPOCH + slot * step for slot in (first, first + width))
        message = f"from {' to '.join(f'{end:%Y-%m-%d}' for end in ends)}, {len(names):,} series"
        raise Refusal([Fault(f"{message} pass the limit of {most:,} values", frame.table)])

    def places(piece: Piece) -> Integers:
        found = rows_of(piece) * width + (slots - first).take(piece.cells(time))
        return found if piece.span == 1 else (found[:, None] + np.arange(piece.span)).ravel()

    grids = [_empty(size) for _ in values]

    def fill(piece: Piece) -> int:
        where = places(piece)
        for grid, column in zip(grids, values, strict=True):
            cells = piece.cells(column)
            grid[where] = 0 if adding else cells if piece.span == 1 else cells.repeat(piece.span)
        return len(where)

    count = sum(filled for _, filled in in_order(fill, pieces))
    if adding:
        for piece in pieces:
            np.add.at(grids[0], places(piece), piece.cells(values[0]))
    elif np.count_nonzero(grids[0] != MISSING) < count:
        raise Refusal(islice(_repeats(frame, [*key, time], pieces, places, grids[0]), MOST_FAULTS))
    return [Series(names, EPOCH + first * step, step, grid.reshape(-1, width)) for grid in grids]


def _empty(size: int) -> Integers:
    """Touching new memory is the slowest part of laying out, so all cores share it."""
    grid = np.empty(size, np.int64)
    parts = (grid[start : start + _STRETCH] for start in range(0, size, _STRETCH))
    list(in_order(lambda part: part.fill(MISSING), parts))
    return grid


def _slots(
    frame: Frame, time: str, step: timedelta, pieces: Sequence[Piece]
) -> tuple[Integers, int, int]:
    """Each time's count of steps from the epoch, and the first and the number that are used."""
    parts = [divmod(each - EPOCH, step) for each in frame.vocabularies[time]]
    slots = np.array([slot for slot, _ in parts], np.int64)
    between = np.array([bool(rest) for _, rest in parts], bool)
    low, high, faults = [], [], []
    for span in {piece.span for piece in pieces}:
        own, used = [piece for piece in pieces if piece.span == span], np.zeros(len(slots), bool)
        for piece in own:
            used[piece.cells(time)] = True
        low.append(int(slots[used].min()))
        high.append(int(slots[used].max()) + span)
        off = used & (between | (slots % span != 0))
        minutes = span * step // timedelta(minutes=1)
        message = (
            f"this must be the start of {'an hour' if minutes == 60 else 'a five-minute interval'}"
        )
        for piece in own if off.any() else ():
            lines = piece.lines()[off[piece.cells(time)]][:MOST_FAULTS].tolist()
            faults += [Fault(message, frame.table, line, time) for line in lines]
    if faults:
        raise Refusal(faults[:MOST_FAULTS])
    return slots, min(low), max(high) - min(low)


def _names(
    frame: Frame, key: Sequence[str], pieces: Sequence[Piece]
) -> tuple[tuple[str, ...], Callable[[Piece], Integers]]:
    """The sorted names of the keys that are used, and how to find each row's."""
    vocabularies = [frame.vocabularies[column] for column in key]
    sizes = [len(each) for each in vocabularies]
    if prod(sizes) >= 2**62:
        raise Refusal([Fault("the table has too many different names", frame.table)])

    def combined(piece: Piece) -> Integers:
        found = piece.cells(key[0])
        for column, size in zip(key[1:], sizes[1:], strict=True):
            found = found.astype(np.int64) * size + piece.cells(column) if size > 1 else found
        return found

    def distinct(piece: Piece) -> Integers:
        codes = combined(piece)
        return np.flatnonzero(np.bincount(codes)) if len(key) == 1 else np.unique(codes)

    used = np.unique(np.concatenate([found for _, found in in_order(distinct, pieces)]))
    parts = zip(*(each.tolist() for each in np.unravel_index(used, sizes)), strict=True)
    labels = [
        JOIN.join(known[code] or "" for known, code in zip(vocabularies, codes, strict=True))
        for codes in parts
    ]
    names = tuple(sorted(set(labels)))
    number = {name: row for row, name in enumerate(names)}
    rows = np.array([number[label] for label in labels], np.int64)
    if len(key) > 1:
        return names, lambda piece: rows[np.searchsorted(used, combined(piece))]
    by_code = np.zeros(sizes[0], np.int64)
    by_code[used] = rows
    return names, lambda piece: by_code.take(combined(piece))


def _repeats(
    frame: Frame,
    key: Sequence[str],
    pieces: Sequence[Piece],
    places: Callable[[Piece], Integers],
    spare: Integers,
) -> Iterator[Fault]:
    spare.fill(np.iinfo(np.int64).max)
    for piece in pieces:
        np.minimum.at(spare, places(piece), piece.lines().repeat(piece.span))
    for piece in pieces:
        earlier = spare[places(piece)].reshape(-1, piece.span).min(axis=1)
        lines, codes = piece.lines(), piece.cells(key[0])
        for row in np.flatnonzero(earlier != lines)[:MOST_FAULTS].tolist():
            message = f"line {earlier[row]} covers the same {' and '.join(key)}"
            name = frame.vocabularies[key[0]][codes[row]]
            yield Fault(message, frame.table, int(lines[row]), key[0], name)
