"""A column of texts as codes. Sorted files repeat themselves, and comparing beats hashing."""

from dataclasses import dataclass
from typing import Any

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc
from numpy.typing import NDArray

from market.tables import limits
from market.tables.grid import Unreadable
from market.tables.series.arrays import (
    Cells,
    Coded,
    Integers,
    text_array,
    text_bytes,
    to_arrow,
    to_mask,
    to_numpy,
)

Codes = NDArray[np.unsignedinteger[Any]]
_SAMPLE = 256
_SHORTEST_RUN = 8


@dataclass(frozen=True, slots=True)
class Pattern:
    """`size` cells: each of the `heads` as often as `runs` says, or else all of them in a cycle."""

    heads: Coded
    size: int
    runs: Integers | None = None


def find_pattern(cells: Cells) -> Pattern:
    size = len(cells)
    if size < 2:
        return Pattern(cells.dictionary_encode(), size)
    top = cells[:_SAMPLE]
    if np.count_nonzero(_changes(top)) * _SHORTEST_RUN <= len(top):
        starts = _run_starts(cells)
        heads = cells.take(to_arrow(starts)).dictionary_encode()
        return Pattern(heads, size, np.diff(starts, append=size))
    period = pc.index(cells[1:], cells[0]).as_py() + 1
    cycles = period and cells[period:].equals(cells[:-period])
    return Pattern((cells[:period] if cycles else cells).dictionary_encode(), size)


def _changes(cells: Cells) -> NDArray[np.bool_]:
    return to_mask(pc.not_equal(cells[1:], cells[:-1]))


def _run_starts(cells: Cells) -> Integers:
    ends, content = text_bytes(cells)
    width = int(ends[1] - ends[0])
    if width and len(content) == width * len(cells) and (np.diff(ends) == width).all():
        changed = _differing(content[width:], content[:-width]) // width
        changed = changed[np.diff(changed, prepend=-1) > 0]
    else:
        changed = np.flatnonzero(_changes(cells))
    return np.append(0, changed + 1)


def _differing(a: NDArray[np.uint8], b: NDArray[np.uint8]) -> Integers:
    """Return the indexes at which two byte arrays differ. It is fastest when few do."""
    whole = len(a) - len(a) % 8
    words = np.flatnonzero(a[:whole].view(np.uint64) != b[:whole].view(np.uint64))
    if len(words) * 64 > len(a):
        return np.flatnonzero(a != b)
    suspects = np.append(8 * words[:, None] + np.arange(8), np.arange(whole, len(a)))
    found: Integers = suspects[a[suspects] != b[suspects]]
    return found


class Vocabulary:
    """The distinct texts of a column, numbered in the order met."""

    def __init__(self) -> None:
        self.texts = text_array([])

    def encode(self, pattern: Pattern) -> Codes:
        """The codes, in the narrowest type that holds those given out so far."""
        if not pattern.size:
            return np.empty(0, np.uint8)
        known = self._learn(pattern.heads.dictionary)
        if len(known) == 1:
            return np.broadcast_to(known, pattern.size)
        codes = known.take(to_numpy(pattern.heads.indices, np.int32))
        if pattern.runs is not None:
            return codes.repeat(pattern.runs)
        if len(codes) < pattern.size:
            return np.tile(codes, -(-pattern.size // len(codes)))[: pattern.size]
        return codes

    def _learn(self, texts: Cells) -> Codes:
        known = len(self.texts)
        merged = pa.concat_arrays([self.texts, texts]).dictionary_encode()
        self.texts = merged.dictionary
        if len(self.texts) > limits.SERIES_TEXTS or self.texts.nbytes > limits.UNPACKED_BYTES:
            raise Unreadable(
                f"a column may have at most {limits.SERIES_TEXTS:,} different names, times, "
                "or numbers that are not plain decimals"
            )
        return to_numpy(merged.indices, np.int32)[known:].astype(
            np.min_scalar_type(len(self.texts) - 1)
        )
