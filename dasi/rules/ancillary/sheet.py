"""One Operating Day's lines as they are worked out, and what is found wrong with it."""

from collections import Counter
from collections.abc import Callable, Iterator, Mapping, Sequence
from datetime import datetime
from typing import Any, NamedTuple

import numpy as np

from dasi.rules.ancillary.inputs import Published
from dasi.rules.products import PRICE_NAMES
from market.calendar import show_start
from market.exact import Flags, Integers
from market.faults import Fault
from market.grid.obligations import Obligations
from market.lines import Code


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


class Sheet:
    """A day's inputs, with the lines, faults and warnings that the rules add."""

    def __init__(self, energy: Obligations, published: Published) -> None:
        self.energy, self.published, self.hours = energy, published, energy.hours
        self.blocks: list[Block] = []
        self.faults: list[Fault] = []
        self.warnings: list[Fault] = []
        self.prices = {name: self.by_hour(published.prices, name) for name in PRICE_NAMES}

    def by_hour(
        self, values: Mapping[datetime, Mapping[Any, int]], key: object, missing: int = 0
    ) -> Integers:
        """Return one key's value in each of the day's hours, or `missing`."""
        return np.array([values.get(hour, {}).get(key, missing) for hour in self.hours], np.int64)

    def lacking(self, values: Mapping[datetime, object]) -> Flags:
        """Flag the day's hours that are not in `values`."""
        return np.array([hour not in values for hour in self.hours], bool)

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
