"""Laying a long table's rows out as series, and finding rows that repeat or are off the grid."""

from collections.abc import Callable, Iterable, Iterator, Sequence
from datetime import timedelta
from functools import partial
from itertools import islice
from math import prod
from typing import NamedTuple

import numpy as np

from energy.tables.days import Chunk, Days, SpilledSeries
from market.calendar import HOUR
from market.exact import Flags, Integers
from market.faults import MOST_FAULTS, Fault, Refusal
from market.frames import Batch, Frame, line_array
from market.grid.series import JOIN
from market.series import EPOCH, Series
from market.spill import Spilled
from market.threads import in_order

MOST_VALUES = 150_000_000
SPARSE_VALUES, SPARSE_RATIO = 10_000_000, 1_000
"""So that a mistyped year cannot fill the memory. The ratio allows a name one hour of a month."""
_FEW_STRETCHES = 4


class Piece(NamedTuple):
    """Some of a batch's rows, each of which fills `span` intervals."""

    batch: Batch
    rows: slice | Integers = slice(None)
    span: int = 1

    def cells(self, column: str) -> Integers:
        return self.batch.cells[column][self.rows]

    def numbers(self, column: str) -> Integers | Spilled:
        """Return a column's cells, and leave them on disk if they are in one stretch there."""
        if isinstance(self.rows, slice) and column in self.batch.spilled:
            return self.batch.spilled[column].part(self.rows)
        return self.cells(column)

    def lines(self) -> Integers:
        return line_array(self.batch.lines)[self.rows]


def pieces_of(batch: Batch, rows: Flags, span: int = 1) -> list[Piece]:
    """Return the flagged rows: a piece for each stretch if there are few, or else one for all."""
    edges = np.flatnonzero(np.diff(rows, prepend=False, append=False))
    if len(edges) > 2 * _FEW_STRETCHES:
        return [Piece(batch, np.flatnonzero(rows), span)]
    return [Piece(batch, slice(*ends), span) for ends in edges.reshape(-1, 2).tolist()]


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
    split: Callable[[Batch], list[Piece]] = lambda batch: [Piece(batch)],
    *,
    adding: bool = False,
) -> list[Series]:
    """Return a series for each column in `values`, or raise `Refusal`.

    `split` gives the rows of a batch that are wanted. With `adding`, rows for the same key and time
    are summed, and otherwise they are faults. Memory holds a few batches or days at a time.
    """

    def pieces() -> Iterator[Piece]:
        return (piece for batch in frame.batches for piece in split(batch))

    if not frame.batches:
        return []
    keys = _Keys(frame, key)
    used, times, given = _survey(frame, keys, time, pieces())
    if not given:
        return []
    slots = _slots(frame, time, step, times, pieces)
    first = min(int(slots[own].min()) for own in times.values())
    width = max(int(slots[own].max()) + span for span, own in times.items()) - first
    names, rows_of = keys.named(used)
    most = min(MOST_VALUES, max(SPARSE_VALUES, SPARSE_RATIO * given))
    if len(names) * width > most:
        ends = (EPOCH + slot * step for slot in (first, first + width))
        message = f"from {' to '.join(f'{end:%Y-%m-%d}' for end in ends)}, {len(names):,} series"
        raise Refusal([Fault(f"{message} pass the limit of {most:,} values", frame.table)])

    def by_day(columns: Callable[[Piece], list[Integers | Spilled]]) -> Days:
        days = Days(slots, slots[np.logical_or.reduce([*times.values()])], step, len(names))

        def sort(piece: Piece) -> list[tuple[int, Chunk]]:
            return days.sort(rows_of(piece), piece.cells(time), piece.span, columns(piece))

        for _, chunks in in_order(sort, pieces()):
            for day, chunk in chunks:
                days.chunks[day].append(chunk)
        return days

    days = by_day(lambda piece: [piece.numbers(column) for column in values])
    if not adding and any(found for _, found in in_order(days.has_repeats, [*days.chunks])):
        same = f"covers the same {' and '.join([*key, time])}"
        raise Refusal(
            Fault(f"line {earlier} {same}", frame.table, line, key[0], names[row].split(JOIN)[0])
            for line, earlier, row in _repeats(by_day(lambda piece: [piece.lines()]))
        )
    return [
        SpilledSeries(
            names, EPOCH + first * step, step, width, partial(days.grid, n, adding=adding)
        )
        for n in range(1, len(values) + 1)
    ]


class _Keys:
    """The columns that name a row, with their codes combined in one number."""

    def __init__(self, frame: Frame, key: Sequence[str]) -> None:
        self.key, self.vocabularies = key, [frame.vocabularies[column] for column in key]
        self.sizes = [len(each) for each in self.vocabularies]
        if prod(self.sizes) >= 2**62:
            raise Refusal([Fault("the table has too many different names", frame.table)])

    def combined(self, piece: Piece) -> Integers:
        found = piece.cells(self.key[0])
        for column, size in zip(self.key[1:], self.sizes[1:], strict=True):
            found = found.astype(np.int64) * size + piece.cells(column) if size > 1 else found
        return found

    def distinct(self, piece: Piece) -> Integers:
        codes = self.combined(piece)
        return np.flatnonzero(np.bincount(codes)) if len(self.key) == 1 else _distinct(codes)

    def named(self, used: Integers) -> tuple[tuple[str, ...], Callable[[Piece], Integers]]:
        """Return the sorted names of the keys that are used, and how to find each row's."""
        parts = zip(*(each.tolist() for each in np.unravel_index(used, self.sizes)), strict=True)
        labels = [
            JOIN.join(own[code] or "" for own, code in zip(self.vocabularies, codes, strict=True))
            for codes in parts
        ]
        names = tuple(sorted(set(labels)))
        number = {name: row for row, name in enumerate(names)}
        rows = np.array([number[label] for label in labels], np.int64)
        if len(self.key) > 1:
            return names, lambda piece: rows[np.searchsorted(used, self.combined(piece))]
        by_code = np.zeros(self.sizes[0], np.int64)
        by_code[used] = rows
        return names, lambda piece: by_code.take(self.combined(piece))


def _distinct(codes: Integers) -> Integers:
    """Return the sorted distinct codes. Sorting is several times faster than `np.unique`."""
    ordered = np.sort(codes).astype(np.int64, copy=False)
    return ordered[np.diff(ordered, prepend=-1) > 0]


def _survey(
    frame: Frame, keys: _Keys, time: str, pieces: Iterable[Piece]
) -> tuple[Integers, dict[int, Flags], int]:
    """Return the keys that are used, the times that each span uses, and the number of values."""

    def look(piece: Piece) -> tuple[Integers, Integers]:
        return keys.distinct(piece), np.flatnonzero(np.bincount(piece.cells(time)))

    used, times, given = np.empty(0, np.int64), dict[int, Flags](), 0
    for piece, (own, at) in in_order(look, pieces):
        used = _distinct(np.append(used, own))
        times.setdefault(piece.span, np.zeros(len(frame.vocabularies[time]), bool))[at] = True
        given += len(piece.cells(time)) * piece.span
    return used, times, given


def _slots(
    frame: Frame,
    time: str,
    step: timedelta,
    times: dict[int, Flags],
    pieces: Callable[[], Iterator[Piece]],
) -> Integers:
    """Return each time's count of steps from the epoch, or refuse those that start no interval."""
    parts = [divmod(each - EPOCH, step) for each in frame.vocabularies[time]]
    slots = np.array([slot for slot, _ in parts], np.int64)
    between = np.array([bool(rest) for _, rest in parts], bool)

    def faults() -> Iterator[Fault]:
        for span, used in sorted(times.items()):
            off = used & (between | (slots % span != 0))
            what = "an hour" if span * step == HOUR else "a five-minute interval"
            for piece in pieces() if off.any() else ():
                lines = piece.lines()[off[piece.cells(time)]] if piece.span == span else ()
                for line in lines:
                    yield Fault(f"this must be the start of {what}", frame.table, int(line), time)

    if found := list(islice(faults(), MOST_FAULTS)):
        raise Refusal(found)
    return slots


def _repeats(days: Days) -> list[tuple[int, int, int]]:
    """Return the first lines that repeat another, each with that one and the row of its name."""
    found: list[tuple[int, int, int]] = []
    for day, chunks in days.chunks.items():
        places, lines = (np.concatenate([each.read(n) for each in chunks]) for n in (0, 1))
        firsts = np.full(days.size(day), np.iinfo(np.int64).max)
        np.minimum.at(firsts, places, lines.astype(np.int64))
        earlier = firsts[places]
        rows = np.flatnonzero(earlier != lines)
        rows = rows[np.lexsort([earlier[rows], lines[rows]])]
        rows = rows[np.diff(lines[rows], prepend=0) > 0][:MOST_FAULTS]
        own = (lines[rows], earlier[rows], places[rows] // days.widths[day])
        found = sorted([*found, *zip(*(each.tolist() for each in own), strict=True)])[:MOST_FAULTS]
    return found
