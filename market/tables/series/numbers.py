"""A column of plain decimals, read exactly and at once. Other cells are left for their kind."""

from dataclasses import dataclass, replace

import numpy as np
import pyarrow as pa
import pyarrow.compute as pc

from market.tables import limits
from market.tables.kinds import Fixed, Kind
from market.tables.series.arrays import (
    Cells,
    Coded,
    Integers,
    text_bytes,
    text_lengths,
    text_list,
    to_arrow,
    to_mask,
    to_numpy,
)

_LARGEST = 10**limits.SERIES_DIGITS - 1
_SAMPLE = 5_000


@dataclass(frozen=True, slots=True)
class Numbers:
    values: Integers
    odd_rows: Integers
    """The rows that are not plain, or are out of bounds. Their values mean nothing yet."""
    odd: Coded


def bounded(kind: Kind) -> Fixed:
    """A kind of number, held to what 64 bits can store."""
    assert isinstance(kind, Fixed)
    low, high = _bounds(kind)
    return replace(kind, minimum=low, maximum=high)


def _bounds(kind: Fixed) -> tuple[int, int]:
    low = -_LARGEST if kind.minimum is None else max(kind.minimum, -_LARGEST)
    high = _LARGEST if kind.maximum is None else min(kind.maximum, _LARGEST)
    return low, high


def read_numbers(cells: Cells, kind: Fixed, mark: str | None) -> Numbers:
    """Read on the assumption that `mark` is the decimal mark. With None, every cell is odd."""
    if mark is None:
        values, odd = np.zeros(len(cells), np.int64), np.ones(len(cells), bool)
    else:
        values, odd = _plain(cells, kind.places, mark)
        low, high = _bounds(kind)
        if len(values) and not low <= values.min() <= values.max() <= high:
            odd = odd | (values < low) | (values > high)
    rows = np.flatnonzero(odd)
    texts = cells.take(to_arrow(rows)).cast(pa.string())
    return Numbers(values, rows, texts.dictionary_encode())


def decimal_mark_example(cells: Cells, mark: str) -> list[str]:
    """Return one text from near the top that shows the decimal mark beyond doubt, if any does."""
    top = cells[:_SAMPLE].cast(pa.string())
    shows = rf"^-?((0|\d{{4,9}})[{mark}]\d{{3}}|\d{{1,9}}[{mark}](\d{{1,2}}|\d{{4,9}}))$"
    return text_list(top.filter(pc.match_substring_regex(top, shows))[:1])


def _plain(cells: Cells, places: int, mark: str) -> tuple[Integers, np.ndarray]:
    """The values, and which cells have none."""
    try:
        if cells.type != pa.string() or (lengths := text_lengths(cells)).all():
            return _scaled(cells, places, mark), np.zeros(len(cells), bool)
        values, filled = np.zeros(len(cells), np.int64), np.flatnonzero(lengths)
        values[filled] = _scaled(cells.take(to_arrow(filled)), places, mark)
        return values, lengths == 0
    except ValueError:
        texts = pc.ascii_trim(cells.cast(pa.string()), " ")
    whole = max(limits.SERIES_DIGITS - 2 * places - 2, 0)
    pattern = f"^-?[0-9]{{0,{whole}}}[0-9]([{mark}][0-9]{{0,{places}}})?$"
    plain = pc.match_substring_regex(texts, pattern)
    values, found = np.zeros(len(cells), np.int64), to_mask(plain)
    values[found] = _decimals(pc.replace_substring(texts.filter(plain), mark, "."), places)
    return values, ~found


def _scaled(cells: Cells, places: int, mark: str) -> Integers:
    """Convert cells to scaled integers. Raises ValueError unless every cell is a plain number."""
    if not len(cells):
        return np.empty(0, np.int64)
    if cells.type == pa.decimal128(limits.SERIES_DIGITS, places):
        words = to_numpy(cells, np.dtype("V16")).view(np.int64)
        if ((words[::2] >> 63) == words[1::2]).all():  # the high words hold only the sign
            return words[::2].copy()
    if cells.type != pa.string():
        # Parquet's integers and decimals. The wide type makes the cast check for lost digits.
        return _decimals(cells.cast(pa.decimal128(38, places)), places)
    if mark != ".":
        if (text_bytes(cells)[1] == ord(".")).any():
            raise ValueError("the other mark")
        cells = pc.replace_substring(cells, mark, ".")
    ends, content = text_bytes(cells)
    lengths = np.diff(ends)
    # Arrow would also take exponents and hexadecimal, and would let a long number overflow.
    if content.min() < ord("-") or content.max() > ord("9"):
        raise ValueError("not only digits, signs and points")
    if lengths.max() > limits.SERIES_DIGITS - places:
        raise ValueError("too long")
    if places and lengths.min() > places + 1:
        points = ends[1:] - (ends[0] + places + 1)
        if (content[points] == ord(".")).all():  # every place is written, as programs do
            digits = pc.binary_replace_slice(cells, -places - 1, -places, "")
            return to_numpy(digits.cast(pa.int64()), np.int64)
    return _decimals(cells, places)


def _decimals(cells: Cells, places: int) -> Integers:
    return to_numpy(cells.cast(pa.decimal64(limits.SERIES_DIGITS, places)), np.int64)
