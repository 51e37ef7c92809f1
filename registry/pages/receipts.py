"""Telling a receipt that counts from one that has been replaced. `replaced.html` shows it."""

from collections.abc import Collection, Hashable, Iterable, Sequence
from typing import NamedTuple


class Replaced(NamedTuple):
    """What later submissions have taken the place of, out of all that one receipt is for."""

    parts: Collection[Hashable]
    is_whole: bool
    by: Sequence[int] = ()
    """The receipts that count instead, where they are known."""


def replacements(history: Iterable[tuple[int, Collection[Hashable]]]) -> dict[int, Replaced]:
    """Return the receipts that are replaced, given what each is for, oldest first.

    >>> replacements([(1, ["A"]), (2, ["A", "B"]), (3, ["B"])])[2]
    Replaced(parts={'B'}, is_whole=False, by=[3])
    """
    receipts = dict(history)
    latest = {part: receipt for receipt, parts in receipts.items() for part in parts}
    return {
        receipt: Replaced(lost, len(lost) == len(parts), sorted({latest[part] for part in lost}))
        for receipt, parts in receipts.items()
        if (lost := {part for part in parts if latest[part] != receipt})
    }
