"""A day's lines of money, in blocks: one code, for many participants and subjects, by hour."""

from collections import Counter
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from typing import TypeAlias

import numpy as np

from energy.rules.day import Day
from energy.rules.pools import Shared
from market.calendar import show_start
from market.exact import Integers, shared
from market.grid.amounts import energy_text
from market.grid.terms import MWH, SHARE_PLACES
from market.lines import Code
from market.shadow.books import SYSTEM, Pool, share_of
from market.units import round_half_away, show_money, trimmed_text

Explain: TypeAlias = Callable[[int, int], Mapping[str, str]]
"""The inputs of the line in one row and hour."""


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

    def only(self, participant: int) -> "Block":
        """Return one participant's rows."""
        rows = np.flatnonzero(self.participants == participant)
        return replace(
            self,
            participants=self.participants[rows],
            subjects=self.subjects[rows],
            cents=self.cents[rows],
            explain=lambda row, hour: self.explain(int(rows[row]), hour),
            mwh=None if self.mwh is None else self.mwh[rows],
        )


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
        self.shared: dict[tuple[str, str], Shared] = {}
        """By code and subject, what a whole market shared."""
        self.missing: list[Pool] = []
        """What one participant's books needed of the pool's totals, and did not find."""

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
        """Post each hour's total, shared among participants by weights that `basis` names.

        One participant's books take the totals from the pool's instead.
        """
        if self.day.case.books:
            hours = np.flatnonzero(self.day.settled).tolist()
            self.take_share(code, subject, hours, weights, basis)
            return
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
        self.shared[code.name, subject] = Shared(totals, whole, found)
        self.blocks.append(
            Block(code, everyone, np.zeros_like(everyone), [subject], cents, explain)
        )

    def take_share(
        self,
        code: Code,
        subject: str,
        hours: Sequence[int],
        weights: Callable[[], Integers],
        basis: str,
    ) -> None:
        """Post one participant's share of those hours' pool totals, and note any that is absent."""
        day, books, known = self.day, self.day.case.books, {}
        assert books
        for hour in hours:
            pool = Pool(code.name, subject, day.hours[hour])
            if (found := books.pro_rata(pool)) is None:
                self.missing.append(pool)
            elif found[0]:
                known[hour] = found[0], found[1] * MWH
        if not known:
            return
        number = day.network.participant_number[books.participant]
        given = {e.hour_start: e.quantity for e in day.case.stated if e[:2] == (code.name, subject)}
        stated = {hour: given[day.hours[hour]] or 0 for hour in known if day.hours[hour] in given}
        own = stated if len(stated) == len(known) else dict(enumerate(weights()[number].tolist()))
        own |= stated
        cents = np.zeros((1, len(day.hours)), np.int64)
        for hour, (total, whole) in known.items():
            cents[0, hour] = share_of(total, own[hour], whole)

        def explain(_row: int, hour: int) -> dict[str, str]:
            total, whole = known.get(hour, (Fraction(0), Fraction(0)))
            source = ", as the ISO stated it" if hour in stated else ""
            return {
                "To be shared, from the pool's totals": show_money(round_half_away(total)),
                f"Its {basis}{source}": energy_text(own.get(hour, 0)),
                f"All {basis}": energy_text(whole),
            }

        rows = np.array([number])
        self.blocks.append(Block(code, rows, 0 * rows, [subject], cents, explain))
