"""Hourly lines, worked out a day at a time, for a market whose every day adds up to zero."""

from collections import Counter, defaultdict
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import date, datetime
from fractions import Fraction
from typing import Generic, NamedTuple, TypeVar

import numpy as np

from market.calendar import day_hours, show_start
from market.exact import Flags, Integers
from market.faults import MOST_FAULTS, Fault, Refusal, first_faults
from market.lines import Code, check_balance
from market.shadow.books import Figures, OwnBooks, Pool, PoolTotals, Shadow
from market.units import Cents


class Block(NamedTuple):
    """One code's lines. Each row is a participant and a subject, and each column an hour."""

    code: Code
    rows: Sequence[tuple[str, str]]
    cents: Integers
    mwh: Integers | None
    explain: Callable[[int, int], Mapping[str, str]]

    def places(self) -> Iterator[tuple[int, int]]:
        """Return the row and hour of each amount that is not zero."""
        rows, hours = np.nonzero(self.cents)
        return zip(rows.tolist(), hours.tolist(), strict=True)

    def only(self, participant: str) -> "Block":
        """Return one participant's rows."""
        kept = [n for n, (name, _) in enumerate(self.rows) if name == participant]
        return Block(
            self.code,
            [self.rows[n] for n in kept],
            self.cents[kept],
            None if self.mwh is None else self.mwh[kept],
            lambda row, hour: self.explain(kept[row], hour),
        )


class DaySheet:
    """An Operating Day's lines, faults and warnings, as the rules add them."""

    def __init__(self, day: date, settled: Flags, books: OwnBooks | None = None) -> None:
        self.day, self.hours = day, day_hours(day)
        self.settled = settled
        """The hours that have quantities."""
        self.blocks: list[Block] = []
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self.books = books
        """None for the whole market."""
        self.pool_totals: dict[Pool, Figures] = {}
        """What a whole market publishes, for participants' own books."""
        self.missing: set[Pool] = set()
        """What own books needed of that, and did not have."""

    def pool(self, code: Code, subject: str, hour: int) -> Pool:
        return Pool(code.name, str(subject), self.hours[hour])

    def pro_rata(self, pool: Pool) -> tuple[Fraction, Fraction] | None:
        """Return a pool's cents and quantity from the books' totals, or record that it lacks."""
        if not (found := self.books.pro_rata(pool) if self.books else None):
            self.missing.add(pool)
        return found

    def keep_own(self) -> None:
        """Drop the lines of counterparties and co-owners, if these are one participant's books."""
        if self.books:
            self.blocks = [block.only(self.books.participant) for block in self.blocks]

    def report(self, wrong: Flags, message: str, table: str, rule: str) -> None:
        """Add a fault that names the first flagged hour, if there is one."""
        if count := int(wrong.sum()):
            when = show_start(self.hours[int(wrong.argmax())])
            more = f", and {count - 1} more that day" if count > 1 else ""
            self.faults.append(Fault(f"{message} for the hour from {when}{more}", table, rule=rule))

    def totals(self) -> Counter[tuple[str, str]]:
        """Return the day's cents, by participant and code."""
        totals = Counter[tuple[str, str]]()
        for block in self.blocks:
            for (name, _), cents in zip(block.rows, block.cents.sum(axis=1).tolist(), strict=True):
                totals[name, block.code.name] += cents
        return totals

    def explain(
        self, participant: str, code: str, subject: str, start: datetime
    ) -> Mapping[str, str]:
        """Return the inputs of one hourly line, or nothing if there is no such line."""
        for block in self.blocks:
            if block.code.name == code and (participant, subject) in block.rows:
                row = block.rows.index((participant, subject))
                return block.explain(row, self.hours.index(start))
        return {}


SheetT = TypeVar("SheetT", bound=DaySheet, covariant=True)


class Settled(NamedTuple, Generic[SheetT]):
    """A settled case: each day's lines, and the totals by participant and code."""

    sheets: Sequence[SheetT]
    totals: dict[str, dict[str, Cents]]
    warnings: Sequence[Fault]

    @property
    def hours(self) -> int:
        """Return how many hours were settled."""
        return sum(int(each.settled.sum()) for each in self.sheets)

    @property
    def pool_totals(self) -> PoolTotals:
        return {pool: sums for sheet in self.sheets for pool, sums in sheet.pool_totals.items()}

    @property
    def shadow(self) -> Shadow | None:
        """Return whose books were settled and what they lacked, or None for the whole market."""
        books = self.sheets[0].books
        missing = (pool for each in self.sheets for pool in each.missing)
        return Shadow.of(books, missing) if books else None


def settle_days(
    days: Sequence[date],
    settle_day: Callable[[date], SheetT],
    codes: Mapping[str, Code],
    progress: Callable[[int, int], None] | None = None,
    warnings: Sequence[Fault] = (),
) -> Settled[SheetT]:
    """Settle each day and check the balance, or raise `Refusal` with every day's faults."""
    sheets: list[SheetT] = []
    faults: list[Fault] = []
    for done, day in enumerate(days, 1):
        try:
            sheets.append(settle_day(day))
        except Refusal as refusal:
            faults += refusal.faults
        if len(faults) > MOST_FAULTS:
            raise Refusal(first_faults(faults, unlisted=None))
        if progress:
            progress(done, len(days))
    if faults:
        raise Refusal(dict.fromkeys(faults))
    warnings = [*warnings, *(each for sheet in sheets for each in sheet.warnings)]
    return Settled(sheets, _totals(sheets, list(codes)), warnings)


def _totals(sheets: Sequence[DaySheet], codes: Sequence[str]) -> dict[str, dict[str, Cents]]:
    sums = Counter[tuple[str, str]]()
    for sheet in sheets:
        sums.update(sheet.totals())
    totals: dict[str, dict[str, Cents]] = defaultdict(dict)
    for name, code in sorted(sums, key=lambda key: (key[0], codes.index(key[1]))):
        if sums[name, code]:
            totals[name][code] = sums[name, code]
    if not any(sheet.books for sheet in sheets):
        check_balance(totals, {})
    return dict(totals)
