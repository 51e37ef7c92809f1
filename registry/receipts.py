"""Hashing a receipt, and telling one that counts from one that has been replaced."""

import secrets
from collections.abc import Collection, Iterable, Sequence
from typing import NamedTuple

from registry import audit
from registry.models.receipts import BidReceipt

Part = tuple[object, ...]
"""What a later submission can replace. It ends with a name, such as a resource's."""


class Replaced(NamedTuple):
    """What later submissions have taken the place of, out of all that one receipt is for."""

    parts: Collection[Part]
    is_whole: bool
    by: Sequence[int] = ()
    """The receipts that count instead, where they are known."""

    @property
    def names(self) -> list[str]:
        """The resources, assets or bids. A whole table has no name but its own."""
        return sorted({str(part[-1] or part[0]) for part in self.parts})


def set_digest(receipt: BidReceipt) -> None:
    """Draw a bid's nonce and hash it, once all else is set."""
    receipt.nonce = secrets.token_hex(16)
    receipt.digest = audit.digest(receipt.content())


def replacements(history: Iterable[tuple[int, Collection[Part]]]) -> dict[int, Replaced]:
    """Return the receipts that are replaced, given what each is for, oldest first.

    >>> replacements([(1, [("A",)]), (2, [("A",), ("B",)]), (3, [("B",)])])[2]
    Replaced(parts={('B',)}, is_whole=False, by=[3])
    """
    receipts = dict(history)
    latest = {part: receipt for receipt, parts in receipts.items() for part in parts}
    return {
        receipt: Replaced(lost, len(lost) == len(parts), sorted({latest[part] for part in lost}))
        for receipt, parts in receipts.items()
        if (lost := {part for part in parts if latest[part] != receipt})
    }
