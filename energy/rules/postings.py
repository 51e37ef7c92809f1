"""A day's lines of money, in blocks: one code, for many participants and subjects, by hour."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from typing import TypeAlias

import numpy as np

from energy.rules.day import Day
from market.calendar import show_start
from market.exact import Integers, shared
from market.grid.amounts import energy_text
from market.grid.terms import SHARE_PLACES
from market.lines import Code
from market.units import show_money, trimmed_text

Explain: TypeAlias = Callable[[int, int], Mapping[str, str]]
"""The inputs of the line in one row and hour."""
SYSTEM = "system"


def share_text(millionths: int) -> str:
    """Return a share as a percentage.

    >>> share_text(1_000_000), share_text(333_334)
    ('100%', '33.3334%')
    """
    return f"{trimmed_text(millionths, SHARE_PLACES - 2)}%"


@dataclass(frozen=True)
class Block:
    """One code's lines for a day. A row is a participant and a subject, and a column an hour."""

    code: Code
    participants: Integers
    subjects: Integers
    labels: Sequence[str]
    """What `subjects` numbers."""
    cents: Integers
    explain: Explain
    mwh: Integers | None = None


class Postings:
    """A day's blocks of lines, and what it adds to each fund, as the rules post them."""

    def __init__(self, day: Day) -> None:
        self.day = day
        self.blocks: list[Block] = []
        self.funds: Counter[str] = Counter()
        self.inadvertent: dict[str, int] = {}
        """By external node, what flowed in beyond its schedules."""
        self.buyers: Counter[tuple[str, str]] = Counter()
        """By external node and region, the second contingency costs due from emergency sales."""

    def by_position(self, code: Code, cents: Integers, mwh: Integers, explain: Explain) -> None:
        """Post one code's amounts, which are by position and hour."""
        network = self.day.network
        places = (network.by_participant.index, network.position_location, network.locations)
        self.blocks.append(Block(code, *places, cents, explain, mwh))

    def hourly(self, *codes: Code) -> Integers:
        """Return the net amount that those codes have credited so far, by hour."""
        sums = [block.cents.sum(axis=0) for block in self.blocks if block.code in codes]
        return sum(sums, np.zeros(len(self.day.hours), np.int64))

    def share(
        self,
        code: Code,
        totals: Integers,
        weights: Callable[[], Integers],
        basis: str,
        subject: str = SYSTEM,
    ) -> None:
        """Post each hour's total, shared among participants by weights that `basis` names."""
        if not totals.any():
            return
        day, found = self.day, weights()
        whole = found.sum(axis=0)
        day.report(
            ((totals != 0) & (whole == 0))[None, :],
            "meters",
            code.rule,
            lambda _, at: (
                f"{show_money(int(totals[day.hours.index(at)]))} of {code.name} for {subject} has "
                f"nobody to go to: there is no {basis} at {show_start(at)}"
            ),
        )

        def explain(row: int, hour: int) -> dict[str, str]:
            return {
                "To be shared": show_money(int(totals[hour])),
                f"Its {basis}": energy_text(found[row, hour]),
                f"All {basis}": energy_text(whole[hour]),
            }

        everyone = np.arange(len(found))
        cents = shared(totals, found)
        self.blocks.append(
            Block(code, everyone, np.zeros_like(everyone), [subject], cents, explain)
        )
